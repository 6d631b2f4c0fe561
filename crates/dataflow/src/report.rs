//! Runs an analysis that is chosen by its name, and gives the types and the invariants as text.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{ExprId, FileLattice, Site};
use sfun_levels::{Budget, Exhausted};

use crate::analysis::Notation;
use crate::driver::Patch;
use crate::{
    Allowed, Busy, Command, Constants, Driver, Failure, Key, Levels, Part, Program, State, Typing,
    Variable,
};

/// The states of a body grow with the square of its length.
const MAX_FACTS: usize = 2_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Constants,
    Busy,
    Levels,
    Allowed,
}

/// How an invariant differs from the state in which its loop is entered. `None` removes a fact.
pub type Changes = BTreeMap<String, Option<String>>;

#[derive(Debug, PartialEq, Eq)]
pub struct Facts {
    /// Each variable or expression, with what is known of it. That may be empty.
    pub known: Vec<(String, String)>,
    pub context: Option<String>,
}

/// A command with its type. A state is `None` where no run passes.
pub struct Typed {
    pub binding: usize,
    /// Where its text starts and ends.
    pub from: Site,
    pub to: ExprId,
    pub before: Option<Facts>,
    pub after: Option<Facts>,
}

pub struct Report {
    /// `None` if they are too many to list.
    pub commands: Option<Vec<Typed>>,
    /// One for each loop, in the order in which they end.
    pub invariants: Vec<Changes>,
}

impl Kind {
    pub const ALL: [Kind; 4] = [Kind::Constants, Kind::Busy, Kind::Levels, Kind::Allowed];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Constants => "constants",
            Kind::Busy => "busy",
            Kind::Levels => "levels",
            Kind::Allowed => "allowed",
        }
    }

    pub fn named(name: &str) -> Option<Kind> {
        Kind::ALL.into_iter().find(|it| it.name() == name)
    }

    /// Finds the invariants, unless they are `given`.
    pub fn run(
        self,
        program: &Program<'_>,
        lattice: &FileLattice,
        typing: &Typing,
        given: Option<&[Changes]>,
    ) -> Result<Report, Failure> {
        match self {
            Kind::Constants => report(program, &Constants(program.body), given),
            Kind::Busy => report(program, &Busy::new(program), given),
            Kind::Levels => {
                report(program, &Levels { program, lattice: &lattice.order, typing }, given)
            }
            Kind::Allowed => report(program, &Allowed { program, lattice, typing }, given),
        }
    }
}

fn report<A: Notation>(
    program: &Program<'_>,
    analysis: &A,
    given: Option<&[Changes]>,
) -> Result<Report, Failure> {
    let mut loops = Vec::new();
    program.for_each_command(|it| {
        loops.extend(if let Command::Loop { at, .. } = it { Some(*at) } else { None })
    });
    loops.sort_unstable();
    let locals = program.body.locals.iter().map(|(id, _)| (id.into(), program.unique_name(id)));
    let shadowing = program.shadowing.iter().map(|&it| program.unique_name(it)).collect();
    let writer = Writer { analysis, shadowing, names: locals.chain(analysis.others()).collect() };
    let mut driver = Driver::new(program, analysis);
    if let Some(given) = given {
        let keys = writer.names.iter().map(|(key, name)| (name.as_str(), *key)).collect();
        driver = driver.checking(
            loops
                .iter()
                .zip(given)
                .filter_map(|(&at, changes)| Some((at, writer.read(changes, &keys)?)))
                .collect(),
        );
    }
    let mut states = FxHashMap::default();
    for function in &program.functions {
        driver.run(function, &mut |command, before, after| {
            if let &Command::Part(Part::Statement(from, to), _) = command {
                states.insert(to, (function.binding, from, [before.clone(), after.clone()]));
            }
        })?;
    }
    let mut budget = Budget::new(MAX_FACTS);
    let typed = states.into_iter().map(|(to, (binding, from, [before, after]))| {
        Ok(Typed {
            binding,
            from,
            to,
            before: writer.facts(&before, &mut budget)?,
            after: writer.facts(&after, &mut budget)?,
        })
    });
    let commands = typed.collect::<Result<_, Exhausted>>().ok();
    Ok(Report {
        commands,
        invariants: loops.iter().map(|&at| writer.changes(driver.patch(at))).collect(),
    })
}

struct Writer<'a, A> {
    analysis: &'a A,
    names: BTreeMap<Key, String>,
    shadowing: FxHashSet<String>,
}

const GUARD: &str = "condition ";

impl<A: Notation> Writer<'_, A> {
    fn facts(
        &self,
        state: &State<A::Fact>,
        budget: &mut Budget,
    ) -> Result<Option<Facts>, Exhausted> {
        let named = state.facts().filter_map(|(key, fact)| {
            Some((plain(self.names.get(&key)?, &self.shadowing), self.analysis.show(fact)))
        });
        let facts = Facts {
            known: named.collect(),
            context: self.analysis.context(state).map(|it| self.analysis.show(&it)),
        };
        budget.spend(facts.known.len())?;
        Ok(state.is_reachable().then_some(facts))
    }

    fn changes(&self, patch: Patch<A::Fact>) -> Changes {
        let name = |key| match key {
            Key::Guard(depth) => format!("{GUARD}{depth}"),
            Key::Variable(Variable::Temporary(_)) => {
                unreachable!("none lives from one round to the next")
            }
            _ => self.names[&key].clone(),
        };
        patch
            .into_iter()
            .map(|(key, fact)| (name(key), fact.map(|it| self.analysis.show(&it))))
            .collect()
    }

    fn read(&self, changes: &Changes, keys: &FxHashMap<&str, Key>) -> Option<Patch<A::Fact>> {
        let change = |(name, fact): (&String, &Option<String>)| {
            let guard = || name.strip_prefix(GUARD)?.parse().ok().map(Key::Guard);
            let fact = fact.as_ref().map_or(Some(None), |it| self.analysis.parse(it).map(Some))?;
            Some((keys.get(name.as_str()).copied().or_else(guard)?, fact))
        };
        changes.iter().map(change).collect()
    }
}

/// Without the numbers that make its names unique, but for those of the `kept` names.
pub(crate) fn plain(text: &str, kept: &FxHashSet<String>) -> String {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_word = |c: char| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        !is_quoted && " ()-".contains(c)
    };
    let words = text.split_inclusive(ends_word).flat_map(|word| {
        let name = word.trim_end_matches([' ', ')']);
        match name.split_once('#').filter(|_| !name.starts_with('"') && !kept.contains(name)) {
            Some((bare, _)) => [bare, &word[name.len()..]],
            None => [word, ""],
        }
    });
    words.collect()
}
