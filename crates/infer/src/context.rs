//! The conditions that decide whether an expression runs.
//!
//! A branch that `enabled` rules out never runs, so no value flows in it. But it is still typed, and
//! what typing it learns or remembers lasts beyond it. So there are two ways to add a constraint:
//!
//! - [`Inference::flow`] says what happens when the code runs, and is left out in such a branch.
//! - [`Inference::require`] says what a type or a remembered level *is*, and is never left out.
//!
//! Whatever is stored outside the expression at hand must be defined by `require`.

use sfun_hir::ExprId;
use sfun_lattice::{Term, Var};

use crate::inference::Inference;
use crate::{Reason, Rule};

#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// The level of all the conditions, and of the context in which the function is called.
    pub(crate) level: Var,
    /// What that was where the function's body starts. It tells functions apart.
    root: Var,
    /// How many guards are in force.
    guards: usize,
    /// One of the conditions needs a permission that is lacking.
    pub(crate) is_ruled_out: bool,
}

/// One condition. It also stands for a run of those before it, with lengths as in a skew-binary
/// number, so that any run of guards is the join of logarithmically few.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    tested: Var,
    condition: ExprId,
    run_length: usize,
    /// The level of the whole run, once that is needed.
    run: Option<Var>,
}

impl Context {
    pub(crate) fn outermost(root: Var) -> Context {
        Context { level: root, root, guards: 0, is_ruled_out: false }
    }

    /// That of the body of a function that is written here.
    pub(crate) fn of_body(self, root: Var) -> Context {
        Context { level: root, root, ..self }
    }
}

impl Inference<'_> {
    /// `from ⊑ to`, because of what the current expression does when it runs.
    pub(crate) fn flow(&mut self, from: impl Into<Term>, to: impl Into<Term>, reason: Reason) {
        if !self.context.is_ruled_out {
            self.require(from, to, reason);
        }
    }

    /// `from ⊑ to`, whether or not the current expression can run.
    pub(crate) fn require(&mut self, from: impl Into<Term>, to: impl Into<Term>, reason: Reason) {
        self.found.graph.constrain(from, to, reason);
    }

    /// What follows runs only if `condition`, whose level is `tested`, says so.
    pub(crate) fn enter_guarded(&mut self, condition: ExprId, tested: Var) {
        let (outer, level) = (self.context, self.fresh_level());
        self.flow(outer.level, level, Rule::Context.at(condition));
        self.flow(tested, level, Rule::Guard.at(condition));
        self.context = Context { level, guards: outer.guards + 1, ..outer };

        self.guards.truncate(outer.guards);
        let ending_at = |end: usize| end.checked_sub(1).map(|last| self.guards[last].run_length);
        let last = ending_at(outer.guards);
        let doubled = last.filter(|&length| ending_at(outer.guards - length) == Some(length));
        let run_length = doubled.map_or(1, |length| 2 * length + 1);
        self.guards.push(Guard { tested, condition, run_length, run: None });
    }

    /// The level of the conditions that count against a variable whose scope starts in `start`:
    /// only those inside it, unless this is a function that has captured the variable.
    pub(crate) fn conditions_since(&mut self, start: Context) -> Vec<Var> {
        if start.root != self.context.root {
            return vec![self.context.level];
        }
        let (mut levels, mut end) = (Vec::new(), self.context.guards);
        while end > start.guards {
            let length = self.guards[end - 1].run_length;
            let is_inside = end - length >= start.guards;
            levels.push(if is_inside { self.run(end - 1) } else { self.guard_alone(end - 1) });
            end -= if is_inside { length } else { 1 };
        }
        levels
    }

    fn guard_alone(&mut self, index: usize) -> Var {
        let (Guard { tested, condition, .. }, level) = (self.guards[index], self.fresh_level());
        self.require(tested, level, Rule::Guard.at(condition));
        level
    }

    /// The result is remembered. In `if h then ((if enabled p then x := 1); x := 2)` the second
    /// assignment reuses the level that was made for the first.
    fn run(&mut self, last: usize) -> Var {
        let Guard { condition, run_length, run, .. } = self.guards[last];
        if let Some(known) = run {
            return known;
        }
        let level = self.guard_alone(last);
        for half in [1, 1 + run_length / 2].into_iter().filter(|_| run_length > 1) {
            let earlier = self.run(last - half);
            self.require(earlier, level, Rule::Context.at(condition));
        }
        self.guards[last].run = Some(level);
        level
    }
}
