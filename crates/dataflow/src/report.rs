//! Runs an analysis that is chosen by name, and writes its result as text: the states around each
//! statement for `sfun flow`, and the invariants of loops for certificates.
//!
//! An invariant is written as its changes to the state in which the loop is entered, so that its
//! size does not grow with the variables in scope. In constant propagation,
//!
//! ```text
//! var i = 0 in while i < n do i := i + 1 done
//! ```
//!
//! has one change: the fact about `i` is removed.
//!
//! Invariant: each key has a name of its own, so written changes can be read back and checked.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{ExprId, FileLattice, Site};
use sfun_levels::{Budget, Exhausted};

use crate::analyses::{Allowed, Busy, Constants, Levels};
use crate::analysis::Notation;
use crate::driver::{Driver, Failure, Patch};
use crate::program::{Command, Part, Program, Variable, without_name_numbers};
use crate::state::{Key, State};
use crate::typing::Typing;

/// The most facts that a report lists. Their number can grow with the square of a body's length.
const MAX_FACTS: usize = 2_000_000;

/// The name of a [`Key::Guard`] is this, followed by its depth.
const GUARD: &str = "condition ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Constants,
    Busy,
    Levels,
    Allowed,
}

/// How an invariant differs from the state in which its loop is entered. `None` removes a fact.
pub type Changes = BTreeMap<String, Option<String>>;

/// A state, as text.
#[derive(Debug, PartialEq, Eq)]
pub struct Facts {
    /// Each variable or expression, with its fact. The fact of a busy expression is empty.
    pub known: Vec<(String, String)>,
    /// The program-counter level, in the analyses that have one.
    pub context: Option<String>,
}

/// A statement with its type. A state is `None` where no run passes.
pub struct Typed {
    pub binding: usize,
    /// The statement's text runs from here to the end of `to`.
    pub from: Site,
    pub to: ExprId,
    pub before: Option<Facts>,
    pub after: Option<Facts>,
}

pub struct Report {
    /// The statements, in no particular order, or `None` if their facts are too many to list.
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
        Kind::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// Runs the analysis. It checks the invariants of loops if they are `given`, and else finds
    /// them.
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
    program.for_each_command(|command| {
        if let Command::Loop { at, .. } = command {
            loops.push(*at);
        }
    });
    loops.sort_unstable();
    let locals = program.body.locals.iter().map(|(id, _)| (id.into(), program.unique_name(id)));
    let shadowing = program.shadowing.iter().map(|&local| program.unique_name(local)).collect();
    let writer = Writer { analysis, shadowing, names: locals.chain(analysis.others()).collect() };
    let mut driver = Driver::new(program, analysis);
    if let Some(given) = given {
        let keys = writer.names.iter().map(|(key, name)| (name.as_str(), *key)).collect();
        // An invariant that cannot be read is left out, and the driver then rejects its loop.
        let read = |(&at, changes)| Some((at, writer.read(changes, &keys)?));
        driver = driver.checking(loops.iter().zip(given).filter_map(read).collect());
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

/// Converts between the states of an analysis and text.
struct Writer<'a, A> {
    analysis: &'a A,
    /// The unique name of each local and each [`Key::Other`].
    names: BTreeMap<Key, String>,
    /// The names that keep their number for people too, because they hide another local.
    shadowing: FxHashSet<String>,
}

impl<A: Notation> Writer<'_, A> {
    fn facts(
        &self,
        state: &State<A::Fact>,
        budget: &mut Budget,
    ) -> Result<Option<Facts>, Exhausted> {
        // Guards and temporaries have no entry in `names`, and are not listed.
        let named = state.facts().filter_map(|(key, fact)| {
            let name = without_name_numbers(self.names.get(&key)?, &self.shadowing);
            Some((name, self.analysis.show(fact)))
        });
        let facts = Facts {
            known: named.collect(),
            context: self.analysis.context(state).map(|level| self.analysis.show(&level)),
        };
        budget.spend(facts.known.len())?;
        Ok(state.is_reachable().then_some(facts))
    }

    fn changes(&self, patch: Patch<A::Fact>) -> Changes {
        let name = |key| match key {
            Key::Guard(depth) => format!("{GUARD}{depth}"),
            Key::Variable(Variable::Temporary(_)) => {
                unreachable!("no temporary lives from one round to the next")
            }
            Key::Variable(Variable::Local(_)) | Key::Other(_) => self.names[&key].clone(),
        };
        patch
            .into_iter()
            .map(|(key, fact)| (name(key), fact.map(|fact| self.analysis.show(&fact))))
            .collect()
    }

    /// The inverse of `changes`. `None` if a name or a fact means nothing.
    fn read(&self, changes: &Changes, keys: &FxHashMap<&str, Key>) -> Option<Patch<A::Fact>> {
        let change = |(name, fact): (&String, &Option<String>)| {
            let guard = || name.strip_prefix(GUARD)?.parse().ok().map(Key::Guard);
            let fact = match fact {
                Some(text) => Some(self.analysis.parse(text)?),
                None => None,
            };
            Some((keys.get(name.as_str()).copied().or_else(guard)?, fact))
        };
        changes.iter().map(change).collect()
    }
}
