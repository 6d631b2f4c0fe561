//! Lowers joins of levels, and reports those that are outside the type of a signature.

use sfun_syntax::SyntaxKind;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxNode};

use super::Lowering;
use crate::{JoinPlace, LevelId, LevelRef, NameProblem};

impl Lowering<'_> {
    /// The level of a type or of an arrow.
    pub(super) fn level_or_join(
        &mut self,
        node: Option<ast::Level>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> LevelId {
        match node {
            Some(ast::Level::LevelJoin(join)) => self.join(&join, outside_signature(&join)),
            Some(ast::Level::LevelRef(level)) => self.level(Some(level), owner, LevelRef::Variable),
            None => self.level(None, owner, LevelRef::Variable),
        }
    }

    /// The levels on the left of a constraint. `l + m <= n` is short for `l <= n, m <= n`.
    pub(super) fn lower_bounds(
        &mut self,
        node: Option<ast::Level>,
        owner: &ast::Constraint,
    ) -> Vec<LevelId> {
        match node {
            Some(ast::Level::LevelJoin(join)) => self.members_of(&join),
            other => vec![self.level_or_join(other, owner)],
        }
    }

    /// The level on the right of a constraint.
    pub(super) fn upper_bound(
        &mut self,
        node: Option<ast::Level>,
        owner: &ast::Constraint,
    ) -> LevelId {
        match node {
            Some(ast::Level::LevelJoin(join)) => self.join(&join, Some(JoinPlace::UpperBound)),
            other => self.level_or_join(other, owner),
        }
    }

    /// A join in a `wrong_place` becomes a missing level. Its members are lowered all the same, so
    /// that the editor knows their names.
    pub(super) fn join(
        &mut self,
        node: &ast::LevelJoin,
        wrong_place: Option<JoinPlace>,
    ) -> LevelId {
        let members = self.members_of(node);
        let at = self.body.levels.alloc(match wrong_place {
            Some(_) => LevelRef::Missing,
            None => LevelRef::Join(members.into()),
        });
        self.record(node.syntax().text_range(), |map, span| map.levels.insert(at, span));
        self.body
            .problems
            .extend(wrong_place.map(|place| NameProblem::MisplacedJoin { at, place }));
        at
    }

    fn members_of(&mut self, node: &ast::LevelJoin) -> Vec<LevelId> {
        node.members().map(|member| self.level(Some(member), node, LevelRef::Variable)).collect()
    }
}

/// The join that `ty` consists of, in however many brackets.
pub(super) fn join_in_brackets(ty: &ast::Type) -> Option<ast::LevelJoin> {
    let ast::Type::ParensType(parens) = ty else { return None };
    let mut parts = parens.parts();
    match (parts.next(), parts.next()) {
        (Some(only), None) => join_in_brackets(&only),
        _ => parens.join(),
    }
}

/// Where `join` is, unless that is a signature. The head of a method is its signature.
fn outside_signature(join: &ast::LevelJoin) -> Option<JoinPlace> {
    use SyntaxKind::*;
    let is_of_method = |pattern: &SyntaxNode| {
        pattern.ancestors().nth(2).is_some_and(|owner| owner.kind() == MethodDefinition)
    };
    for around in join.syntax().ancestors() {
        match around.kind() {
            Signature | Definition | MethodDefinition => return None,
            TypedPattern if is_of_method(&around) => return None,
            TypeDefinition | ClassField | ClassDefinition => return Some(JoinPlace::Declaration),
            TypedPattern | LetStatement | Creation | Cast => break,
            _ => {}
        }
    }
    Some(JoinPlace::Annotation)
}
