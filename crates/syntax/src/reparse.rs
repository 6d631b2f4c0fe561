//! Puts a tree together from parts: an edit with what is around it, or two halves.
//!
//! Where a declaration starts can depend on text far away, but only across an error. So the part
//! that is parsed again holds all errors, and at each end a declaration that the edit leaves alone.
//! If those two come out as they were, so would all beyond them.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

use crate::{MAX_DECLARATIONS, MAX_FILE_BYTES, Parse, SyntaxKind, parse};

struct Declaration<'a> {
    green: &'a GreenNodeData,
    range: Range<usize>,
    /// Its place among the nodes and tokens of the file.
    child: usize,
}

impl Declaration<'_> {
    /// Whether, at the margin, it neither continues a group nor lets one continue.
    fn is_independent(&self) -> bool {
        use SyntaxKind::*;
        let first = self.green.children().next().map(|it| SyntaxKind::from(it.kind()));
        matches!(self.green.kind().into(), Definition | TypeDefinition)
            && matches!(first, Some(Binder | Fun | Type))
    }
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

/// A place near the middle of `text` at which its halves can probably be [joined](Parse::joined).
pub fn likely_seam(text: &str) -> Option<usize> {
    let middle = text.floor_char_boundary(text.len() / 2);
    let starts_alone = |&start: &usize| {
        let line = text[start..].lines().next().unwrap_or_default();
        line.starts_with(char::is_lowercase)
            && declarations(&parse(line)).first().is_some_and(Declaration::is_independent)
            && line.contains('=')
    };
    text[middle..].match_indices('\n').map(|it| middle + it.0 + 1).take(1_000).find(starts_alone)
}

impl Parse {
    /// The same as [`parse`] of two texts in a row, if their own trees are enough to tell.
    pub fn joined(&self, second: &Parse) -> Option<Parse> {
        let (before, after) = (declarations(self), declarations(second));
        let gap = self.green.children().next_back()?.into_token()?;
        let length = self.green.text_len().checked_add(second.green.text_len())?;
        let fits = self.errors.len() + second.errors.len() == 0
            && gap.kind() == SyntaxKind::Whitespace.into()
            && gap.text().ends_with('\n')
            && after.first().is_some_and(|it| it.child == 0 && it.is_independent())
            && before.len() + after.len() <= MAX_DECLARATIONS
            && usize::from(length) <= MAX_FILE_BYTES;
        let children = self.green.children().chain(second.green.children());
        fits.then(|| Parse { green: file_of(children), errors: Vec::new() })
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
            all[index].is_independent() && old[..all[index].range.start].ends_with(['\n', '\r'])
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
