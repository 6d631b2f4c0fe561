//! The program-counter level: how secret it is *that* the current expression runs.
//!
//! ```text
//! if pin > 0 then count := 1        -- an implicit flow, from `pin` to `count`
//! ```
//!
//! Each condition that decides whether code runs is a *guard*. Whatever that code writes must be at
//! least as secret as all its guards, and as the program counter at which its function is called.
//!
//! A branch that `enabled` rules out never runs, so no value flows in it. But it is still typed,
//! and what typing it learns or remembers lasts beyond it. So there are two ways to add a
//! constraint:
//!
//! - [`ProgramCounter::flow`] says what happens when the code runs, and is left out in such a
//!   branch.
//! - [`Solver::constrain`] says what a type or a remembered level *is*, and is never left out.
//!
//! **Invariant.** A level that is stored beyond the expression at hand is defined by `constrain`.

use sfun_hir::ExprId;
use sfun_lattice::{Term, Var};

use crate::result::reason::{Reason, Rule};
use crate::solver::Solver;

pub(crate) struct ProgramCounter {
    current: Context,
    /// Outermost first. Only the first `current.guards` are in force.
    guards: Vec<Guard>,
}

/// The state of the program counter at one point, to which it can be restored.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// The join of all guards, and of the level at which the function is called.
    level: Var,
    /// What `level` was where the function's body starts. It tells functions apart.
    root: Var,
    /// How many guards are in force.
    guards: usize,
    /// One of the guards needs a permission that is lacking.
    is_ruled_out: bool,
}

/// One condition.
///
/// An assignment to a local needs the join of the guards since the local's declaration. Joining
/// them one by one would be quadratic in deeply nested code. So each guard also stands for a *run*
/// of guards that ends with it. The lengths of the runs are the digits of a skew-binary number,
/// which makes any sequence of guards the join of logarithmically few runs.
#[derive(Clone, Copy)]
struct Guard {
    tested: Var,
    condition: ExprId,
    run_length: usize,
    /// The level of the whole run, once that has been needed.
    run: Option<Var>,
}

impl ProgramCounter {
    /// For code under no condition, which runs at `level`.
    pub(crate) fn at(level: Var) -> ProgramCounter {
        let current = Context { level, root: level, guards: 0, is_ruled_out: false };
        ProgramCounter { current, guards: Vec::new() }
    }

    pub(crate) fn level(&self) -> Var {
        self.current.level
    }

    pub(crate) fn is_ruled_out(&self) -> bool {
        self.current.is_ruled_out
    }

    pub(crate) fn save(&self) -> Context {
        self.current
    }

    pub(crate) fn restore(&mut self, saved: Context) {
        self.current = saved;
    }

    /// `from ⊑ to`, because of what the current expression does when it runs.
    pub(crate) fn flow(
        &self,
        solver: &mut Solver<'_>,
        from: impl Into<Term>,
        to: impl Into<Term>,
        reason: Reason,
    ) {
        if !self.current.is_ruled_out {
            solver.constrain(from, to, reason);
        }
    }

    /// What follows never runs.
    pub(crate) fn rule_out(&mut self) {
        self.current.is_ruled_out = true;
    }

    /// What follows is the body of a function, which runs at `level` and not where it is written.
    pub(crate) fn enter_function(&mut self, level: Var) {
        self.current = Context { level, root: level, ..self.current };
    }

    /// What follows runs only if `condition`, whose level is `tested`, says so.
    pub(crate) fn enter_guarded(
        &mut self,
        solver: &mut Solver<'_>,
        condition: ExprId,
        tested: Var,
    ) {
        let (outer, level) = (self.current, solver.fresh_level());
        self.flow(solver, outer.level, level, Rule::Context.at(condition));
        self.flow(solver, tested, level, Rule::Guard.at(condition));
        self.current = Context { level, guards: outer.guards + 1, ..outer };

        // If the two runs before the new guard are equally long, the three become one run.
        self.guards.truncate(outer.guards);
        let run_ending_at =
            |end: usize| end.checked_sub(1).map(|last| self.guards[last].run_length);
        let doubled = run_ending_at(outer.guards)
            .filter(|&length| run_ending_at(outer.guards - length) == Some(length));
        let run_length = doubled.map_or(1, |length| 2 * length + 1);
        self.guards.push(Guard { tested, condition, run_length, run: None });
    }

    /// The levels that count against an assignment to a local that was declared in `start`.
    ///
    /// In `if pin > 0 then (var n = 0 in n := 1)`, `n` exists only under the guard, so only later
    /// guards count. If a closure has captured the local, its calls may come from anywhere, and all
    /// counts.
    pub(crate) fn guards_since(&mut self, solver: &mut Solver<'_>, start: Context) -> Vec<Var> {
        if start.root != self.current.root {
            return vec![self.current.level];
        }
        let (mut levels, mut end) = (Vec::new(), self.current.guards);
        while end > start.guards {
            let length = self.guards[end - 1].run_length;
            if end - length >= start.guards {
                levels.push(self.level_of_run(solver, end - 1));
                end -= length;
            } else {
                levels.push(self.level_of_guard(solver, end - 1));
                end -= 1;
            }
        }
        levels
    }

    fn level_of_guard(&self, solver: &mut Solver<'_>, index: usize) -> Var {
        let (guard, level) = (self.guards[index], solver.fresh_level());
        solver.constrain(guard.tested, level, Rule::Guard.at(guard.condition));
        level
    }

    /// The result is remembered. In `if h then ((if enabled p then x := 1); x := 2)` the second
    /// assignment reuses the level that was made for the first, which is why this is no `flow`.
    fn level_of_run(&mut self, solver: &mut Solver<'_>, last: usize) -> Var {
        let Guard { condition, run_length, run, .. } = self.guards[last];
        if let Some(known) = run {
            return known;
        }
        let level = self.level_of_guard(solver, last);
        if run_length > 1 {
            for end_of_half in [last - 1, last - 1 - run_length / 2] {
                let half = self.level_of_run(solver, end_of_half);
                solver.constrain(half, level, Rule::Context.at(condition));
            }
        }
        self.guards[last].run = Some(level);
        level
    }
}
