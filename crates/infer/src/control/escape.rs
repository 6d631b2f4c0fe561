//! Decides whether the cells that an expression makes can be used after it has been evaluated.
//!
//! ```text
//! sum n = let scratch = array n 1 in … scratch.[0]      -- gives an `Int`, so `scratch` dies with the call
//! counter () = var c = 0 in fn () => (c := c + 1; c)    -- gives a function, which keeps `c` alive
//! ```
//!
//! Cells that cannot escape need not be kept monomorphic. This looks only at types, and errs on the
//! side of an escape: any array or function that is handed out may hold a cell, and so may an
//! unknown type that can still become one.

use rustc_hash::FxHashSet;
use sfun_hir::{Body, Control, ExprId};
use sfun_lattice::Variance;

use crate::Outcome;
use crate::head::Slot;
use crate::result::typed::{LocalType, TypedBody};
use crate::solver::Solver;
use crate::solver::types::{Shape, Ty};

/// The ways in and out of an expression, or of a call of it if it is a function.
pub(crate) struct Exits<'a> {
    pub(crate) expr: ExprId,
    pub(crate) parameters: &'a [Ty],
    pub(crate) result: Ty,
    /// The expression is generalised next, so none of its own unknowns will become an array or a
    /// function.
    pub(crate) is_generalised: bool,
}

impl Exits<'_> {
    /// Whether an array or a function can get out: in the result, or by way of a parameter or a
    /// local from outside, as in `fn keep => keep (array 1 0)`.
    pub(crate) fn can_cells_escape(
        &self,
        solver: &mut Solver<'_>,
        body: &Body,
        typed: &TypedBody,
    ) -> Outcome<bool> {
        let mut pending = vec![(self.result, Variance::GIVES)];
        pending.extend(self.parameters.iter().map(|&parameter| (parameter, Variance::TAKES)));
        pending.extend(self.locals_from_outside(solver, body, typed)?);
        let mut seen = FxHashSet::default();
        while let Some((ty, variance)) = pending.pop() {
            solver.spend(1)?;
            if !seen.insert((solver.root(ty), variance)) {
                continue;
            }
            let head = match solver.shape(ty) {
                Shape::Unknown(unknown)
                    if !self.is_generalised || solver.is_shape_captured(unknown) =>
                {
                    return Ok(true);
                }
                Shape::Unknown(_) => continue,
                Shape::Known { head, .. } => head,
            };
            // A declared type does not show which of its parameters its arrays hold, so all count
            // as held.
            let (hands_out_cells, hides_array) = match head {
                Slot::Data(data, _) => {
                    let data = solver.data(data);
                    (data.holds_function || data.holds_array && variance.gives, data.holds_array)
                }
                _ => ((head == Slot::Function || head.is_array()) && variance.gives, false),
            };
            if hands_out_cells {
                return Ok(true);
            }
            let inner = head.variances_of_parts(|data| &solver.data(data).variances);
            for (part, inner) in solver.parts(ty).into_iter().zip(inner) {
                pending.push((
                    part.ty,
                    variance.around(if hides_array { Variance::BOTH } else { inner }),
                ));
            }
        }
        Ok(false)
    }

    /// The type of each use, inside the function, of a local that is bound outside it.
    fn locals_from_outside(
        &self,
        solver: &mut Solver<'_>,
        body: &Body,
        typed: &TypedBody,
    ) -> Outcome<Vec<(Ty, Variance)>> {
        let Control::Closure { parameters: _, body: _, first_local } = body.control(self.expr)
        else {
            // Only a top-level value is asked about as a whole, and no local is outside that.
            return Ok(Vec::new());
        };
        let (first, last) = (body.first_part(self.expr).into_raw(), self.expr.into_raw());
        solver.spend((last.into_u32() - first.into_u32()) as usize / 4)?;
        let uses = body.within(self.expr).filter_map(|(used, _)| {
            // The target of an assignment is an expression of its own, which counts as a read here.
            let Control::Read(local) = body.control(used) else { return None };
            // A `var` can be assigned too.
            let is_variable = matches!(typed.locals.get(local), Some(LocalType::Variable(_)));
            let variance = if is_variable { Variance::BOTH } else { Variance::TAKES };
            Some((typed.exprs.get(used).filter(|_| local < first_local)?.ty, variance))
        });
        Ok(uses.collect())
    }
}
