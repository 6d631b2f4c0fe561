//! Reduces the constraints of a binding to what its users can observe.
//!
//! ```text
//! logged x y = print x; x + y
//! ```
//!
//! The body makes a variable for each expression, but a caller needs only a few facts: `x` and the
//! context must be at most `Low`, and `y` reaches the result. That `x` reaches the result too need
//! not be said, as `Low` is below every level.
//!
//! A use may widen a binding's type, so each place in the type (a *port*) only ever gives or only
//! ever receives. All that matters is then the greatest level that each input takes, the least
//! that each output has, and which inputs reach which outputs. This stands in for Figs. 17 to 20 of
//! Weijers et al.
//!
//! Invariant: a [`Summary`] is canonical. It has no intermediate variables and no flow that its
//! bounds imply, so its size is bounded by the number of pairs of ports, and not on the length of
//! the body.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_levels::{Budget, Exhausted, Lattice, Level};

use crate::graph::{Direction, Graph, Region, Term, Var};
use crate::ranges::Ranges;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// The user of the binding supplies the level.
    Input,
    /// The binding supplies the level.
    Output,
}

impl Polarity {
    pub fn flip(self) -> Polarity {
        match self {
            Polarity::Input => Polarity::Output,
            Polarity::Output => Polarity::Input,
        }
    }
}

/// A place in a binding's type that has a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Port {
    pub polarity: Polarity,
    /// The greatest level of an input, or the least of an output.
    pub bound: Level,
}

/// The constraints of a type scheme.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    pub ports: Vec<Port>,
    /// Sorted pairs of an input and an output that the input reaches, as indices into `ports`. A
    /// flow that follows from the bounds is left out.
    pub flows: Vec<(u32, u32)>,
    /// The flows that can pass through a cell, and so from one call to another. Sorted.
    pub stored: Vec<(u32, u32)>,
}

impl Summary {
    /// Summarises `region` at `ports`.
    ///
    /// A variable of the environment that exchanges information with a port becomes a further
    /// port. Those variables are returned in order; instances share them and copy the others.
    /// What the region demands of the environment alone stays behind in the graph, and so holds
    /// even if the binding is never used. `cells` are the levels of the mutable state that the
    /// binding makes.
    pub fn of<R>(
        graph: &Graph<R>,
        region: &Region,
        ports: &[(Var, Polarity)],
        cells: &FxHashSet<Var>,
        lattice: &Lattice,
        budget: &mut Budget,
    ) -> Result<(Summary, Vec<Var>), Exhausted> {
        budget.spend(region.edges().len() / 4)?;
        let ranges = Ranges::solve(graph, region, lattice);
        let bounded = ports.iter().map(|&(var, polarity)| {
            let bound = match polarity {
                // The bounds of a variable of the environment are not known yet.
                Polarity::Input if !graph.owns(region, var) => lattice.top(),
                Polarity::Output if !graph.owns(region, var) => Level::BOTTOM,
                Polarity::Input => ranges.upper(var),
                // The lower bound exceeds the upper one only where there is a leak. The meet keeps
                // that leak from being reported again at each use of the binding.
                Polarity::Output => lattice.meet(ranges.lower(var), ranges.upper(var)),
            };
            Port { polarity, bound }
        });
        let mut builder = Builder {
            summary: Summary {
                ports: bounded.collect(),
                flows: Vec::with_capacity(2 * ports.len()),
                stored: Vec::new(),
            },
            captured: Vec::new(),
            captured_ports: FxHashMap::default(),
            lattice,
        };
        let outputs = Outputs::among(ports, region);
        let mut search = Search::new(graph, region);
        let sees_environment = region
            .edges()
            .any(|id| graph[id].from.var().is_some_and(|var| !graph.owns(region, var)));
        for (&(start, polarity), port) in ports.iter().zip(0u32..) {
            if !graph.owns(region, start) {
                let flow = builder.capture(port, start, polarity.flip());
                builder.add_flow(flow);
                continue;
            }
            // Searching forward from the inputs finds all flows between ports. Only a flow from
            // the environment to an output needs a search backward.
            let direction = match polarity {
                Polarity::Input => Direction::Forward,
                Polarity::Output if sees_environment => Direction::Backward,
                Polarity::Output => continue,
            };
            let flows_before = builder.summary.flows.len();
            let reached = search.reach(&[start], direction, budget)?;
            let record = |builder: &mut Builder<'_>,
                          reached: &Reachable,
                          add: fn(&mut Builder<'_>, Flow)| {
                for &var in &reached.environment {
                    let flow = builder.capture(port, var, polarity.flip());
                    add(builder, flow);
                }
                if polarity == Polarity::Input {
                    let outputs = reached.owned.iter().flat_map(|&var| outputs.at(var));
                    outputs.for_each(|output| add(builder, (port, output)));
                }
            };
            record(&mut builder, reached, |builder, flow| builder.add_flow(flow));
            if !cells.is_empty() {
                // A flow is stored if it goes on from a cell that the port reaches. In
                // `var n = 0 in fn x => (n := n + x; n)`, one call's `x` reaches the next one's
                // result.
                let entered = reached.owned.iter().copied().filter(|var| cells.contains(var));
                let entered = Vec::from_iter(entered);
                let reached = search.reach(&entered, direction, budget)?;
                record(&mut builder, reached, |builder, flow| builder.summary.stored.push(flow));
            }
            budget.spend(builder.summary.flows.len() - flows_before)?;
        }
        let Summary { flows, stored, .. } = &mut builder.summary;
        flows.sort_unstable();
        flows.dedup();
        stored.retain(|flow| flows.binary_search(flow).is_ok());
        stored.sort_unstable();
        stored.dedup();
        Ok((builder.summary, builder.captured))
    }

    /// The conjunction of two summaries that have the same ports.
    pub fn and(&self, other: &Summary, lattice: &Lattice) -> Summary {
        let stricter = |(a, b): (&Port, &Port)| {
            let bound = match a.polarity {
                Polarity::Input => lattice.meet(a.bound, b.bound),
                Polarity::Output => lattice.join(a.bound, b.bound),
            };
            Port { polarity: a.polarity, bound }
        };
        let ports = Vec::from_iter(self.ports.iter().zip(&other.ports).map(stricter));
        // The stricter bounds may imply flows that either summary had to list.
        let is_needed = |&(input, output): &Flow| {
            !lattice.leq(ports[input as usize].bound, ports[output as usize].bound)
        };
        let union = |a: &[Flow], b: &[Flow]| {
            let mut flows = Vec::from_iter(a.iter().chain(b).copied().filter(is_needed));
            flows.sort_unstable();
            flows.dedup();
            flows
        };
        let flows = union(&self.flows, &other.flows);
        let stored = union(&self.stored, &other.stored);
        Summary { ports, flows, stored }
    }

    /// Whether every instance has `input ⊑ output`.
    pub fn entails(&self, input: u32, output: u32, lattice: &Lattice) -> bool {
        lattice.leq(self.ports[input as usize].bound, self.ports[output as usize].bound)
            || self.flows.binary_search(&(input, output)).is_ok()
    }

    /// The summary as constraints between ports and levels, given a variable for each port.
    pub fn constraints(
        &self,
        lattice: &Lattice,
        var_of: impl Fn(usize) -> Var + Copy,
    ) -> impl Iterator<Item = (Term, Term)> {
        let top = lattice.top();
        let bounds = self.ports.iter().enumerate().filter_map(move |(index, port)| {
            let (var, bound) = (Term::Var(var_of(index)), Term::Level(port.bound));
            match port.polarity {
                Polarity::Input => (port.bound != top).then_some((var, bound)),
                Polarity::Output => (port.bound != Level::BOTTOM).then_some((bound, var)),
            }
        });
        let term = move |port: u32| Term::Var(var_of(port as usize));
        bounds.chain(self.flows.iter().map(move |&(input, output)| (term(input), term(output))))
    }
}

/// An input port, and an output port that it reaches.
type Flow = (u32, u32);

/// A summary that is being made.
struct Builder<'a> {
    summary: Summary,
    /// The variable of the environment behind each port that has been added.
    captured: Vec<Var>,
    captured_ports: FxHashMap<(Var, Polarity), u32>,
    lattice: &'a Lattice,
}

impl Builder<'_> {
    /// Adds the flow, unless the bounds of its ports imply it.
    fn add_flow(&mut self, (input, output): Flow) {
        let bound = |port: u32| self.summary.ports[port as usize].bound;
        if !self.lattice.leq(bound(input), bound(output)) {
            self.summary.flows.push((input, output));
        }
    }

    /// Makes `var`, of the environment, a port of this `polarity` unless it already is one. Returns
    /// the flow between that port and `port`.
    fn capture(&mut self, port: u32, var: Var, polarity: Polarity) -> Flow {
        let shared = *self.captured_ports.entry((var, polarity)).or_insert_with(|| {
            let bound = match polarity {
                Polarity::Input => self.lattice.top(),
                Polarity::Output => Level::BOTTOM,
            };
            self.captured.push(var);
            self.summary.ports.push(Port { polarity, bound });
            self.summary.ports.len() as u32 - 1
        });
        match polarity {
            Polarity::Input => (shared, port),
            Polarity::Output => (port, shared),
        }
    }
}

/// The output ports at each variable of a region, as linked lists.
struct Outputs {
    first_var: usize,
    /// For each variable, its last output port.
    latest: Vec<Option<u32>>,
    /// For each output port, the previous one at the same variable.
    previous: Vec<Option<u32>>,
}

impl Outputs {
    fn among(ports: &[(Var, Polarity)], region: &Region) -> Outputs {
        let first_var = region.vars.start as usize;
        let mut latest = vec![None; region.vars.len()];
        let link = |(&(var, polarity), port): (&(Var, Polarity), u32)| {
            let is_listed = polarity == Polarity::Output && region.vars.contains(&var.0);
            if is_listed { latest[var.index() - first_var].replace(port) } else { None }
        };
        let previous = ports.iter().zip(0..).map(link).collect();
        Outputs { first_var, latest, previous }
    }

    fn at(&self, var: Var) -> impl Iterator<Item = u32> {
        let latest = self.latest[var.index() - self.first_var];
        std::iter::successors(latest, |&port| self.previous[port as usize])
    }
}

/// The variables that one search has reached.
struct Reachable {
    /// The region's own variables, each once. This is also the search's queue.
    owned: Vec<Var>,
    /// The variables of the environment, at which the search stops. They may repeat.
    environment: Vec<Var>,
}

/// Reachability within a region. Cycles and intermediate variables vanish here.
struct Search<'a, R> {
    graph: &'a Graph<R>,
    region: &'a Region,
    /// For each variable of the region, whether it is in `reached.owned`.
    seen: Vec<bool>,
    reached: Reachable,
}

impl<'a, R> Search<'a, R> {
    fn new(graph: &'a Graph<R>, region: &'a Region) -> Search<'a, R> {
        Search {
            graph,
            region,
            seen: vec![false; region.vars.len()],
            reached: Reachable {
                owned: Vec::with_capacity(region.vars.len()),
                environment: Vec::new(),
            },
        }
    }

    fn reach(
        &mut self,
        starts: &[Var],
        direction: Direction,
        budget: &mut Budget,
    ) -> Result<&Reachable, Exhausted> {
        let first = self.region.vars.start as usize;
        let Reachable { owned, environment } = &mut self.reached;
        let seen = &mut self.seen[..];
        // Only the marks of the last search are cleared, so a search costs what it reaches.
        owned.iter().for_each(|var| seen[var.index() - first] = false);
        owned.clear();
        environment.clear();
        owned.extend_from_slice(starts);
        starts.iter().for_each(|start| seen[start.index() - first] = true);
        let mut next = 0;
        let mut steps = 0;
        while let Some(&var) = owned.get(next) {
            next += 1;
            for id in self.graph.adjacent(var, direction, self.region) {
                steps += 1;
                let Some(other) = self.graph[id].far_end(direction).var() else { continue };
                if !self.graph.owns(self.region, other) {
                    environment.push(other);
                } else if !std::mem::replace(&mut seen[other.index() - first], true) {
                    owned.push(other);
                }
            }
        }
        budget.spend(steps)?;
        Ok(&self.reached)
    }
}
