//! Finds which inputs of which schemes reach each level variable.
//!
//! Each input of a scheme becomes an *atom*, a named variable of the certificate. A search from the
//! input, along the constraints that the scheme summarises, marks the variables that it reaches.
//!
//! ```text
//! shift x =                        -- x is the atom `l0`
//!   let add = fn y => x + y in     -- y is `l2`, in scope only in this value; the sum is `l0|l2`
//!   add 1
//! ```
//!
//! The level of a variable at an expression is its least level, joined with the atoms that reach it
//! and are in scope there. An atom never marks a variable of the environment: that flow becomes an
//! upper bound of the atom, which each use must meet.

use std::ops::RangeInclusive;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Body, Expr, ExprId, Statement};
use sfun_lattice::{Lattice, Level, Polarity, Var};

use super::type_variables::TypeVariables;
use super::{Input, Names};
use crate::head::Slot;
use crate::result::analysis::Analysis;
use crate::result::provenance::{Generalised, GeneralisedId};
use crate::result::typed::LocalType;
use crate::scheme::form::Scheme;
use crate::solver::types::Types;

/// A level variable of the certificate, named by its index in `Solution::atoms`.
pub(super) struct Atom {
    /// The expressions in which the atom is in scope. `None` means the whole item.
    pub(super) scope: Option<RangeInclusive<ExprId>>,
    /// The highest level that a use may choose.
    pub(super) bound: Level,
    /// The variables of the environment that the atom flows to.
    pub(super) reaches: Vec<Var>,
    /// The mutable atom, at least as high as this one, that replaces it in cells.
    pub(super) stand_in: Option<usize>,
    /// Whether the atom may be part of the level of a cell.
    pub(super) is_mutable: bool,
}

/// What one `let`, or the item, quantifies.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) atoms: Vec<usize>,
    /// Sorted.
    pub(super) type_atoms: Vec<usize>,
}

pub(super) struct Solution<'a> {
    pub(super) body: &'a Body,
    pub(super) analysis: &'a Analysis,
    pub(super) lattice: &'a Lattice,
    pub(super) atoms: Vec<Atom>,
    /// The atoms that reach each level variable.
    reaching: FxHashMap<Var, Vec<usize>>,
    pub(super) item: Scope,
    /// The scope of each `let`, by its value.
    pub(super) lets: ArenaMap<ExprId, Scope>,
    /// For each function that makes cells of its own, the atom for the program-counter level of a
    /// call.
    pub(super) contexts: ArenaMap<ExprId, usize>,
    pub(super) type_variables: TypeVariables,
    names: ArenaMap<GeneralisedId, Names>,
}

pub(super) fn name(atom: usize) -> String {
    format!("l{atom}")
}

/// The level variables that `port` stands for. A `Deep` port stands for the bound of each unknown
/// that shares its type variable.
fn variables_at(scheme: &Generalised, port: usize) -> Vec<Var> {
    let mut variables = vec![scheme.ports[port]];
    if let Slot::Deep(number) = scheme.scheme.slots[port] {
        let sharing = scheme.occurrences.iter().filter(|occurrence| {
            occurrence.slot == Slot::Variable(number) && occurrence.variance.takes
        });
        variables.extend(sharing.filter_map(|occurrence| occurrence.unknown.deep));
    }
    variables
}

impl<'a> Solution<'a> {
    pub(super) fn of(
        body: &'a Body,
        analysis: &'a Analysis,
        lattice: &'a Lattice,
        types: &mut Types,
    ) -> Solution<'a> {
        let mut solution = Solution {
            body,
            analysis,
            lattice,
            atoms: Vec::new(),
            reaching: FxHashMap::default(),
            item: Scope::default(),
            lets: ArenaMap::new(),
            contexts: ArenaMap::new(),
            type_variables: TypeVariables::new(analysis.provenance.generalised.values(), types),
            names: ArenaMap::new(),
        };
        // Each scheme, with the value of its `let`.
        let mut quantified = Vec::new();
        for (binding, schemes) in body.bindings.iter().zip(&analysis.bindings) {
            let is_polymorphic = !binding.is_location || binding.signature.is_some();
            if let Some((inferred, exported)) =
                schemes.own.zip(schemes.exported).filter(|_| is_polymorphic)
            {
                quantified.push((None, inferred));
                solution.quantify(
                    None,
                    inferred,
                    &analysis.provenance.generalised[exported].scheme,
                    types,
                );
            }
        }
        for statement in body.exprs.values().flat_map(|expr| {
            if let Expr::Block { statements, .. } = expr { &statements[..] } else { &[] }
        }) {
            let &Statement::Let { pattern, value, .. } = statement else { continue };
            body.for_each_binder(pattern, &mut |name| {
                if let Some(&LocalType::Let { scheme, .. }) = analysis.typed.locals.get(name) {
                    quantified.push((Some(value), scheme));
                    solution.quantify(
                        Some(value),
                        scheme,
                        &analysis.provenance.generalised[scheme].scheme,
                        types,
                    );
                }
            });
        }
        // The names that are defined together share their atoms, so this waits until all are made.
        for (value, id) in quantified {
            let scheme = &analysis.provenance.generalised[id];
            let siblings = &value.map_or(&solution.item, |value| &solution.lets[value]).type_atoms;
            let (replacements, is_exact) =
                solution.type_variables.replacements(scheme, siblings, types);
            // The verifier computes the type of a `let`, and may find smaller unions than inference
            // did.
            let is_computed = value.is_some()
                && scheme.occurrences.iter().any(|occurrence| occurrence.unknown.is_linked());
            let names = &mut solution.names[id];
            (names.types, names.has_unions) = (replacements, !is_exact || is_computed);
        }
        for masking in analysis.provenance.maskings.values() {
            let Expr::Lambda { body: inside, .. } = body.exprs[masking.function] else { continue };
            let context = solution.declare(Some(inside), lattice.top(), false);
            masking
                .reached
                .iter()
                .for_each(|&var| solution.reaching.entry(var).or_default().push(context));
            solution.contexts.insert(masking.function, context);
        }
        solution
    }

    pub(super) fn names(&self, scheme: GeneralisedId) -> Names {
        self.names.get(scheme).cloned().unwrap_or_default()
    }

    /// The atoms in the level of `var` that are in scope at an expression.
    pub(super) fn atoms_of(&self, var: Var, at: ExprId) -> impl Iterator<Item = usize> {
        self.reaching.get(&var).into_iter().flatten().copied().filter(move |&atom| {
            self.atoms[atom].scope.as_ref().is_none_or(|scope| scope.contains(&at))
        })
    }

    /// Makes an atom that is in scope `within` an expression, or else in the whole item.
    fn declare(&mut self, within: Option<ExprId>, bound: Level, is_mutable: bool) -> usize {
        let scope = within.map(|expr| self.body.first_part(expr)..=expr);
        self.atoms.push(Atom { scope, bound, reaches: Vec::new(), stand_in: None, is_mutable });
        self.atoms.len() - 1
    }

    /// Names the inputs and the type variables of the scheme `id`, which is that of a `let` of
    /// `value`, or else of a top-level binding. `exported` is the scheme that users of the name
    /// see, and says which inputs are mutable.
    fn quantify(
        &mut self,
        value: Option<ExprId>,
        id: GeneralisedId,
        exported: &Scheme,
        types: &mut Types,
    ) {
        let generalised = &self.analysis.provenance.generalised[id];
        let mutable = exported.mutable_inputs();
        let mut names = Names::default();
        let mut atoms = Vec::new();
        for (port, input) in
            generalised.scheme.summary.ports[..generalised.scheme.slots.len()].iter().enumerate()
        {
            if input.polarity == Polarity::Output
                || !self.owns(generalised, generalised.ports[port])
                || self.is_implied(input.bound, generalised.ports[port])
            {
                continue;
            }
            let counterpart = exported.counterpart(&generalised.scheme, port);
            let atom = self.declare(
                value,
                input.bound,
                counterpart.is_some_and(|port| mutable.binary_search(&port).is_ok()),
            );
            let cells = self.spread(atom, generalised, variables_at(generalised, port));
            // The input reaches cells, but users do not know it as mutable. A stand-in takes its
            // place from those cells on.
            let stand_in = (!cells.is_empty()).then(|| self.declare(value, input.bound, true));
            if let Some(stand_in) = stand_in {
                self.spread(stand_in, generalised, cells);
            }
            self.atoms[atom].stand_in = stand_in;
            atoms.extend(stand_in.into_iter().chain([atom]));
            let bound = counterpart.map_or(input.bound, |port| exported.summary.ports[port].bound);
            names.inputs.push(Input {
                port,
                name: name(atom),
                stand_in: stand_in.map(|atom| (name(atom), bound)),
            });
        }
        let within = value.map(|value| self.body.first_part(value)..=value);
        let type_atoms = self.type_variables.quantify(generalised, within, types);
        let scope = value.map_or(&mut self.item, |value| self.lets.entry(value).or_default());
        scope.atoms.extend(atoms);
        scope.type_atoms.extend(type_atoms);
        self.names.insert(id, names);
    }

    /// Whether `var` belongs to the scheme, and not to its environment.
    fn owns(&self, scheme: &Generalised, var: Var) -> bool {
        self.analysis.graph.owns(&scheme.region, var)
            || scheme.cells.contains(&var)
            || scheme.cell_bounds.contains(&var)
    }

    /// Whether `var` is at least `bound` anyway, so that an atom below `bound` adds nothing to it.
    fn is_implied(&self, bound: Level, var: Var) -> bool {
        self.lattice.leq(bound, self.analysis.ranges.lower(var))
    }

    /// Marks the variables that `atom` reaches from `pending`. An atom that is not mutable stops at
    /// cells, and those are returned.
    fn spread(&mut self, atom: usize, scheme: &Generalised, mut pending: Vec<Var>) -> Vec<Var> {
        let graph = &self.analysis.graph;
        let mut visited = FxHashSet::default();
        let mut cells = Vec::new();
        while let Some(var) = pending.pop() {
            if !visited.insert(var) || self.is_implied(self.atoms[atom].bound, var) {
                continue;
            }
            if !self.owns(scheme, var) {
                self.atoms[atom].reaches.push(var);
            } else if !self.atoms[atom].is_mutable && scheme.cells.contains(&var) {
                cells.push(var);
            } else {
                self.reaching.entry(var).or_default().push(atom);
                pending.extend(
                    graph
                        .outgoing_within(var, &scheme.region)
                        .filter_map(|edge| graph[edge].to.var()),
                );
            }
        }
        cells
    }
}
