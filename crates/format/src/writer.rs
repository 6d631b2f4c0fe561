//! Writes the tokens in order. Each gap is written exactly once, so no comment is lost.

use pretty::{Arena, DocAllocator, DocBuilder};
use sfun_syntax::SyntaxKind::{self, *};
use sfun_syntax::{NodeOrToken, SyntaxNode, SyntaxToken};

use crate::gaps::{Comment, Gap, gaps};

pub(crate) type Doc<'a> = DocBuilder<'a, Arena<'a>>;
pub(crate) type Part = NodeOrToken<SyntaxNode, SyntaxToken>;

pub(crate) const INDENT: isize = 2;
/// What is nested deeper is not indented further, or the output could be quadratic.
const MAX_INDENTS: usize = 40;

pub(crate) fn parts(node: &SyntaxNode) -> impl Iterator<Item = Part> + use<> {
    node.children_with_tokens().filter(|part| !part.kind().is_trivia())
}

pub(crate) struct Writer<'a> {
    arena: &'a Arena<'a>,
    gaps: Vec<Gap>,
    /// How many tokens are written, and whether the gap after them is.
    written: usize,
    is_gap_written: bool,
    indents: usize,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(arena: &'a Arena<'a>, root: &SyntaxNode) -> Writer<'a> {
        Writer { arena, gaps: gaps(root), written: 0, is_gap_written: false, indents: 0 }
    }

    pub(crate) fn file(&mut self, root: &SyntaxNode) -> Doc<'a> {
        let mut doc = self.nil();
        for declaration in root.children() {
            doc += self.gap(self.arena.hardline(), true);
            doc += self.node(&declaration);
            doc += self.indented(Writer::comments_of_body);
        }
        doc + self.gap(self.arena.hardline(), true)
    }

    pub(crate) fn nil(&self) -> Doc<'a> {
        self.arena.nil()
    }

    /// With the usual space before it, unless its gap is written already.
    pub(crate) fn part(&mut self, part: &Part) -> Doc<'a> {
        let follows_name = matches!(part.kind(), ClassParameters | LevelArguments);
        let before = if follows_name { self.glue(false) } else { self.spacing() };
        before
            + match part {
                NodeOrToken::Node(node) => self.node(node),
                NodeOrToken::Token(token) => {
                    (self.written, self.is_gap_written) = (self.written + 1, false);
                    self.arena.text(token.text().to_owned())
                }
            }
    }

    pub(crate) fn all(&mut self, parts: &[Part]) -> Doc<'a> {
        parts.iter().fold(self.nil(), |doc, part| doc + self.part(part))
    }

    pub(crate) fn indented(&mut self, write: impl FnOnce(&mut Self) -> Doc<'a>) -> Doc<'a> {
        self.indents += 1;
        let doc = write(self);
        self.indents -= 1;
        doc.nest(self.indent())
    }

    fn indent(&self) -> isize {
        if self.indents < MAX_INDENTS { INDENT } else { 0 }
    }

    /// Whether the author ended a line before the token that is so far `ahead`.
    pub(crate) fn has_break(&self, ahead: usize) -> bool {
        self.gaps[self.written + ahead].has_break()
    }

    /// Whether the token that was written last opened its line.
    pub(crate) fn had_break(&self) -> bool {
        self.gaps[self.written - 1].breaks > 0
    }

    /// As [`Writer::line`], but only a comment or the width can force it.
    pub(crate) fn line_if_needed(&mut self) -> Doc<'a> {
        if self.gaps[self.written].comments.is_empty() {
            self.gap(self.arena.line(), false)
        } else {
            self.line()
        }
    }

    /// A place to break, which is otherwise a space.
    pub(crate) fn line(&mut self) -> Doc<'a> {
        self.line_forced_if(false)
    }

    pub(crate) fn line_forced_if(&mut self, is_forced: bool) -> Doc<'a> {
        let is_broken = is_forced || self.has_break(0);
        self.gap(if is_broken { self.arena.hardline() } else { self.arena.line() }, is_broken)
    }

    /// A place to break, which is otherwise nothing.
    pub(crate) fn seam(&mut self) -> Doc<'a> {
        match self.gaps[self.written].comments.is_empty() && !self.has_break(0) {
            true => self.gap(self.arena.line_(), false),
            false => self.line(),
        }
    }

    /// No place to break. Only a comment can end the line here.
    pub(crate) fn glue(&mut self, has_space: bool) -> Doc<'a> {
        let gap = &self.gaps[self.written];
        match (gap.comments.is_empty(), gap.has_break()) {
            // A line is indented as what follows its break is.
            (false, true) => self.indented(|w| w.line() + w.unmeasured("")),
            (is_bare, _) if !has_space && (is_bare || closes(gap.next)) => {
                self.gap(self.nil(), false)
            }
            _ => self.gap(self.arena.space(), false),
        }
    }

    fn spacing(&mut self) -> Doc<'a> {
        if self.is_gap_written {
            return self.nil();
        }
        self.glue(has_space(self.gaps[self.written - 1].next, self.gaps[self.written].next))
    }

    /// Before a closing bracket or word: the comments that belong to what it closes.
    pub(crate) fn last_comments(&mut self) -> Doc<'a> {
        if self.gaps[self.written].breaks > 0 { self.comments() } else { self.nil() }
    }

    /// After a declaration: those that are indented as its body is, and the next one is not.
    fn comments_of_body(&mut self) -> Doc<'a> {
        let gap = &mut self.gaps[self.written];
        let own =
            gap.comments.iter().take_while(|it| it.breaks_before == 0 || it.is_indented).count();
        let ends_line = gap.comments.get(own).is_some() || gap.breaks > 0 || gap.next == End;
        let own = if ends_line && !gap.is_next_indented { own } else { 0 };
        let comments = gap.comments.drain(..own).collect();
        self.write_comments(comments)
    }

    fn comments(&mut self) -> Doc<'a> {
        let comments = std::mem::take(&mut self.gaps[self.written].comments);
        self.write_comments(comments)
    }

    fn write_comments(&self, comments: Vec<Comment>) -> Doc<'a> {
        comments.into_iter().enumerate().fold(self.nil(), |doc, (index, comment)| {
            let before = match comment.breaks_before {
                _ if self.written == 0 && index == 0 => self.nil(),
                0 => self.unmeasured(" ".repeat(comment.spaces_before)),
                breaks => self.blank_line_if(breaks > 1) + self.arena.hardline(),
            };
            doc + before + self.unmeasured(comment.text)
        })
    }

    /// The comments, and then `separator`. One that `is_broken` keeps a blank line before it.
    fn gap(&mut self, separator: Doc<'a>, is_broken: bool) -> Doc<'a> {
        self.is_gap_written = true;
        let (gap, is_first) = (&self.gaps[self.written], self.written == 0);
        let after = match gap.next {
            _ if is_first && gap.comments.is_empty() => self.nil(),
            End => separator,
            // A comment that opens a line stays on it.
            _ if is_broken && gap.breaks == 0 && (gap.has_break() || is_first) => {
                self.arena.space()
            }
            _ => self.blank_line_if(is_broken && gap.breaks > 1) + separator,
        };
        self.comments() + after
    }

    /// Not a line break of the document, which would be indented.
    fn blank_line_if(&self, is_blank: bool) -> Doc<'a> {
        if is_blank { self.unmeasured("\n") } else { self.nil() }
    }

    /// A comment never makes the code beside it break.
    fn unmeasured(&self, text: impl Into<String>) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::OwnedText(text.into().into()));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }
}

fn has_space(before: SyntaxKind, after: SyntaxKind) -> bool {
    !matches!(before, OpenParen | OpenBracket | Dot | Caret) && !closes(after)
}

fn closes(token: SyntaxKind) -> bool {
    matches!(token, CloseParen | CloseBracket | Dot | Caret | Comma | Semicolon)
}
