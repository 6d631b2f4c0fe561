//! Reduces the constraints of a binding to what its users can observe.
//!
//! A use may widen a binding's type, so each place in the type (a *port*) only ever gives or only
//! ever receives. All that matters is then the greatest level that each input takes, the least
//! that each output has, and which inputs reach which outputs. That form is unique, and its size
//! depends on the type alone. It stands in for Figs. 17 to 20 of Weijers et al.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Direction;
use crate::{Budget, Exhausted, Graph, Lattice, Level, Ranges, Region, Term, Var};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// The user of the binding supplies the level.
    Input,
    /// The binding supplies it.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Port {
    pub polarity: Polarity,
    /// The greatest level of an input, or the least of an output.
    pub bound: Level,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    pub ports: Vec<Port>,
    /// Pairs of an input and an output that it reaches, sorted. None follows from the bounds.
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
    /// even if the binding is never used. `cells` are the levels of the state that it makes.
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
                Polarity::Input if !graph.owns(region, var) => lattice.top(),
                Polarity::Output if !graph.owns(region, var) => Level::BOTTOM,
                Polarity::Input => ranges.upper(var),
                // The meet matters only after a leak, which it keeps from spreading to users.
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
        let numbered = || ports.iter().zip(0u32..);
        let outputs = Outputs::among(ports, region);
        let mut search = Search::new(graph, region);
        let sees_environment = region
            .edges()
            .any(|id| graph[id].from.var().is_some_and(|var| !graph.owns(region, var)));
        for (&(start, polarity), port) in numbered() {
            if !graph.owns(region, start) {
                let flow = builder.capture(port, start, polarity.flip());
                builder.flow(flow);
                continue;
            }
            let direction = match polarity {
                Polarity::Input => Direction::Forward,
                Polarity::Output if sees_environment => Direction::Backward,
                Polarity::Output => continue,
            };
            let flows_before = builder.summary.flows.len();
            let reached = search.reach(&[start], direction, budget)?;
            let record =
                |builder: &mut Builder<'_>, reached: &Reached, add: fn(&mut Builder<'_>, Flow)| {
                    for &var in &reached.foreign {
                        let flow = builder.capture(port, var, polarity.flip());
                        add(builder, flow);
                    }
                    if polarity == Polarity::Input {
                        let outputs = reached.owned.iter().flat_map(|&var| outputs.at(var));
                        outputs.for_each(|it| add(builder, (port, it)));
                    }
                };
            record(&mut builder, reached, |builder, flow| builder.flow(flow));
            if !cells.is_empty() {
                let entered = reached.owned.iter().copied().filter(|it| cells.contains(it));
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

    /// The constraints of both, which have the same ports.
    pub fn and(&self, other: &Summary, lattice: &Lattice) -> Summary {
        let ports =
            Vec::from_iter(self.ports.iter().zip(&other.ports).map(
                |(own, other)| match own.polarity {
                    Polarity::Input => Port { bound: lattice.meet(own.bound, other.bound), ..*own },
                    Polarity::Output => {
                        Port { bound: lattice.join(own.bound, other.bound), ..*own }
                    }
                },
            ));
        let [flows, stored] =
            [[&self.flows, &other.flows], [&self.stored, &other.stored]].map(|both| {
                let is_needed = |it: &Flow| {
                    !lattice.leq(ports[it.0 as usize].bound, ports[it.1 as usize].bound)
                };
                let mut all = Vec::from_iter(both.into_iter().flatten().copied().filter(is_needed));
                all.sort_unstable();
                all.dedup();
                all
            });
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

/// From an input to an output.
type Flow = (u32, u32);

struct Builder<'a> {
    summary: Summary,
    captured: Vec<Var>,
    captured_ports: FxHashMap<(Var, Polarity), u32>,
    lattice: &'a Lattice,
}

impl Builder<'_> {
    fn flow(&mut self, (input, output): Flow) {
        let bound = |port: u32| self.summary.ports[port as usize].bound;
        if !self.lattice.leq(bound(input), bound(output)) {
            self.summary.flows.push((input, output));
        }
    }

    /// The flow between `port` and `var` of the environment, which plays the part of `polarity`.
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
    /// For each variable.
    latest: Vec<Option<u32>>,
    /// For each port.
    previous: Vec<Option<u32>>,
}

impl Outputs {
    fn among(ports: &[(Var, Polarity)], region: &Region) -> Outputs {
        let (first_var, mut latest) = (region.vars.start as usize, vec![None; region.vars.len()]);
        let link = |(&(var, polarity), port): (&(Var, Polarity), u32)| {
            let is_listed = polarity == Polarity::Output && region.vars.contains(&var.0);
            is_listed.then(|| latest[var.index() - first_var].replace(port))?
        };
        let previous = ports.iter().zip(0..).map(link).collect();
        Outputs { first_var, latest, previous }
    }

    fn at(&self, var: Var) -> impl Iterator<Item = u32> {
        let latest = self.latest[var.index() - self.first_var];
        std::iter::successors(latest, |&port| self.previous[port as usize])
    }
}

struct Reached {
    owned: Vec<Var>,
    foreign: Vec<Var>,
}

/// Reachability within a region. Cycles and intermediate variables vanish here.
struct Search<'a, R> {
    graph: &'a Graph<R>,
    region: &'a Region,
    seen: Vec<bool>,
    reached: Reached,
}

impl<'a, R> Search<'a, R> {
    fn new(graph: &'a Graph<R>, region: &'a Region) -> Search<'a, R> {
        Search {
            graph,
            region,
            seen: vec![false; region.vars.len()],
            reached: Reached { owned: Vec::with_capacity(region.vars.len()), foreign: Vec::new() },
        }
    }

    fn reach(
        &mut self,
        starts: &[Var],
        direction: Direction,
        budget: &mut Budget,
    ) -> Result<&Reached, Exhausted> {
        let first = self.region.vars.start as usize;
        let Reached { owned, foreign } = &mut self.reached;
        let seen = &mut self.seen[..];
        owned.iter().for_each(|var| seen[var.index() - first] = false);
        owned.clear();
        foreign.clear();
        owned.extend_from_slice(starts);
        starts.iter().for_each(|start| seen[start.index() - first] = true);
        let (mut next, mut steps) = (0, 0);
        while let Some(&var) = owned.get(next) {
            next += 1;
            for id in self.graph.adjacent(var, direction, self.region) {
                steps += 1;
                let Some(other) = self.graph[id].ends(direction).1.var() else { continue };
                if !self.graph.owns(self.region, other) {
                    foreign.push(other);
                } else if !std::mem::replace(&mut seen[other.index() - first], true) {
                    owned.push(other);
                }
            }
        }
        budget.spend(steps)?;
        Ok(&self.reached)
    }
}
