//! A finite lattice of named levels.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// Joins and meets are tabulated, which is quadratic in this.
pub const MAX_LEVELS: usize = 1024;

/// A level of some [`Lattice`]. `Ord` extends the lattice's order to a total one, so it is good
/// for sorting; only [`Lattice::leq`] says whether a flow is allowed.
///
/// The bottom and the top are the same in every lattice. So what is inferred without naming any
/// other level holds in all of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u16);

impl Level {
    pub const BOTTOM: Level = Level(0);
    const TOP: Level = Level(u16::MAX);

    /// The level at `index` among `count`, in ascending order.
    fn at(index: usize, count: usize) -> Level {
        if index > 0 && index + 1 == count { Level::TOP } else { Level(index as u16) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lattice {
    /// Each level comes after all that are below it. The order depends on the lattice alone, not
    /// on how it is declared.
    names: Vec<String>,
    by_name: FxHashMap<String, Level>,
    joins: Vec<Level>,
    meets: Vec<Level>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LatticeError {
    /// Each level is declared below the next, and the last below the first.
    Cycle(Vec<String>),
    /// `rivals` are two upper bounds that nothing separates, if there are upper bounds at all.
    NoJoin {
        levels: [String; 2],
        rivals: Option<[String; 2]>,
    },
    NoMeet {
        levels: [String; 2],
        rivals: Option<[String; 2]>,
    },
    TooManyLevels,
}

impl Lattice {
    /// The lattice in which each chain ascends. There must be at least one level.
    pub fn from_chains<'a>(chains: &[Vec<&'a str>]) -> Result<Lattice, LatticeError> {
        let mut names: Vec<&str> = Vec::new();
        let mut index: FxHashMap<&'a str, usize> = FxHashMap::default();
        for &name in chains.iter().flatten() {
            index.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() - 1
            });
        }
        assert!(!names.is_empty(), "a lattice has a level");
        if names.len() > MAX_LEVELS {
            return Err(LatticeError::TooManyLevels);
        }
        let mut directly_below = vec![FixedBitSet::with_capacity(names.len()); names.len()];
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            directly_below[index[pair[1]]].insert(index[pair[0]]);
        }
        let order = ascending_order(&directly_below, &names).map_err(|cycle| {
            LatticeError::Cycle(cycle.into_iter().map(|i| names[i].to_owned()).collect())
        })?;
        let names: Vec<String> = order.iter().map(|&i| names[i].to_owned()).collect();
        let (above, below) = closure(&order, &directly_below);
        let named = |pair: [usize; 2]| pair.map(|i| names[i].clone());
        let joins = tabulate(&above, FixedBitSet::minimum).map_err(|(levels, rivals)| {
            LatticeError::NoJoin { levels: named(levels), rivals: rivals.map(named) }
        })?;
        let meets = tabulate(&below, FixedBitSet::maximum).map_err(|(levels, rivals)| {
            LatticeError::NoMeet { levels: named(levels), rivals: rivals.map(named) }
        })?;
        let by_name = names.iter().cloned().zip((0..).map(|i| Level::at(i, names.len()))).collect();
        Ok(Lattice { names, by_name, joins, meets })
    }

    /// A total order, lowest first. The names must differ.
    pub fn chain(names: &[&str]) -> Lattice {
        Lattice::from_chains(&[names.to_vec()]).expect("a chain is a lattice")
    }

    pub fn top(&self) -> Level {
        Level::at(self.names.len() - 1, self.names.len())
    }

    /// Every level, each after all that are below it.
    pub fn levels(&self) -> impl Iterator<Item = Level> + use<> {
        let count = self.names.len();
        (0..count).map(move |index| Level::at(index, count))
    }

    pub fn level(&self, name: &str) -> Option<Level> {
        self.by_name.get(name).copied()
    }

    /// `Int^high` would make a value public without a word. Short names are exempt, as printed
    /// schemes use them whatever the levels are called.
    pub fn is_spelled_like_a_level(&self, variable: &str) -> bool {
        variable.chars().filter(|c| c.is_alphabetic()).count() > 1
            && self.names.iter().any(|name| name.eq_ignore_ascii_case(variable))
    }

    pub fn name(&self, level: Level) -> &str {
        &self.names[self.index(level)]
    }

    pub fn join(&self, a: Level, b: Level) -> Level {
        self.joins[self.cell(a, b)]
    }

    pub fn meet(&self, a: Level, b: Level) -> Level {
        self.meets[self.cell(a, b)]
    }

    /// Whether information may flow from `a` to `b`.
    pub fn leq(&self, a: Level, b: Level) -> bool {
        self.index(self.join(a, b)) == self.index(b)
    }

    fn cell(&self, a: Level, b: Level) -> usize {
        self.index(a) * self.names.len() + self.index(b)
    }

    fn index(&self, level: Level) -> usize {
        usize::from(level.0).min(self.names.len() - 1)
    }
}

/// A topological order that breaks ties by name, or else a cycle.
fn ascending_order(
    directly_below: &[FixedBitSet],
    names: &[&str],
) -> Result<Vec<usize>, Vec<usize>> {
    let mut placed = FixedBitSet::with_capacity(directly_below.len());
    let mut order = Vec::new();
    while let Some(next) =
        placed.zeroes().filter(|&i| directly_below[i].is_subset(&placed)).min_by_key(|&i| names[i])
    {
        placed.insert(next);
        order.push(next);
    }
    let Some(mut current) = placed.zeroes().next() else { return Ok(order) };
    // Every unplaced level has an unplaced one below it, so walking down must come round.
    let mut walk = Vec::new();
    while !walk.contains(&current) {
        walk.push(current);
        current = directly_below[current].difference(&placed).next().unwrap_or(current);
    }
    let mut cycle: Vec<usize> = walk.into_iter().skip_while(|&i| i != current).collect();
    cycle[1..].reverse();
    Err(cycle)
}

/// For each level, renumbered by `order`: those at or above it, and those at or below it.
fn closure(
    order: &[usize],
    directly_below: &[FixedBitSet],
) -> (Vec<FixedBitSet>, Vec<FixedBitSet>) {
    let mut above = vec![FixedBitSet::with_capacity(order.len()); order.len()];
    let mut below: Vec<FixedBitSet> = Vec::new();
    for (high, &declared) in order.iter().enumerate() {
        let mut set = FixedBitSet::with_capacity(order.len());
        set.insert(high);
        for low in (0..high).filter(|&low| directly_below[declared][order[low]]) {
            set.union_with(&below[low]);
        }
        set.ones().for_each(|low| above[low].insert(high));
        below.push(set);
    }
    (above, below)
}

/// Two levels without a tightest common bound, and two rival bounds if they have any.
type MissingBound = ([usize; 2], Option<[usize; 2]>);

/// The tightest common bound of every pair. In a topological order only one bound can be it,
/// which `nearest` picks.
fn tabulate(
    bounds: &[FixedBitSet],
    nearest: fn(&FixedBitSet) -> Option<usize>,
) -> Result<Vec<Level>, MissingBound> {
    let mut table = Vec::with_capacity(bounds.len() * bounds.len());
    let mut common = FixedBitSet::new();
    for a in 0..bounds.len() {
        for b in 0..bounds.len() {
            common.clone_from(&bounds[a]);
            common.intersect_with(&bounds[b]);
            let best = nearest(&common).ok_or(([a, b], None))?;
            common.difference_with(&bounds[best]);
            if let Some(rival) = nearest(&common) {
                return Err(([a, b], Some([best, rival])));
            }
            table.push(Level::at(best, bounds.len()));
        }
    }
    Ok(table)
}
