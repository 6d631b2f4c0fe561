//! Lowers patterns, and brings their names into scope.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, TextRange};
use smallvec::SmallVec;

use super::expressions::literal;
use super::{Lowering, boxed, end_of, predefined};
use crate::{Builtin, Expr, Literal, LocalId, Meaning, NameProblem, Pattern, PatternId};
use crate::{Space, path_of};

impl Lowering<'_> {
    pub(super) fn pattern_in(
        &mut self,
        node: Option<ast::Pattern>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> PatternId {
        match node {
            Some(node) => self.pattern(&node),
            None => self.alloc_pattern(Pattern::Missing(Box::default()), end_of(owner)),
        }
    }

    pub(super) fn pattern(&mut self, node: &ast::Pattern) -> PatternId {
        let pattern = match node {
            ast::Pattern::Binder(binder) if matches!(ast::leading_text(binder), Some(("_", _))) => {
                Pattern::Wildcard
            }
            ast::Pattern::Binder(binder) => return self.named(binder),
            ast::Pattern::TypedPattern(typed) => {
                let name = self.local(typed.name().as_ref(), typed);
                self.body.locals[name].ty = self.annotation(typed.ty());
                Pattern::Name(name)
            }
            ast::Pattern::LiteralPattern(pattern) => (pattern.literal().as_ref().and_then(literal))
                .map_or(Pattern::Missing(Box::default()), Pattern::Literal),
            ast::Pattern::ConstructorPattern(pattern) => return self.constructor_pattern(pattern),
            ast::Pattern::ParensPattern(parens) => match self.patterns(parens.parts())[..] {
                [] => Pattern::Literal(Literal::Unit),
                [only] => return only,
                [first, second, ..] => Pattern::Pair(first, second),
            },
            ast::Pattern::ListPattern(list) => Pattern::List(self.patterns(list.items())),
            ast::Pattern::RecordPattern(record) => Pattern::Record {
                record: self.suggested(record),
                fields: (record.fields())
                    .map(|it| {
                        (
                            self.field(ast::leading_token(&it), &it),
                            self.pattern_in(it.pattern(), &it),
                        )
                    })
                    .collect(),
            },
        };
        self.alloc_pattern(pattern, node.syntax().text_range())
    }

    pub(super) fn named(&mut self, binder: &ast::Binder) -> PatternId {
        let name = self.local(Some(binder), binder);
        self.alloc_pattern(Pattern::Name(name), binder.syntax().text_range())
    }

    pub(super) fn patterns(
        &mut self,
        nodes: impl Iterator<Item = ast::Pattern>,
    ) -> Box<[PatternId]> {
        boxed(nodes.map(|node| self.pattern(&node)))
    }

    fn constructor_pattern(&mut self, node: &ast::ConstructorPattern) -> PatternId {
        let name = node.name().map(|name| path_of(name.syntax().green())).unwrap_or_default();
        let arguments = self.patterns(node.arguments());
        let count = arguments.len();
        let (pattern, is_unknown) =
            match (self.outside.find(Space::Value, &name), predefined(&name)) {
                (Some(Meaning::Constructor(constructor)), _) => {
                    let qualifier = name[..name.rfind('.').map_or(0, |dot| dot + 1)].into();
                    (Pattern::Constructor { constructor, qualifier, arguments }, false)
                }
                (Some(Meaning::Unknowable), _) => (Pattern::Missing(arguments), false),
                (None, Some(Expr::Builtin(Builtin::Cons))) => (Pattern::Cons(arguments), false),
                (None, Some(Expr::Builtin(Builtin::Nil))) if count == 0 => {
                    (Pattern::List(arguments), false)
                }
                (None, Some(Expr::Literal(literal))) if count == 0 => {
                    (Pattern::Literal(literal), false)
                }
                _ => (Pattern::Missing(arguments), true),
            };
        let at = self.alloc_pattern(pattern, node.syntax().text_range());
        self.body
            .problems
            .extend(is_unknown.then_some(NameProblem::UnknownConstructor { at, name }));
        at
    }

    pub(super) fn alloc_pattern(&mut self, pattern: Pattern, range: TextRange) -> PatternId {
        let id = self.body.patterns.alloc(pattern);
        self.record(range, |map, span| map.patterns.insert(id, span));
        id
    }

    pub(super) fn bind(&mut self, pattern: PatternId) {
        if let Pattern::Name(name) = self.body.patterns[pattern] {
            return self.bind_name(name);
        }
        let mut names: SmallVec<[LocalId; 4]> = SmallVec::new();
        self.body.for_each_binder(pattern, &mut |name| names.push(name));
        names.iter().for_each(|&name| self.bind_name(name));
        self.require_distinct(names, "pattern");
    }

    pub(super) fn bind_parameters(&mut self, parameters: &[PatternId]) {
        let mut first = None;
        for &parameter in parameters {
            let mark = self.scope.mark();
            self.bind(parameter);
            // Locals are numbered in the order of the text.
            let is_earlier = |local: LocalId| first.is_some_and(|first| first <= local);
            let repeats = self.scope.hidden_since(mark).filter(|&[later, earlier]| {
                is_earlier(earlier) && !self.body.locals[later].name.starts_with('_')
            });
            let repeats: Vec<[LocalId; 2]> = repeats.collect();
            self.body.repeated_parameters.extend(repeats);
            first = first.or(self.scope.bound_since(mark).min());
        }
    }

    pub(super) fn bind_name(&mut self, name: LocalId) {
        self.scope.bind(self.body.locals[name].name.clone(), name);
    }
}
