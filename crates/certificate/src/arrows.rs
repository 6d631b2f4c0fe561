//! Tells the analysis `allowed` where the arguments of a name with a scheme go.

use rustc_hash::FxHashSet;
use sfun_dataflow::{Arrow, Goes, Input};
use sfun_hir::ExprId;
use sfun_levels::Variance;

use crate::checker::{Checker, Outcome};
use crate::schemes::Scheme;
use crate::terms::{Atom, Term};
use crate::types::Head;

impl Checker<'_, '_> {
    pub(crate) fn record_arrows(&mut self, scheme: &Scheme, arguments: &[ExprId]) -> Outcome {
        let (mut result, mut spine, mut given) = (scheme.value, Vec::new(), Vec::new());
        for &argument in arguments {
            let Ok(parts) = self.world.expect(result.ty, Head::Function) else { return Ok(()) };
            given.extend([
                (parts[0].ty.at(Term::BOTTOM), Variance::TAKES),
                (parts[1].ty.at(result.level), Variance::GIVES),
            ]);
            spine.push((argument, parts[0].level, parts[1].level));
            result = parts[2];
        }
        let mut elsewhere = FxHashSet::default();
        for (value, variance) in
            given.into_iter().chain([(result.ty.at(Term::BOTTOM), Variance::GIVES)])
        {
            self.world.for_each_place(value, variance, |world, place, variance| {
                elsewhere.extend(world.atoms_at(place).filter(|_| variance.gives));
                Ok(())
            })?;
        }
        let world = &*self.world;
        let of_atom = |atom: &Atom| {
            let declared = &world.atoms[atom.0];
            let bounds = || declared.bounds.iter().map(|&bound| world.parts_of(bound));
            let goes = match world.parts_of(result.level).atoms.contains(atom) {
                _ if elsewhere.contains(atom)
                    || declared.is_mutable
                    || bounds().any(|bound| !bound.atoms.is_empty()) =>
                {
                    Goes::Elsewhere
                }
                true => Goes::ToResult,
                false => Goes::Nowhere,
            };
            Input {
                bound: bounds().fold(world.lattice.top(), |so_far, bound| {
                    world.lattice.meet(so_far, bound.level)
                }),
                goes,
            }
        };
        let input = |term: Term| {
            let join = world.parts_of(term);
            let own =
                join.atoms.iter().filter(|atom| scheme.variables.atoms.contains(atom)).map(of_atom);
            own.min_by_key(|input| input.goes)
                .unwrap_or(Input { bound: join.level, goes: Goes::Nowhere })
        };
        if let Some(typing) = &mut self.typing {
            typing.arrows.extend(spine.into_iter().map(|(argument, parameter, effect)| {
                (argument, Arrow { parameter: input(parameter), effect: input(effect) })
            }));
        }
        Ok(())
    }
}
