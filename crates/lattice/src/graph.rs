//! Stores constraints as the edges of a graph, and says which part of it a binding may generalise.
//!
//! Generalisation goes by binding depth, as it does for type variables in an ML compiler. In
//!
//! ```text
//! shift n = let add = fn x => x + n in add 1
//! ```
//!
//! the level of `x` is made while `add` is inferred, so `add` *owns* that variable and may
//! generalise it. The level of `n` is older, and belongs to the *environment* of `add`.
//!
//! Invariant: variables and edges are numbered in the order in which they are made, and none is
//! ever removed. So all that one binding added, its [`Region`], is two ranges of numbers.

use std::ops::Range;

use sfun_levels::Level;

/// A level variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable made `distance` places after this one.
    pub fn plus(self, distance: usize) -> Var {
        Var(self.0 + distance as u32)
    }
}

/// One side of a constraint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Term {
    Level(Level),
    Var(Var),
}

impl Term {
    pub fn var(self) -> Option<Var> {
        match self {
            Term::Var(var) => Some(var),
            Term::Level(_) => None,
        }
    }

    pub fn level(self) -> Option<Level> {
        match self {
            Term::Level(level) => Some(level),
            Term::Var(_) => None,
        }
    }
}

impl From<Level> for Term {
    fn from(level: Level) -> Term {
        Term::Level(level)
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::Var(var)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeId(u32);

/// The constraint `from ⊑ to`. An edge from a level is a *source*, one to a level a *sink*.
#[derive(Debug, Clone)]
pub struct Edge<R> {
    pub from: Term,
    pub to: Term,
    pub reason: R,
    /// By [`Direction`], the previous edge out of `from` and the previous edge into `to`. These
    /// links are the adjacency lists, so a variable needs no allocation of its own.
    previous: [u32; 2],
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl<R> Edge<R> {
    /// The end that a walk in `direction` leaves, and the one at which it arrives.
    pub(crate) fn ends(&self, direction: Direction) -> (Term, Term) {
        match direction {
            Direction::Forward => (self.from, self.to),
            Direction::Backward => (self.to, self.from),
        }
    }

    /// The end at which a walk in `direction` arrives.
    pub(crate) fn far_end(&self, direction: Direction) -> Term {
        let (_, end) = self.ends(direction);
        end
    }
}

#[derive(Debug, Clone)]
struct VarData {
    /// How many bindings enclose the outermost place from which the variable can be seen.
    depth: u32,
    /// By [`Direction`], the newest edge out of the variable and the newest edge into it.
    latest: [u32; 2],
}

/// Ends a list of edges.
const NO_EDGE: u32 = u32::MAX;

/// A moment in the growth of a graph.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    vars: u32,
    edges: u32,
}

/// The variables and edges that were added while one binding was inferred.
#[derive(Debug, Clone)]
pub struct Region {
    pub(crate) vars: Range<u32>,
    edges: Range<u32>,
    /// Variables of a lesser depth belong to the environment.
    depth: u32,
}

impl Region {
    pub fn edges(&self) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        self.edges.clone().map(EdgeId)
    }
}

/// The constraints of one item. Each edge has a reason of type `R`, for explaining a leak.
#[derive(Debug, Clone)]
pub struct Graph<R> {
    vars: Vec<VarData>,
    edges: Vec<Edge<R>>,
    /// The sources and the sinks, oldest first. Solving starts from them, and need not scan the
    /// rest.
    bounds: Vec<EdgeId>,
    /// While this is set, no constraint is added. Inference never sets it.
    #[doc(hidden)]
    pub is_muted: bool,
}

impl<R> Default for Graph<R> {
    fn default() -> Graph<R> {
        Graph::with_capacity(0)
    }
}

impl<R> std::ops::Index<EdgeId> for Graph<R> {
    type Output = Edge<R>;

    fn index(&self, id: EdgeId) -> &Edge<R> {
        &self.edges[id.0 as usize]
    }
}

impl<R> Graph<R> {
    /// An empty graph with room for `size` variables and as many constraints.
    pub fn with_capacity(size: usize) -> Graph<R> {
        Graph {
            vars: Vec::with_capacity(size),
            edges: Vec::with_capacity(size),
            bounds: Vec::new(),
            is_muted: false,
        }
    }

    /// A new variable inside `depth` bindings.
    pub fn fresh(&mut self, depth: u32) -> Var {
        self.fresh_run(depth, 1)
    }

    /// The first of `count` consecutive new variables.
    pub fn fresh_run(&mut self, depth: u32, count: usize) -> Var {
        let first = self.vars.len();
        self.vars.resize(first + count, VarData { depth, latest: [NO_EDGE; 2] });
        Var(first as u32)
    }

    /// Adds `from ⊑ to`. At least one of them must be a variable.
    pub fn constrain(&mut self, from: impl Into<Term>, to: impl Into<Term>, reason: R) {
        if self.is_muted {
            return;
        }
        let (from, to) = (from.into(), to.into());
        debug_assert!(from.var().or(to.var()).is_some());
        let id = self.edges.len() as u32;
        let mut link = |end: Term, direction: Direction| match end {
            Term::Var(var) => {
                std::mem::replace(&mut self.vars[var.index()].latest[direction as usize], id)
            }
            Term::Level(_) => NO_EDGE,
        };
        let previous = [link(from, Direction::Forward), link(to, Direction::Backward)];
        self.edges.push(Edge { from, to, reason, previous });
        if from.level().or(to.level()).is_some() {
            self.bounds.push(EdgeId(id));
        }
    }

    pub fn depth(&self, var: Var) -> u32 {
        self.vars[var.index()].depth
    }

    /// Records that `var` can be seen from `depth`, so no deeper binding may generalise it.
    pub fn expose(&mut self, var: Var, depth: u32) {
        let data = &mut self.vars[var.index()];
        data.depth = data.depth.min(depth);
    }

    pub fn mark(&self) -> Mark {
        Mark { vars: self.vars.len() as u32, edges: self.edges.len() as u32 }
    }

    /// All that was added since `start`, for a binding whose own variables have `depth` or more.
    pub fn region(&self, start: Mark, depth: u32) -> Region {
        let end = self.mark();
        Region { vars: start.vars..end.vars, edges: start.edges..end.edges, depth }
    }

    /// The region that holds and owns everything made so far.
    pub fn whole(&self) -> Region {
        self.region(Mark { vars: 0, edges: 0 }, 0)
    }

    /// Whether the binding that made `region` may generalise `var`.
    pub fn owns(&self, region: &Region, var: Var) -> bool {
        region.vars.contains(&var.0) && self.depth(var) >= region.depth
    }

    /// The sources and the sinks of `region`, oldest first.
    pub(crate) fn bounds(&self, region: &Region) -> impl Iterator<Item = EdgeId> {
        let place = |edge: u32| self.bounds.partition_point(|id| id.0 < edge);
        self.bounds[place(region.edges.start)..place(region.edges.end)].iter().copied()
    }

    /// The edges into `var`, newest first.
    pub fn incoming(&self, var: Var) -> impl Iterator<Item = EdgeId> {
        self.adjacent(var, Direction::Backward, &self.whole())
    }

    /// The edges out of `var`, newest first.
    pub fn outgoing(&self, var: Var) -> impl Iterator<Item = EdgeId> {
        self.adjacent(var, Direction::Forward, &self.whole())
    }

    /// The edges of `region` out of `var`, newest first.
    pub fn outgoing_within(
        &self,
        var: Var,
        region: &Region,
    ) -> impl Iterator<Item = EdgeId> + use<'_, R> {
        self.adjacent(var, Direction::Forward, region)
    }

    /// The edges of `region` by which a walk in `direction` can leave `var`, newest first.
    pub(crate) fn adjacent(
        &self,
        var: Var,
        direction: Direction,
        region: &Region,
    ) -> impl Iterator<Item = EdgeId> + use<'_, R> {
        let Range { start, end } = region.edges;
        let previous = move |id: u32| self[EdgeId(id)].previous[direction as usize];
        let mut next = self.vars[var.index()].latest[direction as usize];
        // The list is sorted, so the edges that are newer than the region are at its head.
        while next != NO_EDGE && next >= end {
            next = previous(next);
        }
        std::iter::from_fn(move || {
            let id = (start..end).contains(&next).then_some(next)?;
            next = previous(id);
            Some(EdgeId(id))
        })
    }
}
