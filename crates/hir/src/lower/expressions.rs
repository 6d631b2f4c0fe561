//! Lowers expressions, and resolves the names in them.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, SyntaxToken, TextRange};

use super::{Lowering, end_of};
use crate::mentions::mention;
use crate::{Arm, FieldId, FieldRef, Meaning, Relabel, Space, Statement, Suggested};
use crate::{BinaryOp, Builtin, Expr, ExprId, LevelRef, Literal, LocalId, Name, NameProblem};
use crate::{UnaryOp, path_of};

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
        let mark = self.scope.mark();
        own_name.into_iter().for_each(|name| self.bind_name(name));
        let parameters: Box<[_]> = parameters.map(|p| self.pattern(&p)).collect();
        parameters.iter().for_each(|&parameter| self.bind(parameter));
        let body = self.part_of(body, owner);
        self.scope.restore(mark);
        if parameters.is_empty() {
            return body;
        }
        self.alloc(Expr::Lambda { own_name, parameters, body }, owner.syntax().text_range())
    }

    fn alloc(&mut self, expr: Expr, range: TextRange) -> ExprId {
        let id = self.body.exprs.alloc(expr);
        self.record(range, |map, span| map.exprs.insert(id, span));
        id
    }

    fn part_of(
        &mut self,
        part: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        match part {
            Some(expr) => self.expr(&expr),
            None => self.alloc(Expr::Missing, end_of(owner)),
        }
    }

    fn expr(&mut self, node: &ast::Expr) -> ExprId {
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
                Expr::Chain { first, rest: rest.map(|(op, e)| (op, self.expr(&e))).collect() }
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
        self.alloc(expr, node.syntax().text_range())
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
    pub(super) fn suggested(&self, node: &impl AstNode<Language = Sfun>) -> Suggested {
        match mention(node.syntax().green()).and_then(|it| self.outside.find(it.0, &it.1)) {
            Some(Meaning::Type(data)) => Suggested::Record(data),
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

    fn block(&mut self, block: &ast::Block) -> Expr {
        let mark = self.scope.mark();
        let mut statements: Vec<Statement> =
            block.statements().map(|statement| self.statement(&statement)).collect();
        self.scope.restore(mark);
        let result = match statements.pop_if(|last| matches!(last, Statement::Discard(_))) {
            Some(Statement::Discard(result)) => result,
            _ => self.part_of(None, block),
        };
        Expr::Block { statements: statements.into(), result }
    }

    fn statement(&mut self, statement: &ast::Statement) -> Statement {
        match statement {
            ast::Statement::Expr(expr) => Statement::Discard(self.expr(expr)),
            ast::Statement::Let(binding) => {
                let mut patterns = binding.name_and_parameters();
                let pattern = self.pattern_in(patterns.next(), binding);
                let value = self.function(patterns, binding.value(), binding);
                self.bind(pattern);
                Statement::Let { pattern, value }
            }
        }
    }

    fn apply(&mut self, apply: &ast::Apply) -> ExprId {
        let mut parts = apply.function_and_arguments();
        let first = parts.next();
        let mut range = first.as_ref().map_or_else(|| end_of(apply), |e| e.syntax().text_range());
        let function = self.part_of(first, apply);
        let mut arguments = Vec::new();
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
        self.alloc(Expr::Apply { function, arguments: arguments.into() }, range)
    }

    /// Someone who types a new declaration writes a name at the margin, and until the `=` follows
    /// it reads as an argument. If it is unknown the program is wrong either way, and taking it
    /// for a declaration keeps the one above it checked.
    fn unknown_name_at_margin(&self, argument: &ast::Expr) -> Option<SyntaxToken> {
        let ast::Expr::NameRef(name) = argument else { return None };
        let before = name.syntax().prev_sibling_or_token()?.into_token()?;
        let token = before.text().ends_with(['\n', '\r']).then(|| ast::leading_token(name))??;
        let text = token.text();
        let is_known = self.scope.get(text).is_some()
            || self.outside.find(Space::Value, text).is_some()
            || self.outside.is_global(text)
            || predefined(text).is_some();
        (token.kind() == SyntaxKind::LowerName && !is_known).then_some(token)
    }

    fn name(&mut self, node: &ast::NameRef) -> ExprId {
        let range = node.syntax().text_range();
        let name = path_of(node.syntax().green());
        let known = self.scope.get(&name).map(Expr::Local);
        if let Some(expr) = known.or_else(|| self.global(&name)).or_else(|| predefined(&name)) {
            return self.alloc(expr, range);
        }
        let at = self.alloc(Expr::Missing, range);
        let problems = &mut self.body.problems;
        let index = *self.unknown.entry(name.clone()).or_insert(problems.len());
        match problems.get_mut(index) {
            Some(NameProblem::UnknownValue { again, .. }) => again.push(at),
            _ => {
                let nearby = self.scope.nearby();
                problems.push(NameProblem::UnknownValue { at, again: Vec::new(), name, nearby });
            }
        }
        at
    }

    fn global(&mut self, name: &Name) -> Option<Expr> {
        if !self.outside.is_global(name) {
            return Some(match self.outside.find(Space::Value, name)? {
                Meaning::Constructor(constructor) => Expr::Constructor(constructor, name.clone()),
                _ => Expr::Missing,
            });
        }
        let index = *self.globals.entry(name.clone()).or_insert_with(|| {
            self.body.globals.push(name.clone());
            self.body.globals.len() - 1
        });
        Some(Expr::Global(index))
    }
}

pub(super) fn literal(node: &ast::Literal) -> Option<Literal> {
    Some(match node.value()? {
        ast::LiteralValue::Int(value) => Literal::Int(value),
        ast::LiteralValue::Text(text) => Literal::Text(text.into()),
    })
}

pub(crate) fn predefined(name: &str) -> Option<Expr> {
    match name {
        "True" | "False" => Some(Expr::Literal(Literal::Bool(name == "True"))),
        _ => Builtin::named(name).map(Expr::Builtin),
    }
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
