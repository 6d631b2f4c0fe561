//! Effect masking: the effect of a function leaves out writes to the state that its own call makes.
//!
//! ```text
//! triangle n = let a = array 1 0 in a.[0] := n; a.[0]
//! ```
//!
//! `triangle` writes a Low cell, yet it may be called under a secret condition: whoever may not
//! know the secret cannot see the array either, nor anything that is read from it.
//!
//! So the program counter of the body is followed into the cells that it writes, and on to the
//! other names of those cells, but not into the values that are read from them. A cell that was
//! there before the call has a name outside the function, or a fixed level. Only those limit the
//! effect.

use sfun_hir::ExprId;
use sfun_lattice::{Edge, Mark, Term, Var};

use crate::Outcome;
use crate::result::provenance::{BindingSchemes, Masking, Provenance};
use crate::result::reason::{Reason, Rule};
use crate::scheme::form::Export;
use crate::solver::Solver;

/// [T-Mask], for a `function` whose body was inferred since `start` at the program counter
/// `context`. Also returns the levels that its effect must be below.
pub(crate) fn mask(
    solver: &mut Solver<'_>,
    reads: &Reads<'_>,
    function: ExprId,
    context: Var,
    start: Mark,
) -> Outcome<(Masking, Vec<Term>)> {
    let region = solver.region_since(start);
    let written = solver.reached_within(&region, context, |edge| !reads.is_read(edge))?;
    let is_own = |term: &Term| term.var().is_some_and(|var| solver.graph().owns(&region, var));
    let (inside, limits): (Vec<Term>, Vec<Term>) = written.into_iter().partition(is_own);
    let reached = inside.into_iter().filter_map(Term::var).collect();
    Ok((Masking { function, context, region, reached }, limits))
}

/// Tells the constraints that read a cell from those that write or alias it.
pub(crate) struct Reads<'a> {
    pub(crate) provenance: &'a Provenance,
    pub(crate) bindings: &'a [BindingSchemes],
    pub(crate) globals: &'a [&'a Export],
}

impl Reads<'_> {
    /// In doubt a constraint is no read, which can only make the effect stricter.
    fn is_read(&self, edge: &Edge<Reason>) -> bool {
        match edge.reason.rule {
            Rule::Cell | Rule::Variable | Rule::Inside => true,
            Rule::Reached(id) => !self.provenance.reached[id].is_written,
            // `get a = a.[0]` reads for its caller: its scheme lets the cells flow to a plain
            // result.
            Rule::Instance(id) => {
                let instance = &self.provenance.instances[id];
                let slot = edge.to.var().and_then(|var| instance.slot_of(var));
                let scheme = self.provenance.scheme_of(instance, self.bindings, self.globals);
                slot.zip(scheme).is_some_and(|(slot, scheme)| scheme.only_gives_value(slot))
            }
            _ => false,
        }
    }
}
