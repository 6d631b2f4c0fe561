//! Spells levels, types and quantifiers in the notation of certificates.
//!
//! A type that has parts is an entry in its declaration's table, and is referred to by its index.
//! So a type whose parts are shared stays small.
//!
//! ```text
//! (List Int^l)^High   is `#0^High`, where entry 0 is `List Int^l0`
//! ```
//!
//! No entry is in the table twice, and each refers only to earlier ones.

use rustc_hash::FxHashMap;
use sfun_certificate::MAX_DEPTH;
use sfun_certificate::format::{Declaration, Quantified, Variable};
use sfun_hir::{Db, ExprId, Item};
use sfun_lattice::{Exhausted, Level, Var};

use super::methods::Demands;
use super::solution::{Scope, Solution, name};
use super::{Earlier, type_variables};
use crate::Outcome;
use crate::declared::split::SplitId;
use crate::head::{Slot, number};
use crate::solver::types::{Annotated, Parts, Shape, Ty, Types};

/// Writes one declaration, or one derivation of a method.
pub(super) struct Writer<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) item: Item<'db>,
    pub(super) solution: &'a Solution<'a>,
    pub(super) types: Types,
    pub(super) earlier: &'a Earlier<'db>,
    pub(super) demands: &'a mut Demands<'db>,
    /// The result so far.
    pub(super) claims: Declaration,
    /// The index of each entry of `claims.types`.
    entries: FxHashMap<String, usize>,
    /// The split behind each entry of `claims.splits`.
    splits: Vec<SplitId>,
}

impl<'a, 'db> Writer<'a, 'db> {
    pub(super) fn new(
        db: &'db dyn Db,
        item: Item<'db>,
        solution: &'a Solution<'a>,
        types: Types,
        earlier: &'a Earlier<'db>,
        demands: &'a mut Demands<'db>,
    ) -> Writer<'a, 'db> {
        Writer {
            db,
            item,
            solution,
            types,
            earlier,
            demands,
            claims: Declaration::default(),
            entries: FxHashMap::default(),
            splits: Vec::new(),
        }
    }

    /// A join such as `High|l2`. The bottom level is written only if it stands alone.
    pub(super) fn join(&self, level: Level, variables: impl IntoIterator<Item = String>) -> String {
        let mut parts = Vec::from_iter(variables);
        if level != Level::BOTTOM || parts.is_empty() {
            parts.insert(0, self.solution.lattice.name(level).to_owned());
        }
        parts.join("|")
    }

    /// The level of `var`, with the atoms that are in scope at the expression `at`.
    pub(super) fn level(&self, var: Var, at: ExprId) -> String {
        self.join(
            self.solution.analysis.ranges.lower(var),
            self.solution.atoms_of(var, at).map(name),
        )
    }

    pub(super) fn annotated(&mut self, value: Annotated, at: ExprId) -> Outcome<String> {
        Ok(format!("{}^{}", self.ty(value.ty, at)?, self.level(value.level, at)))
    }

    pub(super) fn ty(&mut self, ty: Ty, at: ExprId) -> Outcome<String> {
        self.table_entry(ty, at, 0, &mut FxHashMap::default())
    }

    /// Spells `ty`, and adds it and its parts to the table. `done` has the types already spelled
    /// for this `at`.
    fn table_entry(
        &mut self,
        ty: Ty,
        at: ExprId,
        depth: usize,
        done: &mut FxHashMap<Ty, String>,
    ) -> Outcome<String> {
        let ty = self.types.root(ty);
        let shape = self.types.shape(ty);
        let mut words = vec![match shape.head() {
            _ if depth >= MAX_DEPTH => return Err(Exhausted),
            _ if let Some(known) = done.get(&ty) => return Ok(known.clone()),
            _ if self.solution.type_variables.is_opaque(ty, shape) => {
                return self.union(ty, at, depth, done);
            }
            None | Some(Slot::Variable(_) | Slot::Captured(_)) => unreachable!("those are opaque"),
            Some(Slot::Base(base)) => return Ok(base.name().to_owned()),
            // An effect, or the argument for a level parameter, has no type: the caller writes only
            // its level.
            Some(Slot::Level | Slot::Effect | Slot::InputHalf(_) | Slot::Deep(_)) => {
                return Ok(String::new());
            }
            Some(Slot::List) => "List".to_owned(),
            Some(Slot::Array) => "Array".to_owned(),
            Some(Slot::Split(split, _)) => format!("Split {}", self.split(split)),
            Some(Slot::Pair) => "Pair".to_owned(),
            Some(Slot::Function) => "Function".to_owned(),
            Some(Slot::Data(data, _)) => format!("Data {}", self.earlier.types[&data]),
        }];
        for part in Parts::from_slice(self.types.parts(shape)) {
            let ty = self.table_entry(part.ty, at, depth + 1, done)?;
            let level = self.level(part.level, at);
            words.push(if ty.is_empty() { level } else { format!("{ty}^{level}") });
        }
        let table = &mut self.claims.types;
        let index = *self.entries.entry(words.join(" ")).or_insert_with_key(|entry| {
            table.push(entry.clone());
            table.len() - 1
        });
        Ok(done.entry(ty).or_insert(format!("#{index}")).clone())
    }

    /// Spells the opaque root `ty` as the union of all that flows to it.
    fn union(
        &mut self,
        ty: Ty,
        at: ExprId,
        depth: usize,
        done: &mut FxHashMap<Ty, String>,
    ) -> Outcome<String> {
        let variables = &self.solution.type_variables;
        let mut members = Vec::from_iter(variables.atoms_of(ty, at).map(type_variables::name));
        for source in variables.known_sources(ty) {
            members.push(self.table_entry(source, at, depth + 1, done)?);
        }
        members.sort_unstable();
        members.dedup();
        Ok(match self.types.shape(ty) {
            _ if !members.is_empty() => members.join("|"),
            // Nothing depends on a type that no scheme quantifies, as in `null []`, so any will do.
            Shape::Unknown(unknown) if !unknown.is_linked() => "Unit".to_owned(),
            Shape::Unknown(_) | Shape::Known { .. } => "Never".to_owned(),
        })
    }

    /// The index of `split` in the table of splits, to which it is added if it is new.
    pub(super) fn split(&mut self, split: SplitId) -> usize {
        let index = number(&mut self.splits, split) as usize;
        if index == self.claims.splits.len() {
            self.claims
                .splits
                .push(split.parts(self.db).iter().map(|cells| cells.encoded()).collect());
        }
        index
    }

    /// The variables of `scope` with their upper bounds. `at` is the value that is generalised.
    pub(super) fn quantified(&mut self, scope: &Scope, at: ExprId) -> Outcome<Quantified> {
        let solution = self.solution;
        let mut quantified = Quantified::default();
        for (&number, atom) in scope.atoms.iter().map(|number| (number, &solution.atoms[*number])) {
            // A bound from the environment may not name the atoms that are quantified here.
            let outside = |&var: &Var| {
                let atoms = solution
                    .atoms_of(var, at)
                    .filter(|&other| solution.atoms[other].scope != atom.scope);
                self.join(solution.analysis.ranges.lower(var), atoms.map(name))
            };
            let limit = (!solution.lattice.leq(solution.lattice.top(), atom.bound))
                .then(|| self.join(atom.bound, None));
            let mut at_most = Vec::from_iter(
                atom.reaches.iter().map(outside).chain(limit).chain(atom.stand_in.map(name)),
            );
            at_most.sort_unstable();
            at_most.dedup();
            quantified.levels.push(Variable {
                name: name(number),
                at_most,
                mutable: atom.is_mutable,
                ..Variable::default()
            });
        }
        for &number in &scope.type_atoms {
            let atom = &solution.type_variables.atoms[number];
            let mut subtype_of =
                atom.supertypes.iter().map(|&ty| self.ty(ty, at)).collect::<Outcome<Vec<_>>>()?;
            subtype_of.sort_unstable();
            subtype_of.dedup();
            quantified.types.push(Variable {
                name: type_variables::name(number),
                at_most: atom.deep.iter().map(|&var| self.level(var, at)).collect(),
                subtype_of,
                mutable: atom.is_mutable,
            });
        }
        Ok(quantified)
    }
}
