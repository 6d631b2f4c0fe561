//! What is read from a text alone: its tree, and the names in each declaration. After an edit most
//! of that is taken over from before.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use sfun_syntax::{
    GreenNode, GreenNodeData, MAX_DECLARATIONS, MAX_FILE_BYTES, NodeOrToken, Parse, SyntaxKind,
    TextSize, likely_pieces,
};

use crate::mentions::{Mention, mentions_in};
use crate::{BYTES_WORTH_A_THREAD, Db, Name, Part, SourceFile, in_parallel};

#[derive(Debug)]
pub struct Reading {
    parse: Parse,
    pub(crate) declarations: Vec<Declaration>,
}

#[derive(Debug, Clone)]
pub(crate) struct Declaration {
    contents: Arc<Contents>,
    pub(crate) start: TextSize,
    pub(crate) is_malformed: bool,
}

#[derive(Debug)]
pub(crate) struct Contents {
    pub(crate) green: GreenNode,
    pub(crate) kind: SyntaxKind,
    /// Empty if the declaration has none.
    pub(crate) name: Name,
    pub(crate) continues_group: bool,
    /// Sorted by space and name.
    pub(crate) mentions: Box<[Mention]>,
}

impl std::ops::Deref for Declaration {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.contents
    }
}

impl Declaration {
    pub(crate) fn is_definition(&self) -> bool {
        self.kind == SyntaxKind::Definition
    }

    pub(crate) fn part(&self) -> Part {
        Part { green: self.green.clone(), is_malformed: self.is_malformed }
    }

    pub(crate) fn has_own_signature(&self) -> bool {
        self.green.children().any(|part| part.kind() == SyntaxKind::DoubleColon.into())
    }
}

impl Contents {
    fn of(green: &GreenNodeData) -> Contents {
        Contents {
            green: green.to_owned(),
            kind: green.kind().into(),
            name: declared_name(green).unwrap_or_default().into(),
            continues_group: green
                .children()
                .next()
                .is_some_and(|it| it.kind() == SyntaxKind::And.into()),
            mentions: mentions_in(green),
        }
    }
}

fn declared_name(declaration: &GreenNodeData) -> Option<&str> {
    let first = declaration.children().find_map(NodeOrToken::into_node)?;
    let name = first.children().next()?.into_token()?;
    (first.kind() == SyntaxKind::Binder.into()).then(|| name.text())
}

impl Reading {
    fn afresh(text: &str) -> Reading {
        Reading::of(sfun_syntax::parse(text), &[])
    }

    /// `None` if the text is short, too large, or has a syntax error. Each thread takes the next
    /// piece that is left, as the second may start late.
    fn in_pieces(text: &str) -> Option<Reading> {
        let pieces = (text.len() <= MAX_FILE_BYTES)
            .then(|| likely_pieces(text, BYTES_WORTH_A_THREAD))
            .filter(|it| it.len() > 1)?;
        let (next, declared) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let take = || {
            let index = next.fetch_add(1, Relaxed);
            let piece = Reading::afresh(pieces.get(index)?);
            let earlier = declared.fetch_add(piece.declarations.len(), Relaxed);
            // The text will be read as one anyway, so neither thread takes more.
            if earlier > MAX_DECLARATIONS || !piece.parse.errors().is_empty() {
                next.store(pieces.len(), Relaxed);
                return None;
            }
            Some((index, piece))
        };
        let take_all = || Vec::from_iter(std::iter::from_fn(take));
        let (mut read, others) = in_parallel(take_all, take_all);
        read.extend(others.unwrap_or_default());
        if read.len() < pieces.len() {
            return None;
        }
        read.sort_unstable_by_key(|it| it.0);
        let parse = Parse::joined(&Vec::from_iter(read.iter().map(|it| &it.1.parse)))?;
        let (mut declarations, mut start) = (Vec::new(), TextSize::default());
        for (index, piece) in read {
            let moved = |it: Declaration| Declaration { start: it.start + start, ..it };
            declarations.extend(piece.declarations.into_iter().map(moved));
            start += TextSize::of(pieces[index]);
        }
        Some(Reading { parse, declarations })
    }

    /// Those of `earlier` that `parse` shares are at the same distance from its start or its end.
    fn of(parse: Parse, earlier: &[Declaration]) -> Reading {
        let count = parse.green().children().filter(|it| it.as_node().is_some()).count();
        let (mut declarations, mut start) = (Vec::with_capacity(count), TextSize::default());
        for child in parse.green().children() {
            if let NodeOrToken::Node(green) = child {
                let places =
                    [declarations.len(), (earlier.len() + declarations.len()).wrapping_sub(count)];
                let known = places
                    .iter()
                    .filter_map(|&it| earlier.get(it))
                    .find(|it| std::ptr::eq(&*it.green, green));
                let contents =
                    known.map_or_else(|| Arc::new(Contents::of(green)), |it| it.contents.clone());
                declarations.push(Declaration { contents, start, is_malformed: false });
            }
            start += child.text_len();
        }
        for index in parse.errors().iter().filter_map(|error| error.declaration) {
            declarations[index].is_malformed = true;
        }
        Reading { parse, declarations }
    }
}

/// What `file` would be read as if it had `text`. Set with that text, it saves reading it afresh.
pub fn reading_after_edit(db: &dyn Db, file: SourceFile, text: &str) -> Arc<Reading> {
    let old = reading(db, file);
    Arc::new(Reading::of(old.parse.edited(file.text(db), text), &old.declarations))
}

#[salsa::tracked(no_eq, returns(deref))]
pub(crate) fn reading(db: &dyn Db, file: SourceFile) -> Arc<Reading> {
    let text = file.text(db);
    let read = || Reading::in_pieces(text).unwrap_or_else(|| Reading::afresh(text));
    file.known_reading(db).clone().unwrap_or_else(|| Arc::new(read()))
}

pub fn parse(db: &dyn Db, file: SourceFile) -> &Parse {
    &reading(db, file).parse
}

pub(crate) fn declarations(db: &dyn Db, file: SourceFile) -> &[Declaration] {
    &reading(db, file).declarations
}
