//! Lowers the type of a split array, and checks that its conditions are Presburger formulas.

use sfun_syntax::ast::{self, AstNode};

use super::Lowering;
use crate::{BinaryOp, Body, Expr, ExprId, LevelId, Literal, LocalId, NameProblem};
use crate::{TypeShape, UnaryOp};

/// The split that is written on `argument`, with the type that has it.
pub(super) fn split_of(argument: ast::Type) -> Option<(ast::AnnotatedType, ast::Split)> {
    match argument {
        ast::Type::AnnotatedType(cells) => cells.split().map(|split| (cells, split)),
        ast::Type::ParensType(parens) if parens.parts().count() == 1 => {
            split_of(parens.parts().next()?)
        }
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn split(&mut self, cells: &ast::AnnotatedType, split: &ast::Split) -> TypeShape {
        let (item, mark) = (self.type_in(cells.ty(), cells), self.scope.mark());
        let index = self.local(split.index().as_ref(), split);
        self.bind_name(index);
        let (mut choices, mut parts, mut pending) = (Vec::new(), Vec::new(), vec![split.level()]);
        let mut is_sound = true;
        while let Some(next) = pending.pop() {
            let level = match next {
                Some(ast::SplitLevel::SplitChoice(choice)) => {
                    let condition = self.formula(choice.condition(), &choice);
                    if let Err(at) = require(&self.body, index, condition, Sort::Formula) {
                        let is_reported = self.body.exprs[at] == Expr::Missing;
                        self.body
                            .problems
                            .extend((!is_reported).then_some(NameProblem::NotPresburger { at }));
                        is_sound = false;
                    }
                    choices.push(Some(condition));
                    pending.extend([choice.branches().nth(1), choice.branches().next()]);
                    continue;
                }
                Some(ast::SplitLevel::LevelRef(level)) => Some(ast::Level::LevelRef(level)),
                Some(ast::SplitLevel::LevelJoin(join)) => Some(ast::Level::LevelJoin(join)),
                None => None,
            };
            let range = level.as_ref().map_or(split.syntax(), AstNode::syntax).text_range();
            let part =
                if parts.is_empty() { item } else { self.alloc_type(TypeShape::Level, range) };
            if let Some(at) = self.level_of_part(level, split)
                && self.body.types[part].level.replace(at).is_some()
            {
                self.body.problems.push(NameProblem::SecondLevel { at });
            }
            choices.push(None);
            parts.push(part);
        }
        self.scope.restore(mark);
        if is_sound {
            TypeShape::Split { index, choices: choices.into(), parts: parts.into() }
        } else {
            TypeShape::Missing
        }
    }

    /// `None` for `_`.
    fn level_of_part(&mut self, level: Option<ast::Level>, split: &ast::Split) -> Option<LevelId> {
        let is_left_out = level.as_ref().is_some_and(|level| level.syntax().text() == "_");
        (!is_left_out).then(|| self.level_or_join(level, split))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Constant,
    Term,
    Formula,
}

/// The error is the first part that does not fit. The locals from `index` on are those of the
/// split.
fn require(body: &Body, index: LocalId, expr: ExprId, wanted: Sort) -> Result<Sort, ExprId> {
    let found = sort_of(body, index, expr)?;
    if found == wanted || (found, wanted) == (Sort::Constant, Sort::Term) {
        Ok(found)
    } else {
        Err(expr)
    }
}

fn sort_of(body: &Body, index: LocalId, expr: ExprId) -> Result<Sort, ExprId> {
    match body.exprs[expr] {
        Expr::Literal(Literal::Int(_)) => Ok(Sort::Constant),
        Expr::Literal(Literal::Bool(_)) => Ok(Sort::Formula),
        Expr::Local(local) if local >= index => Ok(Sort::Term),
        Expr::Unary { op: UnaryOp::Negate, operand } => require(body, index, operand, Sort::Term),
        Expr::Unary { operand, .. } | Expr::ForAll { claim: operand, .. } => {
            require(body, index, operand, Sort::Formula)
        }
        Expr::Chain { first, ref rest } => {
            rest.iter().try_fold(sort_of(body, index, first)?, |left, &(op, operand)| {
                result_of(op, left, sort_of(body, index, operand)?).ok_or(expr)
            })
        }
        _ => Err(expr),
    }
}

fn result_of(op: BinaryOp, left: Sort, right: Sort) -> Option<Sort> {
    use BinaryOp::*;
    use Sort::*;
    match (op, left, right) {
        (And | Or | Equal | NotEqual, Formula, Formula) => Some(Formula),
        (And | Or | Concatenate, ..) | (_, Formula, _) | (_, _, Formula) => None,
        (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, ..) => Some(Formula),
        (_, Constant, Constant) => Some(Constant),
        (Multiply, Term, Term) | (Divide | Remainder, _, Term) => None,
        _ => Some(Term),
    }
}
