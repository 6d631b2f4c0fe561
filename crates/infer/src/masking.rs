//! Finds what the context of a call must be below, leaving out the state that the call makes.
//!
//! If a call runs under a secret, nothing that it makes can be seen by anyone who may not know
//! that secret. So the context is followed into the cells that it writes, and on to their other
//! names, but not into the values that are read from them. A cell that was there before the call
//! has a name outside the function, or a fixed level.

use rustc_hash::FxHashMap;
use sfun_hir::ExprId;
use sfun_lattice::{Edge, Mark, Term, Var};

use crate::inference::{Inference, Outcome};
use crate::types::Ty;
use crate::{MAX_TYPE_SIZE, Masking, Reason, Rule};

impl Inference<'_> {
    /// Puts `effect` below all that the `context` of a body must be below, but for its own cells.
    pub(crate) fn mask(
        &mut self,
        function: ExprId,
        effect: Var,
        context: Var,
        start: Mark,
    ) -> Outcome<()> {
        let (graph, mut budget) = (&self.found.graph, self.budget.clone());
        let region = graph.region(start, self.depth);
        let reached =
            graph.reached_within(&region, context, |it| !self.is_read(it), &mut budget)?;
        self.budget = budget;
        let is_own = |term: &Term| term.var().is_some_and(|var| graph.owns(&region, var));
        let (own, limits): (Vec<Term>, Vec<Term>) = reached.into_iter().partition(is_own);
        let reached = own.into_iter().filter_map(Term::var).collect();
        let masking = self.found.maskings.alloc(Masking { function, context, region, reached });
        limits.into_iter().for_each(|it| self.flow(effect, it, Rule::Masked(masking).at(function)));
        Ok(())
    }

    /// A copy of a result's type, with the same levels. Unifying that leaves the types inside the
    /// function with the variables that the context has reached.
    pub(crate) fn detached(&mut self, ty: Ty) -> Outcome<Ty> {
        self.copy(ty, 0, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Ty, depth: usize, copies: &mut FxHashMap<Ty, Ty>) -> Outcome<Ty> {
        let (ty, shape) = (self.found.types.root(ty), self.found.types.shape(ty));
        let mut parts = self.found.types.parts(shape);
        if let Some(&done) = copies.get(&ty).or(parts.is_empty().then_some(&ty)) {
            return Ok(done);
        }
        self.budget.spend(if depth < MAX_TYPE_SIZE { parts.len() } else { usize::MAX })?;
        for part in &mut parts {
            part.ty = self.copy(part.ty, depth + 1, copies)?;
        }
        let shape = self.found.types.with_parts(shape, &parts);
        Ok(*copies.entry(ty).or_insert(self.found.types.make(shape)))
    }

    fn is_read(&self, edge: &Edge<Reason>) -> bool {
        match edge.reason.rule {
            Rule::Cell | Rule::Variable | Rule::Inside => true,
            Rule::Reached(id) => !self.found.reached[id].is_written,
            Rule::Instance(id) => {
                let instance = &self.found.instances[id];
                let slot = edge.to.var().and_then(|var| instance.slot_of(var));
                let scheme = self.found.scheme_of(instance, self.globals);
                slot.zip(scheme).is_some_and(|(slot, scheme)| scheme.only_gives_value(slot))
            }
            _ => false,
        }
    }
}
