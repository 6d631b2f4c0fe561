//! Lowers signatures.

use rustc_hash::FxHashSet;
use sfun_syntax::SyntaxKind;
use sfun_syntax::ast::{self, AstNode};

use super::{Lowering, end_of};
use crate::{BaseType, Constraint, LevelRef, Name, NameProblem, Signature, TypeShape};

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
        let is_malformed = is_malformed
            || self.body.problems.len() > problems
            || self.has_missing_type(first_type);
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
}
