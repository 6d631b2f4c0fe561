//! Finds which inputs of which schemes reach each level variable.

use std::ops::RangeInclusive;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Body, Expr, ExprId, Statement};
use sfun_lattice::{Lattice, Level, Polarity, Var};

use super::{Input, Names};
use crate::analysis::LocalType;
use crate::types::{Ty, Types};
use crate::{Analysis, Generalised, GeneralisedId, Scheme};

/// A variable of the certificate. It is named by its place among them.
pub(super) struct Atom {
    /// The expressions in which it is in scope. `None` is all of the item.
    pub(super) scope: Option<RangeInclusive<ExprId>>,
    pub(super) bound: Level,
    /// The variables of the environment that it flows to.
    pub(super) reaches: Vec<Var>,
    pub(super) stand_in: Option<usize>,
    pub(super) is_mutable: bool,
}

/// What one `let`, or the item, quantifies.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) atoms: Vec<usize>,
    /// Each with whether a cell holds it.
    pub(super) unknowns: Vec<(Ty, bool)>,
}

pub(super) struct Solution<'a> {
    pub(super) body: &'a Body,
    pub(super) analysis: &'a Analysis,
    pub(super) lattice: &'a Lattice,
    pub(super) atoms: Vec<Atom>,
    reaching: FxHashMap<Var, Vec<usize>>,
    pub(super) item: Scope,
    pub(super) lets: ArenaMap<ExprId, Scope>,
    /// For the functions that have cells of their own.
    pub(super) contexts: ArenaMap<ExprId, usize>,
    pub(super) unknowns: FxHashMap<Ty, String>,
    names: ArenaMap<GeneralisedId, Names>,
}

pub(super) fn name(atom: usize) -> String {
    format!("l{atom}")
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
            unknowns: FxHashMap::default(),
            names: ArenaMap::new(),
        };
        for (binding, schemes) in body.bindings.iter().zip(&analysis.bindings) {
            let is_polymorphic = !binding.is_location || binding.signature.is_some();
            if let Some((own, seen)) = schemes.own.zip(schemes.exported).filter(|_| is_polymorphic)
            {
                solution.quantify(None, own, &analysis.generalised[seen].scheme, types);
            }
        }
        for statement in body.exprs.values().flat_map(|it| {
            if let Expr::Block { statements, .. } = it { &statements[..] } else { &[] }
        }) {
            let &Statement::Let { pattern, value, .. } = statement else { continue };
            body.for_each_binder(pattern, &mut |name| {
                if let Some(&LocalType::Let { scheme, .. }) = analysis.locals.get(name) {
                    solution.quantify(
                        Some(value),
                        scheme,
                        &analysis.generalised[scheme].scheme,
                        types,
                    );
                }
            });
        }
        for masking in analysis.maskings.values() {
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
        self.reaching
            .get(&var)
            .into_iter()
            .flatten()
            .copied()
            .filter(move |&it| self.atoms[it].scope.as_ref().is_none_or(|it| it.contains(&at)))
    }

    fn declare(&mut self, within: Option<ExprId>, bound: Level, is_mutable: bool) -> usize {
        let scope = within.map(|it| self.body.first_part(it)..=it);
        self.atoms.push(Atom { scope, bound, reaches: Vec::new(), stand_in: None, is_mutable });
        self.atoms.len() - 1
    }

    /// `seen` is the scheme that users of the name see. It says which inputs are mutable.
    fn quantify(
        &mut self,
        value: Option<ExprId>,
        id: GeneralisedId,
        seen: &Scheme,
        types: &mut Types,
    ) {
        let (own, mutable) = (&self.analysis.generalised[id], seen.mutable_inputs());
        let (mut names, mut atoms, mut unknowns) = (Names::default(), Vec::new(), Vec::new());
        for (port, found) in own.scheme.summary.ports[..own.scheme.slots.len()].iter().enumerate() {
            if found.polarity == Polarity::Output
                || !self.owns(own, own.ports[port])
                || self.is_implied(found.bound, own.ports[port])
            {
                continue;
            }
            let counterpart = seen.counterpart(&own.scheme, port);
            let atom = self.declare(
                value,
                found.bound,
                counterpart.is_some_and(|it| mutable.binary_search(&it).is_ok()),
            );
            let cells = self.spread(atom, own, vec![own.ports[port]]);
            let stand_in = (!cells.is_empty()).then(|| self.declare(value, found.bound, true));
            stand_in.into_iter().for_each(|it| _ = self.spread(it, own, cells.clone()));
            self.atoms[atom].stand_in = stand_in;
            atoms.extend(stand_in.into_iter().chain([atom]));
            let bound = counterpart.map_or(found.bound, |it| seen.summary.ports[it].bound);
            names.inputs.push(Input {
                port,
                name: name(atom),
                stand_in: stand_in.map(|it| (name(it), bound)),
            });
        }
        for &(unknown, is_mutable) in &own.variables {
            let (unknown, count) = (types.root(unknown), self.unknowns.len());
            let name = self
                .unknowns
                .entry(unknown)
                .or_insert_with(|| (unknowns.push((unknown, is_mutable)), format!("t{count}")).1);
            names.types.push(name.clone());
        }
        let scope = value.map_or(&mut self.item, |it| self.lets.entry(it).or_default());
        scope.atoms.extend(atoms);
        scope.unknowns.extend(unknowns);
        self.names.insert(id, names);
    }

    fn owns(&self, scheme: &Generalised, var: Var) -> bool {
        self.analysis.graph.owns(&scheme.region, var) || scheme.cells.contains(&var)
    }

    fn is_implied(&self, bound: Level, var: Var) -> bool {
        self.lattice.leq(bound, self.analysis.ranges.lower(var))
    }

    /// Returns the cells at which it has to stop, as it is not mutable.
    fn spread(&mut self, atom: usize, scheme: &Generalised, mut pending: Vec<Var>) -> Vec<Var> {
        let (graph, mut seen, mut cells) = (&self.analysis.graph, FxHashSet::default(), Vec::new());
        while let Some(var) = pending.pop() {
            if !seen.insert(var) || self.is_implied(self.atoms[atom].bound, var) {
            } else if !self.owns(scheme, var) {
                self.atoms[atom].reaches.push(var);
            } else if !self.atoms[atom].is_mutable && scheme.cells.contains(&var) {
                cells.push(var);
            } else {
                self.reaching.entry(var).or_default().push(atom);
                pending.extend(
                    graph.outgoing_within(var, &scheme.region).filter_map(|it| graph[it].to.var()),
                );
            }
        }
        cells
    }
}
