//! Puts a tree together from parts: an edit with what is around it, or the pieces of a long text.
//!
//! Where a declaration starts can depend on text far away, but only across an error. So the part
//! that is parsed again holds all errors, and at each end a declaration that the edit leaves alone.
//! If those two come out as they were, so would all beyond them.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

use crate::boundaries::declaration_starts;
use crate::lexer::lex;
use crate::{MAX_DECLARATIONS, MAX_FILE_BYTES, Parse, SyntaxKind, parse};

struct Declaration<'a> {
    green: &'a GreenNodeData,
    range: Range<usize>,
    /// Its place among the nodes and tokens of the file.
    child: usize,
}

/// Whether, at the margin, it neither continues a group nor lets one continue.
fn is_independent(declaration: &GreenNodeData) -> bool {
    use SyntaxKind::*;
    let first = declaration.children().next().map(|it| SyntaxKind::from(it.kind()));
    matches!(declaration.kind().into(), Definition | TypeDefinition)
        && matches!(first, Some(Binder | Fun | Type))
}

/// The first tokens of a text are taken for a declaration in any case. Elsewhere they must look it.
fn starts_a_declaration(text: &str) -> bool {
    declaration_starts(&lex(text).0).first() == Some(&true)
}

fn declarations(parse: &Parse) -> Vec<Declaration<'_>> {
    let mut end = 0;
    let placed = parse.green.children().enumerate().filter_map(|(child, it)| {
        let start = end;
        end += usize::from(it.text_len());
        Some(Declaration { green: it.into_node()?, range: start..end, child })
    });
    placed.collect()
}

/// The bytes of `old` that are not in `new`. It may start or end inside a character.
fn changed(old: &[u8], new: &[u8]) -> Range<usize> {
    const STRIDE: usize = 256;
    let same = |(a, b): &(&[u8], &[u8])| a == b;
    let start =
        STRIDE * old.chunks_exact(STRIDE).zip(new.chunks_exact(STRIDE)).take_while(same).count();
    let start = start + old[start..].iter().zip(&new[start..]).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[start..], &new[start..]);
    let kept =
        STRIDE * old.rchunks_exact(STRIDE).zip(new.rchunks_exact(STRIDE)).take_while(same).count();
    let ends = old[..old.len() - kept].iter().rev().zip(new[..new.len() - kept].iter().rev());
    start..start + old.len() - kept - ends.take_while(|(a, b)| a == b).count()
}

type Child<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// The children of `new`, with those of `old` in place of equal ones. Later comparisons are then of
/// pointers.
fn sharing<'a>(old: &[Declaration<'a>], new: &'a Parse) -> Vec<Child<'a>> {
    let (mut children, found) = (Vec::from_iter(new.green.children()), declarations(new));
    let from_both_ends = old.iter().zip(&found).chain(old.iter().rev().zip(found.iter().rev()));
    for (old, new) in from_both_ends.filter(|(old, new)| old.green == new.green) {
        children[new.child] = NodeOrToken::Node(old.green);
    }
    children
}

fn file_of<'a>(children: impl IntoIterator<Item = Child<'a>>) -> GreenNode {
    let owned: Vec<_> = children.into_iter().map(|it| it.to_owned()).collect();
    GreenNode::new(SyntaxKind::SourceFile.into(), owned)
}

/// Cuts `text` about every `size` bytes, where the pieces can probably be [joined](Parse::joined).
pub fn likely_pieces(text: &str, size: usize) -> Vec<&str> {
    const MAX_LINES_TRIED: usize = 100;
    let starts_alone = |line: &str| {
        line.starts_with(char::is_lowercase)
            && starts_a_declaration(line)
            && declarations(&parse(line)).first().is_some_and(|it| is_independent(it.green))
    };
    let (mut pieces, mut start, mut next) = (Vec::new(), 0, 0);
    while next + size < text.len() {
        next = text.ceil_char_boundary(next + size);
        // The first may be half a line.
        for (index, line) in text[next..].split_inclusive('\n').take(MAX_LINES_TRIED).enumerate() {
            if index > 0 && starts_alone(line) {
                pieces.push(&text[std::mem::replace(&mut start, next)..next]);
                break;
            }
            next += line.len();
        }
    }
    pieces.push(&text[start..]);
    pieces
}

impl Parse {
    /// The same as [`parse`] of the texts in a row, if their own trees are enough to tell.
    pub fn joined(pieces: &[&Parse]) -> Option<Parse> {
        let meet = |[first, second]: &[&Parse; 2]| {
            let gap = first.green.children().next_back().and_then(NodeOrToken::into_token);
            let next = second.green.children().next().and_then(NodeOrToken::into_node);
            gap.is_some_and(|it| {
                it.kind() == SyntaxKind::Whitespace.into() && it.text().ends_with('\n')
            }) && next.is_some_and(|it| is_independent(it) && starts_a_declaration(&it.to_string()))
        };
        let children = || pieces.iter().flat_map(|it| it.green.children());
        let length: usize = pieces.iter().map(|it| usize::from(it.green.text_len())).sum();
        let fits = pieces.iter().all(|it| it.errors.is_empty())
            && pieces.array_windows().all(meet)
            && children().filter(|it| it.as_node().is_some()).count() <= MAX_DECLARATIONS
            && length <= MAX_FILE_BYTES;
        fits.then(|| Parse { green: file_of(children()), errors: Vec::new() })
    }

    /// The same as [`parse`] of `new`, where this is that of `old`. Other declarations are shared.
    pub fn edited(&self, old: &str, new: &str) -> Parse {
        let all = declarations(self);
        // What is typed between two declarations often continues the first.
        (0..2).find_map(|spare| self.in_part(&all, old, new, spare)).unwrap_or_else(|| {
            let whole = parse(new);
            Parse { green: file_of(sharing(&all, &whole)), errors: whole.errors }
        })
    }

    /// Takes in `spare` more declarations at each end than it must.
    fn in_part(
        &self,
        all: &[Declaration<'_>],
        old: &str,
        new: &str,
        spare: usize,
    ) -> Option<Parse> {
        let Range { mut start, mut end } = changed(old.as_bytes(), new.as_bytes());
        for error in &self.errors {
            let spoilt = &all[error.declaration?].range;
            (start, end) = (start.min(spoilt.start), end.max(spoilt.end));
        }
        let stands_alone = |&index: &usize| {
            is_independent(all[index].green)
                && old[..all[index].range.start].ends_with(['\n', '\r'])
        };
        let above = 0..all.partition_point(|it| it.range.end < start);
        let below = all.partition_point(|it| it.range.start <= end)..all.len();
        let first = above.rev().filter(stands_alone).nth(spare);
        let last = below.filter(stands_alone).nth(spare);
        let from = first.map_or(0, |it| all[it].range.start);
        let rest = last.map_or(0, |it| old.len() - all[it].range.end);
        let part = parse(new.get(from..new.len() - rest).filter(|_| new.len() <= MAX_FILE_BYTES)?);

        let found = declarations(&part);
        let is_kept = |old: Option<usize>, index: usize| {
            let has_error =
                part.errors.iter().any(|it| it.declaration.is_none_or(|it| it == index));
            old.is_none_or(|old| {
                !has_error && found.get(index).is_some_and(|it| it.green == all[old].green)
            })
        };
        let ends_with_it = last.is_none() || found.last()?.range.end == new.len() - rest - from;
        if !is_kept(first, 0)
            || !is_kept(last, found.len().saturating_sub(1))
            || !ends_with_it
            || all.len() + found.len() > MAX_DECLARATIONS
        {
            return None;
        }
        let children = || self.green.children();
        let (before, after) = (
            first.map_or(0, |it| all[it].child),
            last.map_or(children().len(), |it| all[it].child + 1),
        );
        let replaced = &all[first.unwrap_or(0)..last.map_or(all.len(), |it| it + 1)];
        let spliced =
            children().take(before).chain(sharing(replaced, &part)).chain(children().skip(after));
        let mut errors = part.errors.clone();
        let moved = |range: &mut TextRange| *range += TextSize::new(from as u32);
        for error in &mut errors {
            error.declaration = error.declaration.map(|it| it + first.unwrap_or(0));
            moved(&mut error.range);
            error
                .fix
                .iter_mut()
                .flat_map(|fix| &mut fix.edits)
                .for_each(|edit| moved(&mut edit.range));
        }
        Some(Parse { green: file_of(spliced), errors })
    }
}
