//! What an edit must leave as it is in one file, as data that outlives the database it came from.

use rustc_hash::FxHashMap;
use sfun_diagnose::{Code, Location, Severity, file_verdicts};
use sfun_hir::{Db, SourceFile, parse};
use sfun_syntax::{SyntaxKind, TextRange, TextSize};

use crate::occurrences;
use crate::symbol::Symbol;

pub(super) struct Survey {
    /// Those that mean something, in the order of the text.
    pub(super) names: Vec<Named>,
    /// The errors, and the warnings that a name hides another.
    pub(super) problems: Vec<Problem>,
    pub(super) comments: Vec<Comment>,
    /// Where each top-level declaration starts.
    pub(super) declarations: Vec<TextSize>,
}

pub(super) struct Named {
    pub(super) range: TextRange,
    pub(super) sort: Sort,
    /// `None` for what is built in.
    pub(super) declaration: Option<Location>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// A field or a method.
    Member,
    Level,
    Other,
}

pub(super) struct Problem {
    pub(super) code: Code,
    pub(super) message: String,
    pub(super) start: TextSize,
}

pub(super) struct Comment {
    pub(super) range: TextRange,
    pub(super) line_start: TextSize,
    /// The code before it on its line.
    pub(super) follows: Option<TextRange>,
}

impl Survey {
    /// `original` gives the file that one of `db` stands for.
    pub(super) fn of(
        db: &dyn Db,
        file: SourceFile,
        original: impl Fn(SourceFile) -> SourceFile,
    ) -> Survey {
        let counts = |code: Code| code.severity() == Severity::Error || code == Code::LintShadowed;
        let problems = file_verdicts(db, file).into_iter().filter(|it| counts(it.code)).map(|it| {
            Problem { code: it.code, message: it.message, start: it.location.range.start() }
        });
        let declarations = parse(db, file).syntax().children().map(|it| it.text_range().start());
        Survey {
            problems: problems.collect(),
            names: names(db, file, original),
            comments: comments(db, file),
            declarations: declarations.collect(),
        }
    }
}

fn names(db: &dyn Db, file: SourceFile, original: impl Fn(SourceFile) -> SourceFile) -> Vec<Named> {
    let meaning = |symbol: &Symbol<'_>| {
        let sort = match symbol {
            Symbol::Level(..) => Sort::Level,
            _ if symbol.is_member(db) => Sort::Member,
            _ => Sort::Other,
        };
        let declaration = symbol.family(db).declaration(db);
        (sort, declaration.map(|at| Location { file: original(at.file), ..at }))
    };
    let mut known = FxHashMap::default();
    let all = occurrences::in_items(db, file, |_| true).into_iter();
    let named = all.filter(|it| it.symbol != Symbol::Module(None)).map(|found| {
        let (sort, declaration) = *known.entry(found.symbol).or_insert_with_key(meaning);
        Named { range: found.range, sort, declaration }
    });
    named.collect()
}

fn comments(db: &dyn Db, file: SourceFile) -> Vec<Comment> {
    let tokens = parse(db, file).syntax().descendants_with_tokens();
    let (mut found, mut line_start, mut follows) = (Vec::new(), TextSize::default(), None);
    for token in tokens.filter_map(|it| it.into_token()) {
        let range = token.text_range();
        match token.kind() {
            SyntaxKind::Whitespace => {}
            kind if kind.is_trivia() => found.push(Comment { range, line_start, follows }),
            _ => follows = Some(range),
        }
        if let Some(at) = token.text().rfind(['\n', '\r']) {
            (line_start, follows) = (range.start() + TextSize::new(at as u32 + 1), None);
        }
    }
    found
}
