//! Cuts the imports that queries could not follow: those on a cycle, and those of too long a chain.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use sfun_hir::{Db, Link, MAX_IMPORT_DEPTH, Name, SourceFile, Target};

/// How many imports are followed to find the way round one cycle.
const MAX_SEARCHED: usize = 1_000;

type Imports = DiGraph<SourceFile, ()>;

pub(crate) fn without_cycles(
    db: &dyn Db,
    mut files: Vec<(SourceFile, Vec<Link>)>,
) -> Vec<(SourceFile, Vec<Link>)> {
    let mut graph = Imports::new();
    let nodes: FxHashMap<SourceFile, NodeIndex> =
        files.iter().map(|&(file, _)| (file, graph.add_node(file))).collect();
    for (file, links) in &files {
        for import in links.iter().filter_map(|link| link.target.file()) {
            graph.add_edge(nodes[file], nodes[&import], ());
        }
    }
    // How long a chain starts at each file. Those that it imports are done before it.
    let mut depths: Vec<Option<usize>> = vec![None; files.len()];
    for knot in petgraph::algo::kosaraju_scc(&graph) {
        let mut deepest = 0;
        for &node in &knot {
            let links = &mut files[node.index()].1;
            links.sort_by(|a, b| a.module.cmp(&b.module));
            for link in links {
                let Some(import) = link.target.file().map(|file| nodes[&file]) else { continue };
                match depths[import.index()] {
                    Some(MAX_IMPORT_DEPTH..) => link.target = Target::TooDeep,
                    Some(depth) => deepest = deepest.max(depth + 1),
                    None => {
                        let through = way_back(db, &graph, import, node);
                        link.target = Target::Cycle { through, knot: graph[knot[0]] };
                    }
                }
            }
        }
        knot.iter().for_each(|node| depths[node.index()] = Some(deepest));
    }
    files
}

/// The modules on a shortest way from `start` to `end`, without `end`.
fn way_back(db: &dyn Db, graph: &Imports, start: NodeIndex, end: NodeIndex) -> Vec<Name> {
    let mut came_from = FxHashMap::from_iter([(start, None)]);
    let mut queue = VecDeque::from([start]);
    let mut searched = 0;
    while let Some(node) = queue.pop_front().filter(|_| !came_from.contains_key(&end)) {
        for next in graph.neighbors(node).take(MAX_SEARCHED - searched) {
            searched += 1;
            came_from.entry(next).or_insert_with(|| {
                queue.push_back(next);
                Some(node)
            });
        }
    }
    let name = |node: NodeIndex| graph[node].module(db).clone();
    let Some(&last) = came_from.get(&end) else { return vec![name(start), "…".into()] };
    let mut way: Vec<Name> =
        std::iter::successors(last, |node| came_from[node]).map(name).collect();
    way.reverse();
    way
}
