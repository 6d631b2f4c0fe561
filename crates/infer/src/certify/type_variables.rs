//! Names the type variables of a certificate, and finds which of them each unknown type stands for.
//!
//! ```text
//! orElse c x y = (if c then x else y, x)     -- x is `t0`, y is `t1`, and the `if` is `t0|t1`
//! ```
//!
//! As with levels, each unknown that takes values becomes an *atom*, and any other is the union of
//! the atoms that reach it along links. A local function may share the shape of its unknowns with
//! its environment, which can settle that shape later:
//!
//! ```text
//! longer c xs = let either = fn ys => if c then xs else ys in length xs + length (either [])
//! ```
//!
//! `either` is polymorphic in the levels inside `ys`, though it never learns that `ys` is a list.
//! So such an unknown stays *opaque* in the certificate, and the `if` is the union of `t0` and the
//! type of `xs`.
//!
//! **Invariant.** An atom never reaches a type of the environment. That becomes an upper bound of
//! the atom.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::ExprId;
use sfun_lattice::Var;

use crate::head::Slot;
use crate::result::provenance::Generalised;
use crate::solver::types::{Shape, Ty, Types};

/// A type variable of the certificate, named by its index in `TypeVariables::atoms`.
pub(super) struct TypeAtom {
    /// The expressions in which the atom is in scope. `None` means everywhere.
    scope: Option<RangeInclusive<ExprId>>,
    /// The bound on all levels inside it, if something looks there.
    pub(super) deep: Option<Var>,
    /// The types of the environment that it flows to.
    pub(super) supertypes: Vec<Ty>,
    pub(super) is_mutable: bool,
}

/// What a use of a scheme puts in the place of an atom.
#[derive(Clone, Copy)]
pub(super) enum Replacement {
    /// The use's type for the scheme's variable of this number.
    Variable(u32),
    /// A type of the scheme's environment.
    Captured(Ty),
    /// The atom is an input of another name that is defined together with this one.
    Never,
}

pub(super) fn name(atom: usize) -> String {
    format!("t{atom}")
}

#[derive(Default)]
pub(super) struct TypeVariables {
    pub(super) atoms: Vec<TypeAtom>,
    /// The atom that each root is, if it is one.
    atom_at: FxHashMap<Ty, usize>,
    /// The atoms that reach each root.
    reaching: FxHashMap<Ty, Vec<usize>>,
    /// The roots that have parts by now, but were unknown when they were generalised.
    opaque: FxHashSet<Ty>,
    /// For each root, the roots that a link puts directly above it, and directly below it.
    above: FxHashMap<Ty, Vec<Ty>>,
    below: FxHashMap<Ty, Vec<Ty>>,
}

impl TypeVariables {
    pub(super) fn new<'a>(
        schemes: impl Iterator<Item = &'a Generalised>,
        types: &mut Types,
    ) -> TypeVariables {
        let mut variables = TypeVariables::default();
        for &ty in schemes.flat_map(|scheme| &scheme.open) {
            if types.shape(ty).head().is_some_and(|head| head.arity() > 0) {
                variables.opaque.insert(types.root(ty));
            }
        }
        for link in types.links().all().to_vec() {
            let ends = [link.actual, link.expected].map(|ty| types.root(ty));
            let relations = [link.relation(), link.relation().converse()];
            for side in (0..2).filter(|&side| relations[side].is_subtyping()) {
                variables.above.entry(ends[side]).or_default().push(ends[1 - side]);
                variables.below.entry(ends[1 - side]).or_default().push(ends[side]);
            }
        }
        variables
    }

    /// Whether the certificate treats the root `ty` as a type without parts that nothing can look
    /// at.
    pub(super) fn is_opaque(&self, ty: Ty, shape: Shape) -> bool {
        shape.head().is_none() || self.opaque.contains(&ty)
    }

    /// Makes the atoms of a `scheme`, whose value has the expressions in `scope`. Returns the new
    /// ones.
    pub(super) fn quantify(
        &mut self,
        scheme: &Generalised,
        scope: Option<RangeInclusive<ExprId>>,
        types: &mut Types,
    ) -> std::ops::Range<usize> {
        let first = self.atoms.len();
        let open = FxHashSet::from_iter(scheme.open.iter().map(|&ty| types.root(ty)));
        for occurrence in &scheme.occurrences {
            let (root, is_linked) = (types.root(occurrence.ty), occurrence.unknown.is_linked());
            let is_input = occurrence.variance.takes || !is_linked;
            if !is_input
                || !self.is_opaque(root, types.shape(root))
                || self.atom_at.contains_key(&root)
            {
                continue;
            }
            let (atom, mut supertypes) = (self.atoms.len(), Vec::new());
            let (mut pending, mut seen) = (vec![root], FxHashSet::from_iter([root]));
            while let Some(ty) = pending.pop() {
                // A family that is not open belongs to the scheme as a whole.
                if open.contains(&root) && !open.contains(&ty) {
                    supertypes.push(ty);
                    continue;
                }
                self.reaching.entry(ty).or_default().push(atom);
                pending.extend(
                    self.above.get(&ty).into_iter().flatten().filter(|&&up| seen.insert(up)),
                );
            }
            self.atom_at.insert(root, atom);
            self.atoms.push(TypeAtom {
                scope: scope.clone().filter(|_| is_linked),
                deep: occurrence.unknown.deep,
                supertypes,
                is_mutable: occurrence.is_mutable,
            });
        }
        first..self.atoms.len()
    }

    /// What a use of `scheme` puts in for each of the `siblings`, which are the atoms that are
    /// quantified where it is. The flag says whether that gives each place of the type just the
    /// use's own type.
    pub(super) fn replacements(
        &self,
        scheme: &Generalised,
        siblings: &[usize],
        types: &mut Types,
    ) -> (Vec<(String, Replacement)>, bool) {
        let mut chosen = FxHashMap::default();
        let roots =
            Vec::from_iter(scheme.occurrences.iter().map(|occurrence| types.root(occurrence.ty)));
        for (occurrence, root) in scheme.occurrences.iter().zip(&roots) {
            if occurrence.variance.takes || !occurrence.unknown.is_linked() {
                chosen.extend(self.atom_at.get(root).map(|&atom| (atom, Some(occurrence.slot))));
            }
        }
        let mut is_exact = scheme.open.is_empty();
        for (occurrence, root) in scheme.occurrences.iter().zip(&roots) {
            let reaching = self.reaching.get(root).into_iter().flatten();
            let reaching = reaching.filter(|atom| siblings.binary_search(atom).is_ok());
            let slots =
                Vec::from_iter(reaching.filter_map(|&atom| *chosen.entry(atom).or_insert(None)));
            is_exact &= !slots.is_empty() && slots.iter().all(|&slot| slot == occurrence.slot);
        }
        let mut chosen = Vec::from_iter(chosen);
        chosen.sort_unstable_by_key(|&(atom, _)| atom);
        let replacement = |slot: Option<Slot>| match slot {
            Some(Slot::Variable(number)) => Replacement::Variable(number),
            Some(Slot::Captured(number)) => {
                Replacement::Captured(scheme.captured_types[number as usize])
            }
            _ => Replacement::Never,
        };
        (chosen.into_iter().map(|(atom, slot)| (name(atom), replacement(slot))).collect(), is_exact)
    }

    /// The atoms in the union for the opaque root `ty` that are in scope at an expression.
    pub(super) fn atoms_of(&self, ty: Ty, at: ExprId) -> impl Iterator<Item = usize> {
        self.reaching.get(&ty).into_iter().flatten().copied().filter(move |&atom| {
            self.atoms[atom].scope.as_ref().is_none_or(|scope| scope.contains(&at))
        })
    }

    /// The other members of that union: the types with parts that flow to `ty`.
    pub(super) fn known_sources(&self, ty: Ty) -> Vec<Ty> {
        let (mut sources, mut seen) = (Vec::new(), FxHashSet::from_iter([ty]));
        let mut pending = Vec::from_iter(self.opaque.get(&ty).copied());
        while let Some(ty) = pending.pop() {
            for &lower in
                self.below.get(&ty).into_iter().flatten().filter(|&&lower| seen.insert(lower))
            {
                if self.opaque.contains(&lower) { &mut pending } else { &mut sources }.push(lower);
            }
        }
        sources
    }
}
