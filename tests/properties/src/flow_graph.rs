//! The control-flow graphs of Laud et al., Figs. 1 and 2, and their plain fixed point.

use sfun_dataflow::{Analysis, Command, Direction, State, Step, Test};

/// Each has one edge out, which goes by the node's number.
enum Node<'a> {
    Start,
    Stop,
    Step(&'a Step, usize),
    Assume(&'a Test, bool, u32, usize),
    Merge(Vec<usize>),
    Branch(u32, usize),
    Combine(u32, usize, usize),
}

pub(crate) struct FlowGraph<'a> {
    is_forward: bool,
    nodes: Vec<Node<'a>>,
    /// Each command, with the edge before it and the one after it as a run goes.
    pub(crate) commands: Vec<(&'a Command, [usize; 2])>,
}

impl<'a> FlowGraph<'a> {
    pub(crate) fn of(commands: &'a [Command], direction: Direction) -> FlowGraph<'a> {
        let mut graph = FlowGraph {
            is_forward: direction == Direction::Forward,
            nodes: vec![Node::Start],
            commands: Vec::new(),
        };
        graph.sequence(commands, 0);
        graph
    }

    fn add(&mut self, node: Node<'a>) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn sequence(&mut self, commands: &'a [Command], entry: usize) -> usize {
        let mut commands = Vec::from_iter(commands);
        if !self.is_forward {
            commands.reverse();
        }
        commands.into_iter().fold(entry, |edge, command| self.command(command, edge))
    }

    fn command(&mut self, command: &'a Command, entry: usize) -> usize {
        let exit = match *command {
            Command::Step(ref step) => self.add(Node::Step(step, entry)),
            Command::Stop => self.add(Node::Stop),
            Command::Part(_, ref commands) => self.sequence(commands, entry),
            Command::Choice { depth, ref arms, ref otherwise } => {
                let inside = self.add(Node::Branch(depth, entry));
                let end = self.choice(depth, arms, otherwise, inside);
                self.add(Node::Combine(depth, entry, end))
            }
            Command::Loop { depth, ref test, ref body, .. } => {
                let inside = self.add(Node::Branch(depth, entry));
                let end = self.repeat(depth, test, body, inside);
                self.add(Node::Combine(depth, entry, end))
            }
        };
        self.commands.push((command, if self.is_forward { [entry, exit] } else { [exit, entry] }));
        exit
    }

    fn choice(
        &mut self,
        depth: u32,
        arms: &'a [(Test, Vec<Command>)],
        otherwise: &'a [Command],
        entry: usize,
    ) -> usize {
        let Some(((test, arm), rest)) = arms.split_first() else {
            return self.sequence(otherwise, entry);
        };
        if self.is_forward {
            let tested = self.sequence(&test.prelude, entry);
            let [passed, failed] =
                [true, false].map(|it| self.add(Node::Assume(test, it, depth, tested)));
            let ends =
                vec![self.sequence(arm, passed), self.choice(depth, rest, otherwise, failed)];
            return self.add(Node::Merge(ends));
        }
        let starts = [
            (true, self.sequence(arm, entry)),
            (false, self.choice(depth, rest, otherwise, entry)),
        ];
        let ways =
            starts.map(|(outcome, start)| self.add(Node::Assume(test, outcome, depth, start)));
        let tested = self.add(Node::Merge(ways.into()));
        self.sequence(&test.prelude, tested)
    }

    fn repeat(&mut self, depth: u32, test: &'a Test, body: &'a [Command], entry: usize) -> usize {
        let meeting = self.add(Node::Merge(Vec::new()));
        let tested = self.sequence(&test.prelude, meeting);
        if self.is_forward {
            let passed = self.add(Node::Assume(test, true, depth, tested));
            self.nodes[meeting] = Node::Merge(vec![entry, self.sequence(body, passed)]);
            return self.add(Node::Assume(test, false, depth, tested));
        }
        let start = self.sequence(body, tested);
        self.nodes[meeting] = Node::Merge(vec![
            self.add(Node::Assume(test, true, depth, start)),
            self.add(Node::Assume(test, false, depth, entry)),
        ]);
        tested
    }

    /// The state on each edge, by Kleene's iteration over the whole graph.
    pub(crate) fn solve<A: Analysis>(&self, analysis: &A) -> Vec<State<A::Fact>> {
        let mut edges = vec![State::unreachable(); self.nodes.len()];
        loop {
            let before = edges.clone();
            for (edge, node) in self.nodes.iter().enumerate() {
                edges[edge] = transfer(analysis, node, &edges);
            }
            if edges == before {
                return edges;
            }
        }
    }
}

fn transfer<A: Analysis>(
    analysis: &A,
    node: &Node<'_>,
    edges: &[State<A::Fact>],
) -> State<A::Fact> {
    let mut state = match *node {
        Node::Start => State::empty(),
        Node::Stop => State::unreachable(),
        Node::Merge(ref ways) => ways.iter().fold(State::unreachable(), |all, &it| {
            all.merged(&edges[it], |a, b| analysis.merge(a, b))
        }),
        Node::Step(_, from)
        | Node::Assume(.., from)
        | Node::Branch(_, from)
        | Node::Combine(.., from) => edges[from].clone(),
    };
    match *node {
        _ if !state.is_reachable() => {}
        Node::Step(step, _) => analysis.step(step, &mut state),
        Node::Assume(test, outcome, depth, _) => {
            analysis.assume(&test.condition, outcome, depth, &mut state)
        }
        Node::Branch(depth, _) => analysis.branch(depth, &mut state),
        Node::Combine(depth, entry, _) => analysis.combine(depth, &edges[entry], &mut state),
        Node::Start | Node::Stop | Node::Merge(_) => {}
    }
    state
}
