//! Which layout each node has, and those of declarations and types.

use sfun_syntax::SyntaxKind::{self, *};
use sfun_syntax::SyntaxNode;

use crate::writer::{Doc, Part, Writer, parts};

/// The parts up to and with the first token of this kind, and the rest.
pub(crate) fn split_after(parts: &[Part], kind: SyntaxKind) -> (&[Part], &[Part]) {
    parts.split_at(parts.iter().position(|it| it.kind() == kind).map_or(parts.len(), |at| at + 1))
}

impl<'a> Writer<'a> {
    pub(crate) fn node(&mut self, node: &SyntaxNode) -> Doc<'a> {
        let parts: &[Part] = &parts(node).collect::<Vec<_>>();
        match node.kind() {
            Definition | Lambda | Arm | Assignment | FieldValue | Universal => {
                self.with_body(parts).group()
            }
            Signature => self.signature(parts),
            LatticeDeclaration | ImportDeclaration => self.indented(|w| w.filled(parts)),
            TypeDefinition => self.type_definition(parts),
            Enabling => self.enabling(parts),
            ClassDefinition => self.class(parts),
            ClassField if parts.iter().any(|it| it.kind() == Equals) => {
                self.with_body(parts).group()
            }
            MethodDefinition => self.method(parts),
            ClassParameters | LevelArguments => self.angles(parts),
            FunctionType => self.function_type(parts),
            Split => self.indented(|w| w.all(parts)).group(),
            SplitChoice => self.split_choice(parts),
            LetStatement => self.let_statement(parts),
            Block => self.block(parts),
            IfElse => self.conditional(parts).group(),
            MatchWith => self.match_with(parts),
            WhileLoop => self.while_loop(parts),
            Apply => self.apply(parts),
            Chain => self.chain(parts),
            Unary | Literal => self.prefixed(parts),
            Parens => self.parens(parts),
            List => self.list(parts),
            Record | RecordPattern => self.braces(parts),
            _ => self.all(parts),
        }
    }

    /// A line may break after any comma, whether or not it does after the others.
    pub(crate) fn filled(&mut self, parts: &[Part]) -> Doc<'a> {
        let mut items = parts.split_inclusive(|part| part.kind() == Comma);
        let first = self.all(items.next().unwrap_or_default());
        items.fold(first, |doc, item| doc + (self.line() + self.all(item)).group())
    }

    fn signature(&mut self, parts: &[Part]) -> Doc<'a> {
        let (name, scheme) = split_after(parts, DoubleColon);
        let pieces =
            scheme.split_inclusive(|it| matches!(it.kind(), Quantifier | Comma | FatArrow));
        let name = self.all(name);
        name + self
            .indented(|w| pieces.fold(w.nil(), |doc, piece| doc + w.line().group() + w.all(piece)))
    }

    /// An arrow starts its line.
    fn function_type(&mut self, parts: &[Part]) -> Doc<'a> {
        let [parameter, arrow @ .., result] = parts else { return self.all(parts) };
        let parameter = self.part(parameter);
        let before = self.line_forced_if(self.has_break(arrow.len())).group();
        let first = self.part(&arrow[0]);
        let arrow = arrow[1..].iter().fold(first, |doc, it| doc + self.glue(false) + self.part(it));
        parameter + before + arrow + self.part(result)
    }

    /// Each `else` starts a line, if any does.
    fn split_choice(&mut self, parts: &[Part]) -> Doc<'a> {
        let (first, rest) =
            parts.split_at(parts.iter().position(|it| it.kind() == Else).unwrap_or(0));
        self.all(first) + self.line() + self.all(rest)
    }

    fn type_definition(&mut self, parts: &[Part]) -> Doc<'a> {
        let (head, body) = split_after(parts, Equals);
        match (head, body) {
            (_, [first, ..]) if first.kind() == OpenBrace => self.all(head) + self.braces(body),
            // The `=` stands where the first `|` would.
            ([name @ .., equals], [first, rest @ ..]) if first.kind() != Bar => {
                let name = self.all(name);
                let variants = |w: &mut Self| {
                    w.line_forced_if(w.has_break(1))
                        + w.part(equals)
                        + w.part(first)
                        + w.alternatives(rest)
                };
                name + self.indented(variants).group()
            }
            _ => self.all(head) + self.indented(|w| w.alternatives(body)).group(),
        }
    }

    /// Each `|` starts a line, if any does.
    pub(crate) fn alternatives(&mut self, parts: &[Part]) -> Doc<'a> {
        let alternatives = parts.split_inclusive(|part| part.kind() != Bar);
        alternatives.fold(self.nil(), |doc, alternative| doc + self.line() + self.all(alternative))
    }

    /// Each field has a line, if any has.
    fn braces(&mut self, parts: &[Part]) -> Doc<'a> {
        let [open, inside @ .., close] = parts else { return self.all(parts) };
        let fields = inside.split_inclusive(|part| matches!(part.kind(), Comma | With));
        let open = self.part(open);
        let fields = self.indented(|w| {
            fields.fold(w.nil(), |doc, it| doc + w.line() + w.all(it)) + w.last_comments()
        });
        open + (fields + self.line()).group() + self.part(close)
    }
}
