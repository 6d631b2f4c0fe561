//! Lowers types, and resolves the names in them.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, SyntaxToken, TextRange};

use super::joins::join_in_brackets;
use super::splits::split_of;
use super::{Lowering, end_of};
use crate::{BaseType, JoinPlace, LevelId, LevelRef, Meaning, Name, NameProblem, Sort, Space};
use crate::{TypeId, TypeRef, TypeShape, path_of};

impl Lowering<'_> {
    /// `lower_case` says what a name that does not start with a capital is.
    pub(super) fn level(
        &mut self,
        node: Option<ast::LevelRef>,
        owner: &impl AstNode<Language = Sfun>,
        lower_case: fn(Name) -> LevelRef,
    ) -> LevelId {
        self.level_named(node.as_ref().and_then(ast::leading_token), owner, lower_case)
    }

    fn level_named(
        &mut self,
        token: Option<SyntaxToken>,
        owner: &impl AstNode<Language = Sfun>,
        lower_case: fn(Name) -> LevelRef,
    ) -> LevelId {
        let id = self.body.levels.alloc(match &token {
            Some(name) if name.kind() == SyntaxKind::UpperName => {
                LevelRef::Named(name.text().into())
            }
            Some(name) => lower_case(name.text().into()),
            None => LevelRef::Missing,
        });
        let range = token.map_or_else(|| end_of(owner), |token| token.text_range());
        self.record(range, |map, span| map.levels.insert(id, span));
        id
    }

    pub(super) fn type_in(
        &mut self,
        node: Option<ast::Type>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> TypeId {
        let Some(node) = node else { return self.alloc_type(TypeShape::Missing, end_of(owner)) };
        let range = node.syntax().text_range();
        let shape = match &node {
            ast::Type::Missing(_) => TypeShape::Missing,
            ast::Type::NamedType(named) => return self.named_type(named),
            ast::Type::ParensType(parens) if let Some(join) = parens.join() => {
                self.join(&join, Some(JoinPlace::Type));
                TypeShape::Missing
            }
            ast::Type::ParensType(parens) => {
                let mut parts = parens.parts();
                let first = self.type_in(parts.next(), &node);
                let Some(second) = parts.next() else { return first };
                TypeShape::Pair(first, self.type_in(Some(second), &node))
            }
            ast::Type::FunctionType(function) => {
                let mut parts = function.parameter_and_result();
                TypeShape::Function {
                    parameter: self.type_in(parts.next(), &node),
                    effect: (function.effect_or_join())
                        .map(|effect| self.level_or_join(Some(effect), &node)),
                    result: self.type_in(parts.next(), &node),
                }
            }
            ast::Type::AnnotatedType(annotated) if annotated.split().is_some() => {
                let at = self.alloc_type(TypeShape::Missing, range);
                self.body.problems.push(NameProblem::MisplacedSplit { at });
                return at;
            }
            ast::Type::AnnotatedType(annotated) => {
                let ty = self.type_in(annotated.ty(), &node);
                let level = self.level_or_join(annotated.level_or_join(), &node);
                if self.body.types[ty].level.replace(level).is_some() {
                    self.body.problems.push(NameProblem::SecondLevel { at: level });
                }
                self.record(range, |map, span| map.types.insert(ty, span));
                return ty;
            }
        };
        self.alloc_type(shape, range)
    }

    pub(super) fn named_type(&mut self, node: &ast::NamedType) -> TypeId {
        let range = node.syntax().text_range();
        let name = path_of(node.syntax().green());
        if ast::starts_with(node, SyntaxKind::LowerName) {
            return self.alloc_type(TypeShape::Variable(name), range);
        }
        let own = self.own_types.get(&name).cloned();
        let data = own.or_else(|| self.outside.data(&name).map(|it| (it.0, it.1.to_vec())));
        let base = BaseType::ALL.into_iter().find(|base| base.name() == name);
        let expected = match &data {
            Some((_, sorts)) => sorts.clone(),
            None if base.is_some() => Vec::new(),
            None if name == "List" || name == "Array" => vec![Sort::Type],
            None => {
                let at = self.alloc_type(TypeShape::Missing, range);
                if self.outside.find(Space::Type, &name) != Some(Meaning::Unknowable) {
                    self.body.problems.push(NameProblem::UnknownType { at, name });
                }
                return at;
            }
        };
        if let Some((class, _)) = data.as_ref().filter(|it| self.is_class(it.0)) {
            return self.class_type(node, *class, expected.len());
        }
        if node.arguments().count() != expected.len() || node.levels().is_some() {
            let at = self.alloc_type(TypeShape::Missing, range);
            self.body.problems.push(NameProblem::TypeArguments { at, name, expected });
            return at;
        }
        if let Some((cells, split)) =
            node.arguments().next().and_then(split_of).filter(|_| data.is_none() && name == "Array")
        {
            let shape = self.split(&cells, &split);
            return self.alloc_type(shape, range);
        }
        let arguments = node.arguments().zip(expected).map(|(argument, sort)| match sort {
            Sort::Type => self.type_in(Some(argument), node),
            Sort::Level => self.level_argument(&argument, &name),
        });
        let arguments: Box<[TypeId]> = arguments.collect();
        let shape = match (data, base) {
            (Some((data, _)), _) => TypeShape::Data { data, arguments },
            (None, Some(base)) => TypeShape::Base(base),
            (None, None) if name == "List" => TypeShape::List(arguments[0]),
            (None, None) => TypeShape::Array(arguments[0]),
        };
        self.alloc_type(shape, range)
    }

    /// A level parses as the name of a type.
    pub(super) fn level_argument(&mut self, node: &ast::Type, owner: &Name) -> TypeId {
        let range = node.syntax().text_range();
        let tokens = node.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        let is_bracket = |kind| matches!(kind, SyntaxKind::OpenParen | SyntaxKind::CloseParen);
        let mut words = tokens.filter(|it| !it.kind().is_trivia() && !is_bracket(it.kind()));
        let token = words.next().filter(|_| words.next().is_none());
        let level = if let Some(join) = join_in_brackets(node) {
            self.level_or_join(Some(ast::Level::LevelJoin(join)), node)
        } else if token.is_some() {
            self.level_named(token, node, LevelRef::Variable)
        } else {
            let at = self.alloc_type(TypeShape::Missing, range);
            self.body.problems.push(NameProblem::ExpectedLevel { at, owner: owner.clone() });
            return at;
        };
        let ty = self.alloc_type(TypeShape::Level, range);
        self.body.types[ty].level = Some(level);
        ty
    }

    /// Whether a type since the `first` could not be understood.
    pub(super) fn has_missing_type(&self, first: usize) -> bool {
        self.body.types.values().skip(first).any(|ty| ty.shape == TypeShape::Missing)
    }

    pub(super) fn alloc_type(&mut self, shape: TypeShape, range: TextRange) -> TypeId {
        let id = self.body.types.alloc(TypeRef { shape, level: None });
        self.record(range, |map, span| map.types.insert(id, span));
        id
    }
}
