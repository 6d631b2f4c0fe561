//! The edits that follow a keystroke: lines get the formatter's indentation, and a closing bracket
//! that the editor added goes once the user has typed their own.

mod brackets;

use sfun_diagnose::{Edit, Location};
use sfun_hir::{Db, NameProblem, SourceFile, item_body, outline, parse};
use sfun_syntax::SyntaxKind::{self, *};
use sfun_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize};

/// The keys after which the place of a line may be known. `e` ends `else` and `done`.
pub const TYPING_TRIGGERS: [char; 8] = ['\n', ' ', '|', ')', ']', '}', '=', 'e'];

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

struct Typing<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    text: &'db str,
    root: SyntaxNode,
}

/// `key` has just been typed, and the cursor is now at `offset`. In the order of the text.
pub(crate) fn edits_after(db: &dyn Db, file: SourceFile, offset: TextSize, key: char) -> Vec<Edit> {
    let typing = Typing { db, file, text: file.text(db), root: parse(db, file).syntax() };
    let mut edits = if key == '\n' { typing.after_enter(offset) } else { typing.in_line(offset) };
    if matches!(key, ')' | ']' | '}') {
        // After a comment at the top of the file, the surplus bracket is the first node.
        let first = || {
            typing.root.first_child().filter(|node| {
                typing.text[TextRange::new(offset, node.text_range().start())].trim().is_empty()
            })
        };
        let surplus = typing
            .declaration_before(offset)
            .or_else(first)
            .map(|own| brackets::surplus(&own, offset));
        edits.extend(surplus.into_iter().flatten().map(|range| typing.edit(range, String::new())));
    }
    edits
}

impl Typing<'_> {
    /// Indents the line that is finished, and the new one.
    fn after_enter(&self, cursor: TextSize) -> Vec<Edit> {
        let start = self.line_start(cursor);
        let Some(finished) = self.line_above(start) else { return Vec::new() };
        let mut edits = match self.text[finished].trim() {
            "" if self.is_in_comment(finished.start()) => Vec::new(),
            "" => Vec::from_iter(self.indent(finished.start(), 0)),
            _ if self.is_half_a_declaration(finished) => Vec::new(),
            _ => self.align(finished),
        };
        let rest = self.text[start.into()..].split(LINE_BREAKS).next().unwrap_or_default();
        // Brackets that the editor closed by itself move down with the cursor, and say nothing yet.
        // Nor does a name that is still being typed: `cl` may become `class`, or an argument.
        let typed = TextRange::new(start, cursor);
        let is_in_first_name = self.first_token(typed).is_some_and(|token| {
            matches!(token.kind(), LowerName | UpperName) && token.text_range().end() == cursor
        });
        let telling = if is_in_first_name { &rest[typed.len().into()..] } else { rest };
        let is_blank = telling.chars().all(|c| c.is_whitespace() || ")]}".contains(c));
        // An editor that catches up with a fast typist asks when the new line has its text already.
        if is_comment_line(rest) {
            let wanted =
                self.indentation(self.code_below(start).unwrap_or(TextRange::empty(start)));
            edits.extend(wanted.and_then(|spaces| self.indent(start, spaces)));
        } else if !is_blank {
            edits.extend(self.align(TextRange::at(start, TextSize::of(rest))));
        } else if !is_comment_line(&self.text[finished]) {
            let wanted = self.indentation(TextRange::empty(start));
            edits.extend(wanted.and_then(|spaces| self.indent(start, spaces)));
        }
        edits
    }

    /// Only the start of a line is looked at while it is typed: its first word, or a definition's
    /// `=`.
    fn in_line(&self, cursor: TextSize) -> Vec<Edit> {
        let line = TextRange::new(self.line_start(cursor), cursor);
        let Some(first) = self.first_token(line) else { return Vec::new() };
        let is_alone = self.text[line].trim() == first.text();
        let follows_semicolon = || previous(&first).is_some_and(|token| token.kind() == Semicolon);
        let is_known = match first.kind() {
            // A name may still become a declaration, and a `var` in a class a field or a local.
            LowerName | UpperName => self.starts_declaration(&first),
            Var if follows_semicolon() => false,
            _ => is_alone,
        };
        if is_known { self.align(line) } else { Vec::new() }
    }

    /// Moves `line`, and with it the comments that stand directly above it at its depth.
    fn align(&self, line: TextRange) -> Vec<Edit> {
        let Some(own) = self.align_alone(line) else { return Vec::new() };
        let (before, spaces) = (&self.text[own.location.range], own.text.len());
        let above = |line: &TextRange| self.line_above(line.start());
        let is_attached = |comment: &TextRange| {
            self.text[*comment].strip_prefix(before).is_some_and(|rest| rest.starts_with("--"))
                && !self.is_in_comment(comment.start())
        };
        let comments = std::iter::successors(above(&line), above).take_while(is_attached);
        let mut edits = vec![own];
        edits.extend(comments.filter_map(|comment| self.indent(comment.start(), spaces)));
        edits.reverse();
        edits
    }

    fn align_alone(&self, line: TextRange) -> Option<Edit> {
        self.first_token(line)?;
        self.indent(line.start(), self.indentation(line)?)
    }

    fn indentation(&self, line: TextRange) -> Option<usize> {
        if self.is_in_comment(line.start()) {
            return None;
        }
        let Some(declaration) = self.declaration_before(line.start()) else { return Some(0) };
        let above = &self.text[TextRange::new(declaration.text_range().start(), line.start())];
        // Alone, a later member of a group would be an error.
        let keyword = match declaration.kind() {
            TypeDefinition => "type",
            ClassDefinition => "class",
            _ => "fun",
        };
        let above = match declaration.first_token()?.kind() {
            And => above.replacen("and", keyword, 1),
            _ => above.to_owned(),
        };
        sfun_format::indentation(&above, &self.text[line])
    }

    /// `None` if the line at `start` has so many spaces already.
    fn indent(&self, start: TextSize, spaces: usize) -> Option<Edit> {
        let rest = &self.text[start.into()..];
        let present = &rest[..rest.len() - rest.trim_start_matches([' ', '\t']).len()];
        let wanted = " ".repeat(spaces);
        (present != wanted).then(|| self.edit(TextRange::at(start, TextSize::of(present)), wanted))
    }

    fn edit(&self, range: TextRange, text: String) -> Edit {
        Edit { location: Location { file: self.file, range }, text }
    }

    /// Indenting an unknown name at the margin would make it an argument of the line above for
    /// good.
    fn is_half_a_declaration(&self, line: TextRange) -> bool {
        let is_unfinished =
            |problem: &NameProblem| matches!(problem, NameProblem::UnfinishedDeclaration { .. });
        let own = outline(self.db, self.file).locate(self.db, TextRange::empty(line.start()));
        !self.text[line].starts_with(char::is_whitespace)
            && own.is_some_and(|(item, _)| {
                item_body(self.db, item).body.problems.iter().any(is_unfinished)
            })
    }

    fn starts_declaration(&self, token: &SyntaxToken) -> bool {
        let start = token.text_range().start();
        let own = self.declaration_before(token.text_range().end());
        own.is_some_and(|node| node.text_range().start() == start)
    }

    /// The last one that starts before `offset`.
    fn declaration_before(&self, offset: TextSize) -> Option<SyntaxNode> {
        let before = TextRange::new(offset.checked_sub(1.into())?, offset);
        let nearest = self.root.child_or_token_at_range(before);
        std::iter::successors(nearest, |element| element.prev_sibling_or_token())
            .find_map(|element| element.into_node())
    }

    /// `None` if the line is blank, or starts with or inside a comment.
    fn first_token(&self, line: TextRange) -> Option<SyntaxToken> {
        let code = Some(self.text[line].trim_start()).filter(|code| !code.is_empty())?;
        let token = self.token_at(line.end() - TextSize::of(code))?;
        Some(token).filter(|token| !token.kind().is_trivia())
    }

    /// Whether the line break before `line_start` is part of a comment.
    fn is_in_comment(&self, line_start: TextSize) -> bool {
        let line_break = line_start.checked_sub(1.into()).and_then(|at| self.token_at(at));
        line_break.is_some_and(|token| token.kind() == BlockComment)
    }

    fn token_at(&self, offset: TextSize) -> Option<SyntaxToken> {
        let byte = TextRange::at(offset, 1.into());
        let is_inside = self.root.text_range().contains_range(byte);
        is_inside.then(|| self.root.covering_element(byte))?.into_token()
    }

    fn line_start(&self, offset: TextSize) -> TextSize {
        TextSize::of(self.text[..offset.into()].trim_end_matches(|c| !LINE_BREAKS.contains(&c)))
    }

    /// The line of code that the comment lines from `start` on stand directly above.
    fn code_below(&self, mut start: TextSize) -> Option<TextRange> {
        for line in self.text[start.into()..].split_inclusive('\n') {
            if !is_comment_line(line) {
                let code = Some(line.trim_end()).filter(|code| !code.is_empty())?;
                return Some(TextRange::at(start, TextSize::of(code)));
            }
            start += TextSize::of(line);
        }
        None
    }

    /// Without its line break.
    fn line_above(&self, line_start: TextSize) -> Option<TextRange> {
        let above = &self.text[..line_start.into()];
        let end = TextSize::of(above.strip_suffix("\r\n").or(above.strip_suffix(LINE_BREAKS))?);
        Some(TextRange::new(self.line_start(end), end))
    }
}

fn is_comment_line(line: &str) -> bool {
    line.trim_start().starts_with("--")
}

fn previous(token: &SyntaxToken) -> Option<SyntaxToken> {
    let mut earlier = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    earlier.find(|token| !SyntaxKind::is_trivia(token.kind()))
}
