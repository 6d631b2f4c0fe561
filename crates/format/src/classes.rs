//! The layouts of classes and their members.

use sfun_syntax::SyntaxKind::*;

use crate::declarations::split_after;
use crate::writer::{Doc, Part, Writer};

impl<'a> Writer<'a> {
    /// Each member has a line, if any has or there are several.
    pub(crate) fn class(&mut self, parts: &[Part]) -> Doc<'a> {
        let (head, [members @ .., close]) = split_after(parts, OpenBrace) else {
            return self.all(parts);
        };
        let head = self.indented(|w| w.indented(|w| w.filled(head)));
        if members.is_empty() {
            return head
                + self.indented(Writer::last_comments)
                + self.seam().group()
                + self.part(close);
        }
        let are_several = members.iter().filter(|it| it.as_node().is_some()).count() > 1;
        let member = |w: &mut Self, it: &Part| {
            if it.as_node().is_some() {
                w.line_forced_if(are_several) + w.part(it)
            } else {
                w.part(it)
            }
        };
        let members = self.indented(|w| {
            members.iter().fold(w.nil(), |doc, it| doc + member(w, it)) + w.last_comments()
        });
        head + (members + self.line()).group() + self.part(close)
    }

    /// A parameter or the result may start a line, and is then indented further than the body.
    pub(crate) fn method(&mut self, parts: &[Part]) -> Doc<'a> {
        let [keyword, name, head @ .., result, equals, body] = parts else {
            return self.all(parts);
        };
        let start = self.part(keyword) + self.part(name);
        let piece = |w: &mut Self, it: &Part| match it.kind() {
            ParensPattern | DoubleColon | Minus => w.line().group() + w.part(it),
            _ => w.glue(false) + w.part(it),
        };
        let head = self.indented(|w| {
            w.indented(|w| head.iter().fold(w.nil(), |doc, it| doc + piece(w, it)) + w.part(result))
        });
        start + head + self.with_body(&[equals.clone(), body.clone()]).group()
    }

    /// As after a `let`, its body is not indented.
    pub(crate) fn enabling(&mut self, parts: &[Part]) -> Doc<'a> {
        let (head, body) = split_after(parts, In);
        (self.all(head) + self.line() + self.all(body)).group()
    }

    /// As `<l, High>`.
    pub(crate) fn angles(&mut self, parts: &[Part]) -> Doc<'a> {
        let [open, inside @ .., close] = parts else { return self.all(parts) };
        self.part(open)
            + self.glue(false)
            + self.indented(|w| w.filled(inside))
            + self.glue(false)
            + self.part(close)
    }
}
