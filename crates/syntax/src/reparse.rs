//! Parses an edited text by parsing only the declarations around the edit.
//!
//! Where a declaration starts can depend on text far away, but only across an error. So the part
//! that is parsed again holds all errors, and at each end a declaration that the edit leaves alone.
//! If those two come out as they were, so would all beyond them.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};

use crate::{MAX_DECLARATIONS, MAX_FILE_BYTES, Parse, SyntaxKind, parse};

struct Declaration<'a> {
    green: &'a GreenNodeData,
    range: Range<usize>,
    /// Its place among the nodes and tokens of the file.
    child: usize,
}

impl Declaration<'_> {
    /// Whether it starts at the margin, and neither continues a group nor lets one continue.
    fn stands_alone(&self, text: &str) -> bool {
        use SyntaxKind::*;
        let first = self.green.children().next().map(|it| SyntaxKind::from(it.kind()));
        matches!(self.green.kind().into(), Definition | TypeDefinition)
            && matches!(first, Some(Binder | Fun | Type))
            && text[..self.range.start].ends_with(['\n', '\r'])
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
    const STRIDE: usize = 64;
    let same = |(a, b): &(&[u8], &[u8])| a == b;
    let start =
        STRIDE * old.chunks_exact(STRIDE).zip(new.chunks_exact(STRIDE)).take_while(same).count();
    let start = start + old[start..].iter().zip(&new[start..]).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[start..], &new[start..]);
    let kept =
        STRIDE * old.rchunks_exact(STRIDE).zip(new.rchunks_exact(STRIDE)).take_while(same).count();
    let ends = old.iter().rev().zip(new.iter().rev()).skip(kept);
    start..start + old.len() - kept - ends.take_while(|(a, b)| a == b).count()
}

impl Parse {
    /// The same as [`parse`] of `new`, where this is that of `old`. Other declarations are shared.
    pub fn edited(&self, old: &str, new: &str) -> Parse {
        self.in_part(old, new).unwrap_or_else(|| parse(new))
    }

    fn in_part(&self, old: &str, new: &str) -> Option<Parse> {
        let all = declarations(self);
        let Range { mut start, mut end } = changed(old.as_bytes(), new.as_bytes());
        for error in &self.errors {
            let spoilt = &all[error.declaration?].range;
            (start, end) = (start.min(spoilt.start), end.max(spoilt.end));
        }
        let first = all.iter().rposition(|it| it.range.end < start && it.stands_alone(old));
        let last = all.iter().position(|it| it.range.start > end && it.stands_alone(old));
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
        let spliced =
            children().take(before).chain(part.green.children()).chain(children().skip(after));
        let spliced: Vec<_> = spliced.map(|it: NodeOrToken<_, _>| it.to_owned()).collect();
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
        Some(Parse { green: GreenNode::new(SyntaxKind::SourceFile.into(), spliced), errors })
    }
}
