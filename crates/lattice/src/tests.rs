use crate::*;

fn diamond() -> Lattice {
    Lattice::from_chains(&[vec!["O", "A", "I"], vec!["O", "B", "I"]]).unwrap()
}

fn levels<const N: usize>(lattice: &Lattice, names: [&str; N]) -> [Level; N] {
    names.map(|name| lattice.level(name).unwrap())
}

fn edge(graph: &mut Graph<()>, from: impl Into<Term>, to: impl Into<Term>) -> EdgeId {
    graph.constrain(from, to, ());
    graph.whole().edges().last().unwrap()
}

#[test]
fn joins_and_meets_of_a_power_set_are_unions_and_intersections() {
    let names: Vec<String> = (0..16).map(|set| format!("S{set}")).collect();
    // From the top down, so that the order of declaration is of no help.
    let steps = (0..16usize).rev().flat_map(|set| [1, 2, 4, 8].map(|bit| (set, set | bit)));
    let chains: Vec<Vec<&str>> =
        steps.filter(|(a, b)| a != b).map(|(a, b)| vec![&*names[a], &*names[b]]).collect();
    let lattice = Lattice::from_chains(&chains).unwrap();
    let level = |set: usize| lattice.level(&names[set]).unwrap();
    assert_eq!((level(0), level(15)), (Level::BOTTOM, lattice.top()));
    for (a, b) in (0..16).flat_map(|a| (0..16).map(move |b| (a, b))) {
        assert_eq!(lattice.join(level(a), level(b)), level(a | b));
        assert_eq!(lattice.meet(level(a), level(b)), level(a & b));
    }
}

#[test]
fn a_cycle_names_only_the_levels_on_it() {
    let cycle = |chains: &[Vec<&str>]| match Lattice::from_chains(chains) {
        Err(LatticeError::Cycle(levels)) => levels.join(" "),
        other => panic!("{other:?}"),
    };
    assert_eq!(cycle(&[vec!["Top"], vec!["O", "A", "B", "C", "A"], vec!["C", "Top"]]), "C A B");
    assert_eq!(cycle(&[vec!["A", "A"]]), "A");
}

#[test]
fn ranges_propagate_both_ways_round_a_cycle() {
    let lattice = diamond();
    let [a, b, top] = levels(&lattice, ["A", "B", "I"]);
    let mut graph = Graph::default();
    let [x, y, z, before] = [(); 4].map(|()| graph.fresh(0));
    for (from, to) in [(before, x), (x, y), (y, x), (y, z)] {
        graph.constrain(from, to, ());
    }
    graph.constrain(a, x, ());
    graph.constrain(b, z, ());
    let sink = edge(&mut graph, y, b);
    let ranges = Ranges::solve(&graph, &graph.whole(), &lattice);
    assert_eq!([before, y, z].map(|var| ranges.lower(var)), [Level::BOTTOM, a, top]);
    assert_eq!([before, x, z].map(|var| ranges.upper(var)), [b, b, top]);
    assert_eq!(ranges.violations(&graph, &graph.whole(), &lattice), [sink]);
}

#[test]
fn a_summary_shares_the_environment_and_forgets_what_is_inside() {
    let lattice = diamond();
    let [a] = levels(&lattice, ["A"]);
    let mut graph = Graph::default();
    let outer = graph.fresh(0);
    let start = graph.mark();
    let [input, middle, output] = [(); 3].map(|()| graph.fresh(1));
    for (from, to) in [(input, middle), (outer, middle), (middle, output), (output, middle)] {
        graph.constrain(from, to, ());
    }
    graph.constrain(middle, a, ());
    let ports = [(input, Polarity::Input), (output, Polarity::Output)];
    let summarise = |steps| {
        Summary::of(
            &graph,
            &graph.region(start, 1),
            &ports,
            &Default::default(),
            &lattice,
            &mut Budget::new(steps),
        )
    };
    let (summary, captured) = summarise(100).unwrap();
    assert_eq!(
        summary.ports.iter().map(|port| port.bound).collect::<Vec<_>>(),
        [a, Level::BOTTOM, lattice.top()]
    );
    assert_eq!((summary.flows, captured), (vec![(0, 1), (2, 1)], vec![outer]));
    assert_eq!(summarise(2), Err(Exhausted));
}

#[test]
fn an_edge_is_the_only_cause_if_no_flow_avoids_it() {
    let lattice = diamond();
    let [a, b] = levels(&lattice, ["A", "B"]);
    let mut graph = Graph::default();
    let [x, y, detour, z] = [(); 4].map(|()| graph.fresh(0));
    let source = edge(&mut graph, a, x);
    let avoidable = edge(&mut graph, x, y);
    graph.constrain(x, detour, ());
    graph.constrain(detour, y, ());
    let last = edge(&mut graph, y, z);
    // Allowed by the sink, and so no cause.
    graph.constrain(b, z, ());
    let sink = edge(&mut graph, z, b);
    let slice = Slice::of(&graph, &Ranges::solve(&graph, &graph.whole(), &lattice), &lattice, sink)
        .unwrap();
    assert_eq!(
        (&slice.path[..], &slice.sources[..]),
        (&[source, avoidable, last, sink][..], &[source][..])
    );
    assert_eq!(
        [source, avoidable, last].map(|edge| slice.is_only_cause(edge)),
        [true, false, true]
    );
}

/// Over every summary with two inputs and two outputs: reading its labels back gives it again.
#[test]
fn a_naming_says_exactly_what_its_summary_says() {
    let lattice = diamond();
    let levels: Vec<Level> = lattice.levels().collect();
    let polarities = [Polarity::Input, Polarity::Output, Polarity::Input, Polarity::Output];
    // Two bits choose the bound of each port, and one bit each flow.
    for code in 0..(1 << 12) {
        let port = |index: usize| Port {
            polarity: polarities[index],
            bound: levels[code >> (2 * index) & 3],
        };
        let possible = [(0, 1), (0, 3), (2, 1), (2, 3)].into_iter().enumerate();
        let flows = possible.filter(|&(bit, (input, output))| {
            code >> (8 + bit) & 1 == 1 && !lattice.leq(port(input).bound, port(output).bound)
        });
        let flows = flows.map(|(_, (input, output))| (input as u32, output as u32)).collect();
        let summary = Summary { ports: (0..4).map(port).collect(), flows, stored: Vec::new() };

        let naming = Naming::of(&summary, &[], &lattice);
        let mut graph = Graph::default();
        let [variables, ports] = [(); 2].map(|()| graph.fresh_run(0, 4));
        let term = |label: Label| match label {
            Label::Level(level) => Term::Level(level),
            Label::Unconstrained => Term::Level(lattice.top()),
            Label::Variable(number) => Term::Var(variables.plus(number)),
        };
        for (index, &label) in naming.labels.iter().enumerate() {
            graph.constrain(term(label), ports.plus(index), ());
            graph.constrain(ports.plus(index), term(label), ());
        }
        for &(low, high) in &naming.constraints {
            graph.constrain(term(low), term(high), ());
        }
        let ports: Vec<_> = (0..4).map(|index| (ports.plus(index), polarities[index])).collect();
        let read = Summary::of(
            &graph,
            &graph.whole(),
            &ports,
            &Default::default(),
            &lattice,
            &mut Budget::new(1_000),
        );
        assert_eq!(read.unwrap().0, summary, "{naming:?}");
    }
}

/// A number below `bound`, from a linear congruential generator.
fn draw(seed: &mut u64, bound: usize) -> usize {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*seed >> 33) as usize % bound
}

/// Over random graphs with two invariant places and some cells.
#[test]
fn a_naming_with_joins_says_exactly_what_its_summary_says() {
    use Polarity::{Input, Output};
    const PLACES: usize = 9;
    let lattice = diamond();
    let levels: Vec<Level> = lattice.levels().collect();
    let polarities = [Input, Output, Input, Output, Input, Output, Output, Output, Output];
    // The last two places are invariant, so each has an input half after the places.
    let tied = [(PLACES, 7), (PLACES + 1, 8)];
    let summarise = |graph: &Graph<()>, first: Var, cells: &rustc_hash::FxHashSet<Var>| {
        let places = (0..PLACES).map(|place| (first.plus(place), polarities[place]));
        let ports = Vec::from_iter(places.chain(tied.map(|(_, place)| (first.plus(place), Input))));
        let mut budget = Budget::new(100_000);
        Summary::of(graph, &graph.whole(), &ports, cells, &lattice, &mut budget).unwrap().0
    };
    let (mut seed, mut with_joins) = (1, 0);
    for _ in 0..20_000 {
        let mut graph = Graph::default();
        let first = graph.fresh_run(0, PLACES + 2);
        for _ in 0..draw(&mut seed, 14) {
            let [from, to] = [(); 2].map(|()| first.plus(draw(&mut seed, PLACES + 2)));
            match draw(&mut seed, 10) {
                0 => graph.constrain(levels[draw(&mut seed, 4)], to, ()),
                1 => graph.constrain(from, levels[draw(&mut seed, 4)], ()),
                _ => graph.constrain(from, to, ()),
            };
        }
        let ranges = Ranges::solve(&graph, &graph.whole(), &lattice);
        if !ranges.violations(&graph, &graph.whole(), &lattice).is_empty() {
            continue;
        }
        let cells = (0..draw(&mut seed, 3)).map(|cell| first.plus(PLACES + cell)).collect();
        let summary = summarise(&graph, first, &cells);

        let naming = JoinedNaming::of(&summary, &tied, PLACES + 2, &lattice);
        let mut graph = Graph::default();
        let [variables, places] = [(); 2].map(|()| graph.fresh_run(0, 3 * PLACES));
        let term = |label: Label| match label {
            Label::Level(level) => Term::Level(level),
            Label::Unconstrained => Term::Level(lattice.top()),
            Label::Variable(number) => Term::Var(variables.plus(number)),
        };
        for (place, join) in naming.labels[..PLACES].iter().enumerate() {
            for &member in join {
                graph.constrain(term(member), places.plus(place), ());
            }
            match join[..] {
                [only] => graph.constrain(places.plus(place), term(only), ()),
                _ => assert!(polarities[place] == Output && place < 7, "{naming:?}"),
            }
        }
        for (join, high) in &naming.constraints {
            for &low in join {
                graph.constrain(term(low), term(*high), ());
            }
        }
        let cells = naming.mutable.iter().filter_map(|&label| term(label).var()).collect();
        assert_eq!(summarise(&graph, places, &cells), summary, "{naming:?}");
        with_joins += usize::from(naming.labels.iter().any(|join| join.len() > 1));
    }
    assert!(with_joins > 2_000, "only {with_joins} namings have a join");
}
