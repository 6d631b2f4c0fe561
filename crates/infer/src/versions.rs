//! Gives each flow-sensitive variable a *version* at each place that names it, and says which
//! versions can become which. A level for each version is then Laud's state at each point.
//!
//! No state is copied or joined at a branch. A variable sees only the regions in which it occurs,
//! and those where two of its occurrences part. Of the others it matters only whether any is a
//! choice or a loop. So its versions are linear in its occurrences, however deep they lie.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{BinaryOp, Body, Expr, ExprId, LocalId, LocalKind, Permission, Statement};

/// Each variable has its own, and its first value is version 0.
type Version = usize;

#[derive(Default)]
pub(crate) struct Versions {
    pub(crate) histories: FxHashMap<LocalId, History>,
    /// For each use of a variable, the version that it reads or that it is assigned.
    pub(crate) at: ArenaMap<ExprId, Version>,
}

pub(crate) struct History {
    pub(crate) count: usize,
    /// A version, one that it can become, and the loop that goes round for that if one does.
    pub(crate) steps: Vec<(Version, Version, Option<ExprId>)>,
    /// The regions that the variable sees around its latest occurrence, outermost first.
    frames: Vec<Frame>,
}

/// A part of the control flow. They are numbered as they are entered.
#[derive(Clone, Copy)]
struct Region {
    kind: Kind,
    parent: usize,
    /// How many of those around it, itself included, are choices and how many loops.
    choices: usize,
    loops: usize,
    innermost_loop: Option<ExprId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sequence,
    /// One of so many branches runs. Those that are not regions do nothing.
    Choice(usize),
    /// Its condition, and then its body, which is the regions from the given one on. It is left
    /// after the condition.
    Loop(ExprId, Option<usize>),
}

#[derive(Clone, Copy)]
struct Frame {
    region: usize,
    entry: Version,
    /// In a choice, where the branches meet.
    current: Version,
    /// How many branches of a choice, or bodies of a loop, have been joined to it.
    branches: usize,
}

impl Versions {
    /// For a caller who may have these `permissions`, or any.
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
            found: Versions::default(),
            regions: vec![whole],
            open: vec![0],
        };
        match only {
            Some(value) => walk.expr(value),
            None => body
                .bindings
                .iter()
                .filter_map(|binding| binding.value)
                .for_each(|it| walk.expr(it)),
        }
        for history in walk.found.histories.values_mut() {
            history.leave_all_inside(history.frames[0].region, &walk.regions);
        }
        walk.found
    }
}

struct Walk<'a> {
    body: &'a Body,
    permissions: Option<&'a [Permission]>,
    found: Versions,
    regions: Vec<Region>,
    /// Outermost first.
    open: Vec<usize>,
}

impl Walk<'_> {
    /// In the order of evaluation.
    fn expr(&mut self, id: ExprId) {
        match self.body.exprs[id] {
            Expr::Local(local) => self.occurrence(id, local, true),
            Expr::Assign { target, value } if let Expr::Local(local) = self.body.exprs[target] => {
                self.expr(value);
                self.occurrence(target, local, false);
            }
            Expr::If { condition, then, otherwise } => {
                self.expr(condition);
                match self.body.decided(condition, &mut |it| {
                    self.permissions.is_none_or(|all| all.contains(&it))
                }) {
                    Some(is_true) => if is_true { Some(then) } else { otherwise }
                        .into_iter()
                        .for_each(|it| self.expr(it)),
                    None => self.choice(2, [then].into_iter().chain(otherwise)),
                }
            }
            Expr::Match { subject, ref arms } => {
                self.expr(subject);
                self.choice(arms.len(), arms.iter().map(|arm| arm.body));
            }
            Expr::Chain { first, ref rest }
                if matches!(rest[..], [(BinaryOp::And | BinaryOp::Or, _), ..]) =>
            {
                self.expr(first);
                let outside = self.open.len();
                for &(_, operand) in rest {
                    self.enter(Kind::Choice(2));
                    self.enter(Kind::Sequence);
                    self.expr(operand);
                }
                self.open.truncate(outside);
            }
            Expr::While { condition, ref invariants, body } => {
                self.enter(Kind::Loop(id, None));
                [condition].iter().chain(invariants).for_each(|&it| self.expr(it));
                let own = self.innermost();
                self.regions[own].kind = Kind::Loop(id, Some(self.regions.len()));
                self.choice(2, [body].into_iter());
                self.open.pop();
            }
            Expr::Block { ref statements, result } => {
                statements.iter().for_each(|&statement| self.statement(statement));
                self.expr(result);
            }
            ref other => other.for_each_part(|part| self.expr(part)),
        }
    }

    fn statement(&mut self, statement: Statement) {
        self.expr(statement.value());
        if let Statement::Var { name, .. } = statement
            && self.body.locals[name].kind == LocalKind::Variable
        {
            let frame = Frame { region: self.innermost(), entry: 0, current: 0, branches: 0 };
            self.found
                .histories
                .insert(name, History { count: 1, steps: Vec::new(), frames: vec![frame] });
        }
    }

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
        let mut region =
            Region { kind, parent: self.innermost(), ..self.regions[self.innermost()] };
        match kind {
            Kind::Choice(2..) => region.choices += 1,
            Kind::Loop(id, _) => {
                (region.loops, region.innermost_loop) = (region.loops + 1, Some(id))
            }
            _ => {}
        }
        self.open.push(self.regions.len());
        self.regions.push(region);
    }

    /// A read gets a version of its own too, so that what limits it does not limit later ones.
    fn occurrence(&mut self, at: ExprId, local: LocalId, is_read: bool) {
        let here = self.innermost();
        let Some(history) = self.found.histories.get_mut(&local) else { return };
        let latest = history.top().region;
        let common = self.open[self.open.partition_point(|&region| region <= latest) - 1];
        history.leave_all_inside(common, &self.regions);
        if common != here {
            history.enter(here, &self.regions);
        }
        let version = history.fresh();
        let before = std::mem::replace(&mut history.top().current, version);
        history.steps.extend(is_read.then_some((before, version, None)));
        self.found.at.insert(at, version);
    }
}

impl History {
    fn fresh(&mut self) -> Version {
        self.count += 1;
        self.count - 1
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the frame of the declaration stays")
    }

    fn enter(&mut self, region: usize, regions: &[Region]) {
        let entry = self.fresh();
        let current =
            if matches!(regions[region].kind, Kind::Choice(_)) { self.fresh() } else { entry };
        self.frames.push(Frame { region, entry, current, branches: 0 });
    }

    /// Afterwards `region`, which holds the latest occurrence, is the top frame.
    fn leave_all_inside(&mut self, region: usize, regions: &[Region]) {
        while let Some(inner) = self.frames.pop_if(|frame| frame.region > region) {
            if self.top().region < region {
                self.enter(region, regions);
            }
            self.leave(inner, regions);
        }
    }

    /// Joins a finished frame to the top one.
    fn leave(&mut self, inner: Frame, regions: &[Region]) {
        match regions[inner.region].kind {
            Kind::Choice(count) if inner.branches < count => {
                self.steps.push((inner.entry, inner.current, None))
            }
            Kind::Loop(id, _) if inner.branches == 0 => {
                self.steps.push((inner.current, inner.entry, Some(id)))
            }
            _ => {}
        }
        let outer = *self.top();
        let (around, within) = (regions[outer.region], regions[regions[inner.region].parent]);
        let is_branch = matches!(around.kind, Kind::Choice(_));
        let before = if is_branch { outer.entry } else { outer.current };
        self.steps.push((before, inner.entry, None));
        if within.loops > around.loops {
            self.steps.push((inner.current, inner.entry, within.innermost_loop));
        }
        let after = if is_branch { outer.current } else { self.fresh() };
        self.steps.push((inner.current, after, None));
        let round = match around.kind {
            Kind::Loop(id, Some(body)) if inner.region >= body => Some(id),
            _ => None,
        };
        // Seen from its own loop, the choice whether to run the body is made by leaving it.
        if within.choices > around.choices + usize::from(round.is_some()) {
            self.steps.push((before, after, None));
        }
        self.steps.extend(round.map(|_| (after, outer.entry, round)));
        let current = if round.is_some() { before } else { after };
        let branches = outer.branches + usize::from(is_branch || round.is_some());
        *self.top() = Frame { current, branches, ..outer };
    }
}
