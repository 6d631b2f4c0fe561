//! A diagnostic as plain data. `P` is the kind of place that it points at.

use salsa::SalsaValue;
use sfun_hir::{Db, Item, SourceFile, Span, outline};
use sfun_syntax::TextRange;

use crate::code::Code;

/// A range of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: SourceFile,
    pub range: TextRange,
}

/// A place relative to an item. It stays the same when the item moves, so cached diagnostics stay
/// valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, SalsaValue)]
pub(crate) struct Place<'db> {
    pub(crate) item: Item<'db>,
    pub(crate) span: Span,
}

/// A diagnostic whose places are relative to items. Queries cache this form.
pub(crate) type ItemDiagnostic<'db> = Diagnostic<Place<'db>>;

impl Place<'_> {
    pub(crate) fn locate(self, db: &dyn Db) -> Location {
        let file = self.item.file(db);
        Location { file, range: outline(db, file).range(self.item, self.span) }
    }
}

impl Note<Place<'_>> {
    pub(crate) fn locate(self, db: &dyn Db) -> Note {
        Note { location: self.location.locate(db), message: self.message }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Diagnostic<P = Location> {
    pub code: Code,
    /// What happened.
    pub message: String,
    pub location: P,
    /// Why, in a few words for under the location.
    pub label: Option<String>,
    /// The other places that a reader must see.
    pub related: Vec<Note<P>>,
    /// What to do.
    pub help: Option<String>,
    pub leak: Option<Leak<P>>,
    /// Best first.
    pub fixes: Vec<Fix<P>>,
}

/// A sentence about a place.
#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Note<P = Location> {
    pub location: P,
    pub message: String,
}

/// The details that only the diagnostic of a leak has.
#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Leak<P = Location> {
    /// The name of the level that arrives.
    pub from: String,
    /// The name of the highest level that is allowed.
    pub to: String,
    pub heuristic: Heuristic,
    /// Where the excess level enters the declaration.
    pub because: Vec<P>,
    /// The steps that the secret takes, from source to sink.
    pub trace: Vec<Note<P>>,
    /// Where else the mistake may be, if not at the location or its first `because`. Best first.
    pub suspects: Vec<Note<P>>,
}

#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Fix<P = Location> {
    pub title: String,
    /// The edits do not overlap.
    pub edits: Vec<Edit<P>>,
    /// The fix almost surely says what the author meant, so an editor may offer it on one key.
    pub is_preferred: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, SalsaValue)]
pub struct Edit<P = Location> {
    pub location: P,
    pub text: String,
}

impl<P> Fix<P> {
    pub fn replace(title: String, location: P, text: impl Into<String>) -> Fix<P> {
        Fix { title, edits: vec![Edit { location, text: text.into() }], is_preferred: false }
    }

    pub(crate) fn preferred(self) -> Fix<P> {
        Fix { is_preferred: true, ..self }
    }
}

impl<P: Copy> Diagnostic<P> {
    pub fn new(code: Code, location: P, message: impl Into<String>) -> Diagnostic<P> {
        Diagnostic {
            code,
            message: message.into(),
            location,
            label: None,
            related: Vec::new(),
            help: None,
            leak: None,
            fixes: Vec::new(),
        }
    }

    pub(crate) fn with_label(self, label: impl Into<String>) -> Diagnostic<P> {
        Diagnostic { label: Some(label.into()), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Diagnostic<P> {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub(crate) fn with_related(mut self, location: P, message: impl Into<String>) -> Diagnostic<P> {
        self.related.push(Note { location, message: message.into() });
        self
    }

    pub(crate) fn with_fix(mut self, fix: Fix<P>) -> Diagnostic<P> {
        self.fixes.push(fix);
        self
    }

    /// The same diagnostic, with each place converted.
    pub(crate) fn map<Q>(&self, place: impl Fn(P) -> Q) -> Diagnostic<Q> {
        let notes = |notes: &[Note<P>]| {
            let convert = |note: &Note<P>| Note {
                location: place(note.location),
                message: note.message.clone(),
            };
            notes.iter().map(convert).collect()
        };
        let edit =
            |edit: &Edit<P>| Edit { location: place(edit.location), text: edit.text.clone() };
        let fix = |fix: &Fix<P>| Fix {
            title: fix.title.clone(),
            edits: fix.edits.iter().map(edit).collect(),
            is_preferred: fix.is_preferred,
        };
        Diagnostic {
            code: self.code,
            message: self.message.clone(),
            location: place(self.location),
            label: self.label.clone(),
            related: notes(&self.related),
            help: self.help.clone(),
            leak: self.leak.as_ref().map(|leak| Leak {
                from: leak.from.clone(),
                to: leak.to.clone(),
                heuristic: leak.heuristic,
                because: leak.because.iter().map(|&because| place(because)).collect(),
                trace: notes(&leak.trace),
                suspects: notes(&leak.suspects),
            }),
            fixes: self.fixes.iter().map(fix).collect(),
        }
    }
}

/// The kind of heuristic that settled the blame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heuristic {
    Dependency,
    Sibling,
    Majority,
    Trust,
    Earliest,
}

impl Heuristic {
    pub fn as_str(self) -> &'static str {
        match self {
            Heuristic::Dependency => "dependency",
            Heuristic::Sibling => "sibling",
            Heuristic::Majority => "majority",
            Heuristic::Trust => "trust",
            Heuristic::Earliest => "earliest",
        }
    }
}
