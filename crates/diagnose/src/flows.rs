//! Where a value gets its level from, and where it goes, whether or not anything leaks.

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

/// More are not told, as each costs a search of its own.
const MAX_WAYS: usize = 100;

#[derive(Debug, PartialEq, Eq)]
pub struct Flows {
    pub subject: Location,
    /// The answer in a sentence.
    pub summary: String,
    /// Each has its steps in the order in which the value takes them. The shortest come first.
    pub ways: Vec<Vec<Note>>,
}

impl<'db> Subject<'db> {
    fn note(&self, message: String) -> Note {
        Note { location: self.view.place(self.site).locate(self.view.db), message }
    }

    fn tell(&self, way: &Way<'db>) -> Vec<Note> {
        let db = self.view.db;
        let steps =
            steps::describe(&View::new(db, way.home), &Route::through(db, way.hops.clone()));
        steps.into_iter().chain(way.last_step.clone()).map(|step| step.locate(db)).collect()
    }

    fn answer(
        &self,
        program: &Program<'_, 'db>,
        summary: String,
        ways: Vec<Vec<Note>>,
        is_complete: bool,
    ) -> Flows {
        let rest = match is_complete {
            _ if program.has_errors_around(self.view.item.file(self.view.db)) => {
                " An error in the program may hide more."
            }
            true => "",
            false => " The search stopped early, so there may be more.",
        };
        Flows { subject: self.note(String::new()).location, summary: summary + rest, ways }
    }
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Why the value `at` is secret. A parameter is followed to its callers among `files`.
pub fn sources(db: &dyn Db, files: &[SourceFile], at: Location) -> Option<Flows> {
    let subject = Subject::at(db, files, at, Direction::Sources)?;
    let Subject { view, name, starts, own, inside, .. } = &subject;
    let program = Program::new(db, files);
    let found = find_sources(&program, starts.iter().copied());
    let (own, lattice) = (*own, view.lattice);
    let is = match (own, lattice.leq(*inside, own)) {
        (Level::BOTTOM, true) if found.depends_on_callers || found.count() > 0 => {
            "is as secret as its callers make it".to_owned()
        }
        (_, true) => format!("is {}", lattice.name(own)),
        (_, false) => format!(
            "is {}, and holds or gives something {}",
            lattice.name(own),
            lattice.name(*inside)
        ),
    };
    let because = match found.count() {
        0 if *inside != Level::BOTTOM => "Its type says so.".to_owned(),
        0 => "No secret reaches it, unless one is declassified on the way.".to_owned(),
        sources => format!("It is reached from {}.", count(sources, "source")),
    };
    let tell = |&source: &Source<'_>| {
        let state = source
            .edge
            .is_none()
            .then(|| state_of(&View::new(db, source.item), "it may be anything that is stored in"));
        let steps =
            state.map(|it| it.locate(db)).into_iter().chain(subject.tell(&found.way(source)));
        let (mut steps, end) =
            (steps.collect::<Vec<_>>(), subject.note(format!("it reaches {name}")));
        steps.extend(steps.last().is_none_or(|last| last.location != end.location).then_some(end));
        steps
    };
    let ways = found.sources.iter().take(MAX_WAYS).map(tell).collect();
    Some(subject.answer(
        &program,
        format!("{name} {is}. {because}"),
        ways,
        found.is_complete && found.count() <= MAX_WAYS,
    ))
}

/// Where the value `at` is printed, declassified, stored or limited, in any of `files`.
pub fn destinations(db: &dyn Db, files: &[SourceFile], at: Location) -> Option<Flows> {
    let subject = Subject::at(db, files, at, Direction::Destinations)?;
    let Subject { name, starts, .. } = &subject;
    let program = Program::new(db, files);
    let (found, is_complete) = forward::ends(&program, starts.iter().copied(), MAX_WAYS);
    let summary = match found.len() {
        0 => format!("{name} is not printed, declassified, stored or limited anywhere."),
        places => format!("{name} goes to {}.", count(places, "place")),
    };
    let tell = |way| {
        let start = subject.note(format!("{name} starts here"));
        let mut steps = subject.tell(way);
        steps.drain(..usize::from(steps.len() > 1 && steps[0].location == start.location));
        [start].into_iter().chain(steps).collect()
    };
    Some(subject.answer(&program, summary, found.iter().map(tell).collect(), is_complete))
}
