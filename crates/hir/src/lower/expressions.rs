//! Lowers expressions, and resolves the names in them.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, SyntaxToken, TextRange};
use smallvec::SmallVec;

use super::{Lowering, boxed, end_of};
use crate::UnaryOp;
use crate::mentions::mention;
use crate::{Arm, FieldId, FieldRef, Meaning, Relabel, Suggested};
use crate::{BinaryOp, Expr, ExprId, LevelRef, Literal, LocalId, Name, NameProblem};

impl Lowering<'_> {
    /// `value` under `parameters`, of which there may be none.
    pub(super) fn function(
        &mut self,
        parameters: impl Iterator<Item = ast::Pattern>,
        value: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        self.lambda(None, parameters, value, owner)
    }

    fn lambda(
        &mut self,
        own_name: Option<LocalId>,
        parameters: impl Iterator<Item = ast::Pattern>,
        body: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        let (mark, outside) = (self.scope.mark(), self.first_local);
        let first_local = LocalId::from_raw((self.body.locals.len() as u32).into());
        own_name.into_iter().for_each(|name| self.bind_name(name));
        let parameters = self.patterns(parameters);
        self.bind_parameters(&parameters);
        let rights = (!parameters.is_empty()).then(|| {
            self.first_local = first_local;
            std::mem::take(&mut self.rights)
        });
        let body = self.part_of(body, owner);
        rights.into_iter().for_each(|it| self.rights = it);
        self.first_local = outside;
        self.scope.restore(mark);
        if parameters.is_empty() {
            return body;
        }
        self.alloc(
            Expr::Lambda { own_name, parameters, body, first_local },
            owner.syntax().text_range(),
        )
    }

    pub(super) fn alloc(&mut self, expr: Expr, range: TextRange) -> ExprId {
        let id = self.body.exprs.alloc(expr);
        self.record(range, |map, span| map.exprs.insert(id, span));
        id
    }

    pub(super) fn part_of(
        &mut self,
        part: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        match part {
            Some(expr) => self.expr(&expr),
            None => self.alloc(Expr::Missing, end_of(owner)),
        }
    }

    pub(super) fn expr(&mut self, node: &ast::Expr) -> ExprId {
        let expr = match node {
            ast::Expr::Missing(_) => Expr::Missing,
            ast::Expr::Literal(node) => literal(node).map_or(Expr::Missing, Expr::Literal),
            ast::Expr::NameRef(name) => return self.name(name),
            ast::Expr::Parens(parens) => return self.parens(parens),
            ast::Expr::List(list) => Expr::List(list.items().map(|i| self.expr(&i)).collect()),
            ast::Expr::Lambda(lambda) => {
                let mut patterns = lambda.patterns();
                let is_recursive = ast::starts_with(lambda, SyntaxKind::Fun);
                let own_name = match is_recursive.then(|| patterns.next()).flatten() {
                    Some(ast::Pattern::Binder(binder)) => Some(self.local(Some(&binder), lambda)),
                    _ => None,
                };
                return self.lambda(own_name, patterns, lambda.body(), lambda);
            }
            ast::Expr::Apply(apply) => return self.apply(apply),
            ast::Expr::IfElse(conditional) => {
                let mut parts = conditional.condition_and_branches();
                Expr::If {
                    condition: self.part_of(parts.next(), node),
                    then: self.part_of(parts.next(), node),
                    otherwise: parts.next().map(|otherwise| self.expr(&otherwise)),
                }
            }
            ast::Expr::Block(block) => self.block(block),
            ast::Expr::Chain(chain) => {
                let mut operands = chain.operands();
                let first = self.part_of(operands.next(), node);
                let rest = chain.operators().filter_map(binary_op).zip(operands);
                Expr::Chain { first, rest: boxed(rest.map(|(op, e)| (op, self.expr(&e)))) }
            }
            ast::Expr::Unary(unary) => {
                let is_not = ast::starts_with(unary, SyntaxKind::Not);
                let op = if is_not { UnaryOp::Not } else { UnaryOp::Negate };
                Expr::Unary { op, operand: self.part_of(unary.operand(), node) }
            }
            ast::Expr::MatchWith(matching) => Expr::Match {
                subject: self.part_of(matching.subject(), node),
                arms: matching.arms().map(|arm| self.arm(&arm)).collect(),
            },
            ast::Expr::Record(record) => Expr::Record {
                record: self.suggested(record),
                original: record.original().map(|original| self.expr(&original)),
                fields: (record.fields())
                    .map(|it| {
                        (self.field(ast::leading_token(&it), &it), self.part_of(it.value(), &it))
                    })
                    .collect(),
            },
            ast::Expr::Projection(projection) => Expr::Field {
                record: self.suggested(projection),
                subject: self.part_of(projection.record(), node),
                field: self.field(projection.field(), node),
            },
            ast::Expr::Index(index) => {
                let [array, index] = self.two_parts(index.array_and_index(), node);
                Expr::Index { array, index }
            }
            ast::Expr::Assignment(assignment) => {
                let [target, value] = self.two_parts(assignment.target_and_value(), node);
                Expr::Assign { target, value }
            }
            ast::Expr::WhileLoop(repeated) => {
                let mut parts = repeated.condition_and_body();
                Expr::While {
                    condition: self.part_of(parts.next(), node),
                    invariants: repeated
                        .invariants()
                        .map(|it| self.claim(it.claim(), &it))
                        .collect(),
                    body: self.part_of(parts.next(), node),
                }
            }
            ast::Expr::Assertion(assertion) => Expr::Assert(self.claim(assertion.claim(), node)),
            ast::Expr::Creation(creation) => return self.creation(creation),
            ast::Expr::Cast(cast) => return self.cast(cast),
            ast::Expr::Enabling(enabling) => return self.enabling(enabling),
            ast::Expr::PermissionTest(test) => self.permission_test(test),
            ast::Expr::Universal(universal) => self.universal(universal),
            ast::Expr::Relabel(relabel) => {
                let is_protect = ast::starts_with(relabel, SyntaxKind::Protect);
                Expr::Relabel {
                    kind: if is_protect { Relabel::Protect } else { Relabel::Declassify },
                    operand: self.part_of(relabel.operand(), node),
                    // No level variable is in scope here, so any name has to be a level.
                    level: self.level(relabel.level(), node, LevelRef::Named),
                }
            }
        };
        let id = self.alloc(expr, node.syntax().text_range());
        self.check_place(id);
        self.note_rights(id);
        id
    }

    fn two_parts(
        &mut self,
        mut parts: impl Iterator<Item = ast::Expr>,
        owner: &ast::Expr,
    ) -> [ExprId; 2] {
        [(); 2].map(|()| self.part_of(parts.next(), owner))
    }

    fn arm(&mut self, arm: &ast::Arm) -> Arm {
        let mark = self.scope.mark();
        let pattern = self.pattern_in(arm.pattern(), arm);
        self.bind(pattern);
        let body = self.part_of(arm.body(), arm);
        self.scope.restore(mark);
        Arm { pattern, body }
    }

    /// The record type whose fields `node` names.
    pub(super) fn suggested(&mut self, node: &impl AstNode<Language = Sfun>) -> Suggested {
        let found = mention(node.syntax().green()).and_then(|it| self.outside.find(it.0, &it.1));
        self.body.has_open_fields |= !matches!(found, Some(Meaning::Type(_)));
        match found {
            Some(Meaning::Type(data) | Meaning::OneOfSeveral(data)) => Suggested::Record(data),
            Some(_) => Suggested::Unknowable,
            None => Suggested::Nothing,
        }
    }

    pub(super) fn field(
        &mut self,
        name: Option<SyntaxToken>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> FieldId {
        let range = name.as_ref().map_or_else(|| end_of(owner), SyntaxToken::text_range);
        let name = name.map_or_else(Name::default, |name| name.text().into());
        let id = self.body.fields.alloc(FieldRef { name });
        self.record(range, |map, span| map.fields.insert(id, span));
        id
    }

    fn parens(&mut self, parens: &ast::Parens) -> ExprId {
        let range = parens.syntax().text_range();
        let mut parts = parens.parts();
        let Some(first) = parts.next() else {
            return self.alloc(Expr::Literal(Literal::Unit), range);
        };
        let first = self.expr(&first);
        let Some(second) = parts.next() else {
            self.record(range, |map, span| map.parenthesised.insert(first, span));
            return first;
        };
        let second = self.expr(&second);
        self.alloc(Expr::Pair(first, second), range)
    }

    fn apply(&mut self, apply: &ast::Apply) -> ExprId {
        let mut parts = apply.function_and_arguments();
        let first = parts.next();
        let mut range = first.as_ref().map_or_else(|| end_of(apply), |e| e.syntax().text_range());
        let function = self.part_of(first, apply);
        let mut arguments: SmallVec<[ExprId; 8]> = SmallVec::new();
        for argument in parts {
            if let Some(token) = self.unknown_name_at_margin(&argument) {
                let at = self.alloc(Expr::Missing, token.text_range());
                let name = token.text().into();
                self.body.problems.push(NameProblem::UnfinishedDeclaration { at, name });
                break;
            }
            range = range.cover(argument.syntax().text_range());
            arguments.push(self.expr(&argument));
        }
        if arguments.is_empty() {
            return function;
        }
        self.alloc(Expr::Apply { function, arguments: arguments[..].into() }, range)
    }
}

pub(super) fn literal(node: &ast::Literal) -> Option<Literal> {
    Some(match node.value()? {
        ast::LiteralValue::Int(value) => Literal::Int(value),
        ast::LiteralValue::Text(text) => Literal::Text(text.into()),
    })
}

fn binary_op(token: SyntaxKind) -> Option<BinaryOp> {
    Some(match token {
        SyntaxKind::OrOr => BinaryOp::Or,
        SyntaxKind::AndAnd => BinaryOp::And,
        SyntaxKind::EqualsEquals => BinaryOp::Equal,
        SyntaxKind::NotEquals => BinaryOp::NotEqual,
        SyntaxKind::Less => BinaryOp::Less,
        SyntaxKind::LessEquals => BinaryOp::LessOrEqual,
        SyntaxKind::Greater => BinaryOp::Greater,
        SyntaxKind::GreaterEquals => BinaryOp::GreaterOrEqual,
        SyntaxKind::PlusPlus => BinaryOp::Concatenate,
        SyntaxKind::Plus => BinaryOp::Add,
        SyntaxKind::Minus => BinaryOp::Subtract,
        SyntaxKind::Star => BinaryOp::Multiply,
        SyntaxKind::Slash => BinaryOp::Divide,
        SyntaxKind::Percent => BinaryOp::Remainder,
        _ => return None,
    })
}
