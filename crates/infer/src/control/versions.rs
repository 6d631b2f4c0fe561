//! Flow-sensitive locals: a `var` can have another level at each point (Laud, Uustalu and Vene).
//!
//! Each place that names a variable gets a *version* of it, as in SSA form, and a *step* says that
//! the value of one version can become that of another. Inference gives each version a level, and
//! makes each step a constraint.
//!
//! ```text
//! var x = pin in          x0 is High
//! x := 0;                 x1 is Low: no step leads from x0 to an assignment
//! if c then x := pin;     x2 is High
//! print x                 x1 and x2 both step to x3, so this leaks
//! ```
//!
//! The textbook way copies the levels of all variables at each branch, which is quadratic. Here the
//! body is a tree of *regions* (sequences, choices and loops), and a variable sees only the regions
//! in which it occurs and those where two of its occurrences part. Of the regions in between it
//! matters only whether any is a choice or a loop.
//!
//! These regions are unrelated to those of the constraint graph. They are made from
//! `Body::control`, so a new construct needs a case here only if it needs a new kind of `Control`.
//!
//! **Invariant.** The versions and steps of a variable are linear in its occurrences, however deep
//! they lie.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{Arm, Body, Control, ExprId, LocalId, LocalKind, Permission, Statement};

/// Each variable numbers its own, and its first value is version 0.
pub(crate) type Version = usize;

#[derive(Default)]
pub(crate) struct Versions {
    histories: FxHashMap<LocalId, History>,
    /// For each use of a variable, the version that it reads or that it is assigned.
    at: ArenaMap<ExprId, Version>,
}

/// The versions of one variable.
pub(crate) struct History {
    pub(crate) count: usize,
    pub(crate) steps: Vec<Step>,
    /// The regions that the variable sees around its latest occurrence, outermost first.
    frames: Vec<Frame>,
}

pub(crate) struct Step {
    pub(crate) from: Version,
    pub(crate) to: Version,
    /// The loop that must go round again for this step, if one must.
    pub(crate) round_of: Option<ExprId>,
}

/// A part of the control flow. Regions are numbered as they are entered, so an inner one has a
/// greater number than those around it.
#[derive(Clone, Copy)]
struct Region {
    kind: Kind,
    parent: usize,
    /// How many of the regions around it, itself included, are choices, and how many are loops.
    choices: usize,
    loops: usize,
    innermost_loop: Option<ExprId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sequence,
    /// One of so many branches runs. A branch that has no region of its own does nothing.
    Choice(usize),
    /// A condition, after which the loop may be left, and a body. The body is the regions from
    /// `first_of_body` on, which is `None` while the condition is walked.
    Loop {
        expr: ExprId,
        first_of_body: Option<usize>,
    },
}

/// What one variable knows of a region that it is inside.
#[derive(Clone, Copy)]
struct Frame {
    region: usize,
    /// The version with which the region starts.
    entry: Version,
    /// The version that has been reached. In a choice, the one where the branches meet.
    current: Version,
    /// How many branches of a choice, or bodies of a loop, have been joined to the frame.
    branches: usize,
}

impl Versions {
    /// Of all the body, or `only` of one value in it. The caller may have these `permissions`, or
    /// any.
    pub(crate) fn of(
        body: &Body,
        only: Option<ExprId>,
        permissions: Option<&[Permission]>,
    ) -> Versions {
        if only.is_none() && body.locals.values().all(|local| local.kind != LocalKind::Variable) {
            return Versions::default();
        }
        let whole =
            Region { kind: Kind::Sequence, parent: 0, choices: 0, loops: 0, innermost_loop: None };
        let mut walk = Walk {
            body,
            permissions,
            versions: Versions::default(),
            regions: vec![whole],
            open: vec![0],
        };
        match only {
            Some(value) => walk.expr(value),
            None => body
                .bindings
                .iter()
                .filter_map(|binding| binding.value)
                .for_each(|value| walk.expr(value)),
        }
        for history in walk.versions.histories.values_mut() {
            history.leave_all_inside(history.frames[0].region, &walk.regions);
        }
        walk.versions
    }

    /// `None` for a variable that has one level, as one that a closure captures does.
    pub(crate) fn take_history(&mut self, variable: LocalId) -> Option<History> {
        self.histories.remove(&variable)
    }

    /// The version that is read or assigned where a variable is `used`.
    pub(crate) fn at(&self, used: ExprId) -> Version {
        self.at.get(used).copied().unwrap_or(0)
    }
}

/// Goes through a body in the order of evaluation.
struct Walk<'a> {
    body: &'a Body,
    permissions: Option<&'a [Permission]>,
    versions: Versions,
    regions: Vec<Region>,
    /// The regions around the current expression, outermost first.
    open: Vec<usize>,
}

impl Walk<'_> {
    fn expr(&mut self, id: ExprId) {
        match self.body.control(id) {
            Control::Operation(operands) => {
                operands.into_iter().for_each(|operand| self.expr(operand))
            }
            Control::Read(local) => self.occurrence(id, local, true),
            Control::Write { local, target, value } => {
                self.expr(value);
                self.occurrence(target, local, false);
            }
            Control::Sequence { statements, result } => {
                statements.iter().for_each(|&statement| self.statement(statement));
                self.expr(result);
            }
            Control::Branch { condition, then, otherwise } => {
                self.expr(condition);
                let mut may_have =
                    |needed| self.permissions.is_none_or(|all| all.contains(&needed));
                // Where a lacking permission decides the condition, only one branch can run.
                match self.body.decided(condition, &mut may_have) {
                    Some(true) => self.expr(then),
                    Some(false) => otherwise.into_iter().for_each(|branch| self.expr(branch)),
                    None => self.choice(2, [then].into_iter().chain(otherwise)),
                }
            }
            Control::Match { subject, arms } => {
                self.expr(subject);
                self.choice(arms.len(), arms.iter().map(|&Arm { pattern: _, body }| body));
            }
            // `a && b && c` is `if a then (if b then c)`.
            Control::ShortCircuit { operands, decisive: _ } => {
                self.expr(operands[0]);
                let outside = self.open.len();
                for &operand in &operands[1..] {
                    self.enter(Kind::Choice(2));
                    self.enter(Kind::Sequence);
                    self.expr(operand);
                }
                self.open.truncate(outside);
            }
            Control::Loop { condition, invariants, body } => {
                self.enter(Kind::Loop { expr: id, first_of_body: None });
                [condition].iter().chain(invariants).for_each(|&part| self.expr(part));
                let (region, first_of_body) = (self.innermost(), Some(self.regions.len()));
                self.regions[region].kind = Kind::Loop { expr: id, first_of_body };
                self.choice(2, [body].into_iter());
                self.open.pop();
            }
            // A closure's own variables have versions. Those that it captures have none.
            Control::Closure { parameters: _, body, first_local: _ } => self.expr(body),
            // A claim assigns nothing, but its reads need levels like any others.
            Control::Claim(claim) => self.expr(claim),
        }
    }

    fn statement(&mut self, statement: Statement) {
        self.expr(statement.value());
        match statement {
            Statement::Var { name, ty: _, value: _ }
                if self.body.locals[name].kind == LocalKind::Variable =>
            {
                let frame = Frame { region: self.innermost(), entry: 0, current: 0, branches: 0 };
                let history = History { count: 1, steps: Vec::new(), frames: vec![frame] };
                self.versions.histories.insert(name, history);
            }
            Statement::Var { name: _, ty: _, value: _ }
            | Statement::Let { pattern: _, ty: _, value: _ }
            | Statement::Discard(_) => {}
        }
    }

    /// One of `count` branches runs. Those that are not listed do nothing.
    fn choice(&mut self, count: usize, branches: impl Iterator<Item = ExprId>) {
        self.enter(Kind::Choice(count));
        for branch in branches {
            self.enter(Kind::Sequence);
            self.expr(branch);
            self.open.pop();
        }
        self.open.pop();
    }

    fn innermost(&self) -> usize {
        self.open[self.open.len() - 1]
    }

    fn enter(&mut self, kind: Kind) {
        let parent = self.innermost();
        let mut region = Region { kind, parent, ..self.regions[parent] };
        match kind {
            Kind::Choice(2..) => region.choices += 1,
            Kind::Loop { expr, .. } => {
                region.loops += 1;
                region.innermost_loop = Some(expr);
            }
            Kind::Choice(_) | Kind::Sequence => {}
        }
        self.open.push(self.regions.len());
        self.regions.push(region);
    }

    /// A read gets a version of its own too, so that what limits it does not limit later ones.
    fn occurrence(&mut self, at: ExprId, local: LocalId, is_read: bool) {
        let here = self.innermost();
        let Some(history) = self.versions.histories.get_mut(&local) else { return };
        // The innermost region that holds both this occurrence and the one before.
        let latest = history.top().region;
        let common = self.open[self.open.partition_point(|&region| region <= latest) - 1];
        history.leave_all_inside(common, &self.regions);
        if common != here {
            history.enter(here, &self.regions);
        }
        let version = history.fresh();
        let before = std::mem::replace(&mut history.top().current, version);
        if is_read {
            history.step(before, version, None);
        }
        self.versions.at.insert(at, version);
    }
}

impl History {
    fn fresh(&mut self) -> Version {
        self.count += 1;
        self.count - 1
    }

    fn step(&mut self, from: Version, to: Version, round_of: Option<ExprId>) {
        self.steps.push(Step { from, to, round_of });
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the frame of the declaration stays")
    }

    /// The new frame is joined to the one below it only when it is left.
    fn enter(&mut self, region: usize, regions: &[Region]) {
        let entry = self.fresh();
        let current =
            if matches!(regions[region].kind, Kind::Choice(_)) { self.fresh() } else { entry };
        self.frames.push(Frame { region, entry, current, branches: 0 });
    }

    /// Afterwards `region`, which holds the latest occurrence, is the top frame.
    fn leave_all_inside(&mut self, region: usize, regions: &[Region]) {
        while let Some(inner) = self.frames.pop_if(|frame| frame.region > region) {
            // The variable had skipped `region` on its way in, and now needs to see it.
            if self.top().region < region {
                self.enter(region, regions);
            }
            self.leave(inner, regions);
        }
    }

    /// Joins the finished frame `inner` to the top one. Regions that the variable has skipped may
    /// lie between the two.
    fn leave(&mut self, inner: Frame, regions: &[Region]) {
        match regions[inner.region].kind {
            // Some branch does not name the variable, and so leaves it as it was.
            Kind::Choice(count) if inner.branches < count => {
                self.step(inner.entry, inner.current, None)
            }
            // Only the condition names it, so the body leads from the end of that back to its
            // start.
            Kind::Loop { expr, .. } if inner.branches == 0 => {
                self.step(inner.current, inner.entry, Some(expr))
            }
            Kind::Choice(_) | Kind::Loop { .. } | Kind::Sequence => {}
        }
        let outer = *self.top();
        let (around, skipped_to) = (regions[outer.region], regions[regions[inner.region].parent]);
        let is_branch = matches!(around.kind, Kind::Choice(_));
        let before = if is_branch { outer.entry } else { outer.current };
        self.step(before, inner.entry, None);
        // A loop was skipped, so `inner` can run again.
        if skipped_to.loops > around.loops {
            self.step(inner.current, inner.entry, skipped_to.innermost_loop);
        }
        let after = if is_branch { outer.current } else { self.fresh() };
        self.step(inner.current, after, None);
        let body_of = match around.kind {
            Kind::Loop { expr, first_of_body: Some(first) } if inner.region >= first => Some(expr),
            Kind::Loop { .. } | Kind::Choice(_) | Kind::Sequence => None,
        };
        // A choice was skipped, so `inner` may not run at all. Seen from its own loop, the choice
        // whether to run a body does not count: that is made by leaving the loop.
        if skipped_to.choices > around.choices + usize::from(body_of.is_some()) {
            self.step(before, after, None);
        }
        if body_of.is_some() {
            self.step(after, outer.entry, body_of);
        }
        // A loop is left after its condition, and never straight from its body.
        let current = if body_of.is_some() { before } else { after };
        let branches = outer.branches + usize::from(is_branch || body_of.is_some());
        *self.top() = Frame { current, branches, ..outer };
    }
}
