//! Finds where a value gets its level from, and where it goes, whether or not anything leaks.
//!
//! ```text
//! pin :: Int^High
//! isRight guess = guess == pin
//! main = print (declassify (isRight 1234) Low)
//! ```
//!
//! The source of `isRight 1234` is the signature of `pin`, and the destination of `pin` is the
//! `declassify`. [`subject`] turns a position into level variables. [`backward`] and [`forward`]
//! search from them, by a [`walk`] over the constraint graphs that [`program`] connects. This file
//! words the results, with the same steps as the trace of a leak.

pub(crate) mod audit;
mod backward;
mod forward;
mod program;
mod subject;
mod walk;
mod way;

use sfun_hir::{Db, SourceFile};
use sfun_lattice::Level;

use self::backward::{Source, find_sources};
use self::program::Program;
use self::subject::{Direction, Subject};
use self::way::{Way, state_of};
use crate::diagnostic::{Location, Note};
use crate::leak::path::route::Route;
use crate::leak::trace::steps;
use crate::view::View;

/// How many ways are told. Each costs a search of its own, for the passages through functions.
const MAX_WAYS: usize = 100;

/// The sources or the destinations of a value.
#[derive(Debug, PartialEq, Eq)]
pub struct Flows {
    pub subject: Location,
    /// The answer in a sentence.
    pub summary: String,
    /// The ways, shortest first. Each has its steps in the order in which the value takes them.
    pub ways: Vec<Vec<Note>>,
}

impl<'db> Subject<'db> {
    fn note(&self, message: String) -> Note {
        Note { location: self.view.place(self.site).locate(self.view.db), message }
    }

    /// The steps of `way`.
    fn tell(&self, way: &Way<'db>) -> Vec<Note> {
        let db = self.view.db;
        let steps =
            steps::describe(&View::new(db, way.home), &Route::through(db, way.hops.clone()));
        steps.into_iter().chain(way.last_step.clone()).map(|step| step.locate(db)).collect()
    }

    /// Adds to the `summary` a warning if `ways` may not be all.
    fn answer(
        &self,
        program: &Program<'_, 'db>,
        summary: String,
        ways: Vec<Vec<Note>>,
        is_complete: bool,
    ) -> Flows {
        let warning = match is_complete {
            _ if program.has_errors_around(self.view.item.file(self.view.db)) => {
                " An error in the program may hide more."
            }
            true => "",
            false => " The search stopped early, so there may be more.",
        };
        Flows { subject: self.note(String::new()).location, summary: summary + warning, ways }
    }
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Why the value `at` is secret. A parameter is followed to its callers among `files`.
pub fn sources(db: &dyn Db, files: &[SourceFile], at: Location) -> Option<Flows> {
    let subject = Subject::at(db, files, at, Direction::Sources)?;
    let Subject { ref view, ref name, ref starts, outer_level, inner_level, .. } = subject;
    let lattice = view.lattice;
    let program = Program::new(db, files);
    let search = find_sources(&program, starts.iter().copied());
    let predicate = match (outer_level, lattice.leq(inner_level, outer_level)) {
        // A parameter has the bottom level in its own function, whatever it is given.
        (Level::BOTTOM, true) if search.depends_on_callers || search.count() > 0 => {
            "is as secret as its callers make it".to_owned()
        }
        (_, true) => format!("is {}", lattice.name(outer_level)),
        (_, false) => format!(
            "is {}, and holds or gives something {}",
            lattice.name(outer_level),
            lattice.name(inner_level)
        ),
    };
    let because = match search.count() {
        0 if inner_level != Level::BOTTOM => "Its type says so.".to_owned(),
        0 => "No secret reaches it, unless one is declassified on the way.".to_owned(),
        sources => format!("It is reached from {}.", count(sources, "source")),
    };
    let tell = |&source: &Source<'_>| {
        let mut steps = Vec::new();
        if source.edge.is_none() {
            let state =
                state_of(&View::new(db, source.item), "it may be anything that is stored in");
            steps.push(state.locate(db));
        }
        steps.extend(subject.tell(&search.way(source)));
        let end = subject.note(format!("it reaches {name}"));
        if steps.last().is_none_or(|last| last.location != end.location) {
            steps.push(end);
        }
        steps
    };
    let ways = search.sources.iter().take(MAX_WAYS).map(tell).collect();
    let is_complete = search.is_complete && search.count() <= MAX_WAYS;
    Some(subject.answer(&program, format!("{name} {predicate}. {because}"), ways, is_complete))
}

/// Where the value `at` is printed, declassified, stored or limited, in any of `files`.
pub fn destinations(db: &dyn Db, files: &[SourceFile], at: Location) -> Option<Flows> {
    let subject = Subject::at(db, files, at, Direction::Destinations)?;
    let Subject { name, starts, .. } = &subject;
    let program = Program::new(db, files);
    let (ways, is_complete) =
        forward::find_destinations(&program, starts.iter().copied(), MAX_WAYS);
    let summary = match ways.len() {
        0 => format!("{name} is not printed, declassified, stored or limited anywhere."),
        places => format!("{name} goes to {}.", count(places, "place")),
    };
    let tell = |way| {
        let start = subject.note(format!("{name} starts here"));
        let mut steps = subject.tell(way);
        if steps.len() > 1 && steps[0].location == start.location {
            steps.remove(0);
        }
        [start].into_iter().chain(steps).collect()
    };
    Some(subject.answer(&program, summary, ways.iter().map(tell).collect(), is_complete))
}
