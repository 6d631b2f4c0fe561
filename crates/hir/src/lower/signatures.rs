//! Lowers signatures and the types in them.

use rustc_hash::FxHashSet;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, TextRange};

use super::{Lowering, end_of};
use crate::{BaseType, Constraint, LevelId, LevelRef, Name, NameProblem, Signature};
use crate::{TypeId, TypeRef, TypeShape};

impl Lowering<'_> {
    pub(super) fn signature(&mut self, node: &ast::Signature, is_malformed: bool) -> Signature {
        let problems = self.body.problems.len();
        let (first_type, first_level) = (self.body.types.len(), self.body.levels.len());
        let name = self.local(node.name().as_ref(), node);
        let ty = self.type_in(node.ty(), node);
        let variables: FxHashSet<Name> = (self.body.types.values().skip(first_type))
            .filter_map(|ty| match &ty.shape {
                TypeShape::Variable(name) => Some(name.clone()),
                _ => None,
            })
            .collect();
        let constraints =
            node.constraints().filter_map(|c| self.constraint(&c, &variables)).collect();
        let clash = self.body.levels.iter().skip(first_level).find_map(|(at, level)| match level {
            LevelRef::Variable(name) if variables.contains(name) => {
                Some(NameProblem::VariableOfTwoSorts { at, name: name.clone() })
            }
            _ => None,
        });
        self.body.problems.extend(clash);
        let quantified = node.quantifiers().flat_map(|it| it.variables());
        let quantified: Vec<Name> = quantified.map(|variable| variable.text().into()).collect();
        // `int` would be a variable, and so accept anything without a word.
        let types = self.body.types.iter().skip(first_type);
        self.body.problems.extend(types.filter_map(|(at, ty)| match &ty.shape {
            TypeShape::Variable(name)
                if BaseType::ALL.iter().any(|base| base.name().eq_ignore_ascii_case(name))
                    && !quantified.contains(name) =>
            {
                Some(NameProblem::UnknownType { at, name: name.clone() })
            }
            _ => None,
        }));
        if is_malformed {
            self.body.problems.truncate(problems);
        }

        let mut after_name = node.syntax().children_with_tokens().skip(1);
        let start = after_name
            .find(|part| !part.kind().is_trivia() && part.kind() != SyntaxKind::DoubleColon);
        let scheme = start.map_or(end_of(node), |start| start.text_range().cover(end_of(node)));
        self.record(scheme, |map, span| map.schemes.insert(name, span));
        let is_malformed = is_malformed || self.body.problems.len() > problems;
        Signature { name, quantified, constraints, ty, is_malformed }
    }

    fn constraint(
        &mut self,
        node: &ast::Constraint,
        variables: &FxHashSet<Name>,
    ) -> Option<Constraint> {
        match node {
            ast::Constraint::OrderConstraint(order) => {
                let mut levels = order.levels();
                let low = self.level(levels.next(), node, LevelRef::Variable);
                let high = self.level(levels.next(), node, LevelRef::Variable);
                Some(Constraint::Order { low, high })
            }
            ast::Constraint::PredicateConstraint(predicate) => {
                // `Mutable v` has no bound. It restricts nothing in a language without state.
                let bound = self.level(Some(predicate.bound()?), node, LevelRef::Variable);
                let subject = self.type_in(predicate.subject().map(ast::Type::NamedType), node);
                if let TypeShape::Variable(name) = &self.body.types[subject].shape
                    && !variables.contains(name)
                {
                    let name = name.clone();
                    self.body.problems.push(NameProblem::UnusedTypeVariable { at: subject, name });
                }
                Some(Constraint::Deep { subject, bound })
            }
        }
    }

    /// `lower_case` says what a name that does not start with a capital is.
    pub(super) fn level(
        &mut self,
        node: Option<ast::LevelRef>,
        owner: &impl AstNode<Language = Sfun>,
        lower_case: fn(Name) -> LevelRef,
    ) -> LevelId {
        let token = node.as_ref().and_then(ast::leading_token);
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

    fn type_in(
        &mut self,
        node: Option<ast::Type>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> TypeId {
        let Some(node) = node else { return self.alloc_type(TypeShape::Missing, end_of(owner)) };
        let range = node.syntax().text_range();
        let shape = match &node {
            ast::Type::Missing(_) => TypeShape::Missing,
            ast::Type::NamedType(named) => return self.named_type(named),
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
                    effect: (function.effect())
                        .map(|effect| self.level(Some(effect), &node, LevelRef::Variable)),
                    result: self.type_in(parts.next(), &node),
                }
            }
            ast::Type::AnnotatedType(annotated) => {
                let ty = self.type_in(annotated.ty(), &node);
                let level = self.level(annotated.level(), &node, LevelRef::Variable);
                if self.body.types[ty].level.replace(level).is_some() {
                    self.body.problems.push(NameProblem::SecondLevel { at: level });
                }
                self.record(range, |map, span| map.types.insert(ty, span));
                return ty;
            }
        };
        self.alloc_type(shape, range)
    }

    fn named_type(&mut self, node: &ast::NamedType) -> TypeId {
        let range = node.syntax().text_range();
        let name = ast::leading_token(node).map_or_else(Name::default, |token| token.text().into());
        let arguments: Vec<ast::Type> = node.arguments().collect();
        let base = BaseType::ALL.into_iter().find(|base| base.name() == name);
        let shape = match (base, &arguments[..]) {
            (Some(base), []) => TypeShape::Base(base),
            (None, []) if ast::starts_with(node, SyntaxKind::LowerName) => {
                TypeShape::Variable(name.clone())
            }
            (None, [item]) if name == "List" => {
                TypeShape::List(self.type_in(Some(item.clone()), node))
            }
            _ => TypeShape::Missing,
        };
        let is_wrong = shape == TypeShape::Missing;
        let at = self.alloc_type(shape, range);
        if is_wrong {
            self.body.problems.push(if base.is_some() || name == "List" {
                NameProblem::TypeArguments { at, name, expected: usize::from(base.is_none()) }
            } else {
                NameProblem::UnknownType { at, name }
            });
        }
        at
    }

    fn alloc_type(&mut self, shape: TypeShape, range: TextRange) -> TypeId {
        let id = self.body.types.alloc(TypeRef { shape, level: None });
        self.record(range, |map, span| map.types.insert(id, span));
        id
    }
}
