//! Lowers the types of objects, `new`, casts, and the forms for permissions.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, TextRange};

use super::{Lowering, Surroundings};
use crate::{DataId, Expr, ExprId, Meaning, NameProblem, Pattern, Permission, Rights, Sort, Space};
use crate::{Statement, TypeId, TypeShape, path_of};

impl Lowering<'_> {
    pub(super) fn is_class(&self, data: DataId) -> bool {
        let Surroundings::Item { db, item, .. } = self.outside else { return false };
        match data.item(db) == item {
            true => item.parts(db)[0].green.kind() == SyntaxKind::ClassDefinition.into(),
            false => data.is_class(db),
        }
    }

    /// Any of its `count` levels may be left out, from the last on.
    pub(super) fn class_type(
        &mut self,
        node: &ast::NamedType,
        data: DataId,
        count: usize,
    ) -> TypeId {
        let (range, name) = (node.syntax().text_range(), path_of(node.syntax().green()));
        let mut arguments =
            Vec::from_iter(node.arguments().map(|it| self.level_argument(&it, &name)));
        for level in node.levels().iter().flat_map(ast::LevelArguments::levels_or_joins) {
            let ty = self.alloc_type(TypeShape::Level, level.syntax().text_range());
            if level.syntax().text() != "_" {
                self.body.types[ty].level = Some(self.level_or_join(Some(level), node));
            }
            arguments.push(ty);
        }
        if arguments.len() > count {
            let at = self.alloc_type(TypeShape::Missing, range);
            self.body.problems.push(NameProblem::TypeArguments {
                at,
                name,
                expected: vec![Sort::Level; count],
            });
            return at;
        }
        if count != UNSETTLED {
            arguments.resize_with(count, || {
                self.alloc_type(TypeShape::Level, TextRange::empty(range.end()))
            });
        }
        self.alloc_type(TypeShape::Data { data, arguments: arguments.into() }, range)
    }

    /// `None` after reporting any other type.
    pub(super) fn class_named(&mut self, node: Option<ast::NamedType>) -> Option<(DataId, TypeId)> {
        let at = self.named_type(&node?);
        match self.body.types[at].shape {
            TypeShape::Data { data, .. } if self.is_class(data) => return Some((data, at)),
            TypeShape::Missing => {}
            _ => self.body.problems.push(NameProblem::NotAClass { at }),
        }
        None
    }

    pub(super) fn creation(&mut self, node: &ast::Creation) -> ExprId {
        let (class, range) = (self.class_named(node.class()), node.syntax().text_range());
        let value = self.alloc(class.map_or(Expr::Missing, |it| Expr::New(it.0)), range);
        class.map_or(value, |it| self.with_levels(value, it.1, node.class(), range))
    }

    pub(super) fn cast(&mut self, node: &ast::Cast) -> ExprId {
        let (operand, range) = (self.part_of(node.operand(), node), node.syntax().text_range());
        let is_test = node.keyword().is_some_and(|it| it.kind() == SyntaxKind::Is);
        let Some((class, ty)) = self.class_named(node.class()) else {
            let result = self.alloc(Expr::Missing, range);
            return self.alloc(
                Expr::Block { statements: [Statement::Discard(operand)].into(), result },
                range,
            );
        };
        let value = self.alloc(Expr::Cast { operand, class, is_test }, range);
        if is_test { value } else { self.with_levels(value, ty, node.class(), range) }
    }

    /// If the class is written with levels, as in `new C<High>`: `let it :: C<High> = new C in it`.
    fn with_levels(
        &mut self,
        value: ExprId,
        ty: TypeId,
        class: Option<ast::NamedType>,
        range: TextRange,
    ) -> ExprId {
        let Some((class, levels)) =
            class.and_then(|it| Some((it.syntax().to_string(), it.levels()?)))
        else {
            return value;
        };
        let name = self.local_at(class.split_whitespace().collect(), levels.syntax().text_range());
        let pattern = self.alloc_pattern(Pattern::Name(name), levels.syntax().text_range());
        let result = self.alloc(Expr::Local(name), range);
        self.alloc(
            Expr::Block {
                statements: [Statement::Let { pattern, ty: Some(ty), value }].into(),
                result,
            },
            range,
        )
    }

    /// `None` after reporting one that is not declared.
    pub(super) fn permission(&mut self, node: Option<ast::PermissionRef>) -> Option<Permission> {
        let (name, range) =
            node.map(|it| (path_of(it.syntax().green()), it.syntax().text_range()))?;
        match self.outside.find(Space::Permission, &name) {
            Some(Meaning::Type(permission)) => return Some(permission),
            Some(_) => {}
            None => {
                let at = self.local_at(name, range);
                self.body.problems.push(NameProblem::UnknownPermission { at });
            }
        }
        None
    }

    pub(super) fn enabling(&mut self, node: &ast::Enabling) -> ExprId {
        let asked = self.permission(node.permission());
        let granted = asked.filter(|it| self.grants.contains(it));
        let count = self.rights.enabled.len();
        self.rights.enabled.extend(granted.filter(|it| !self.rights.enabled.contains(it)));
        let result = self.part_of(node.body(), node);
        self.rights.enabled.truncate(count);
        let id = self
            .alloc(Expr::Block { statements: Box::default(), result }, node.syntax().text_range());
        self.body.denied.extend(asked.filter(|_| granted.is_none()).map(|it| (id, it)));
        self.body.enables.extend(granted.map(|it| (id, it)));
        id
    }

    pub(super) fn permission_test(&mut self, node: &ast::PermissionTest) -> Expr {
        let Some(permission) = self.permission(node.permission()) else { return Expr::Missing };
        let is_enabled = self.rights.enabled.contains(&permission);
        let depends_on_caller =
            !is_enabled && self.rights.inherits && self.grants.contains(&permission);
        Expr::Enabled { permission, answer: (!depends_on_caller).then_some(is_enabled) }
    }

    pub(super) fn note_rights(&mut self, expr: ExprId) {
        if !self.grants.is_empty()
            && matches!(self.body.exprs[expr], Expr::Field { .. })
            && self.rights != Rights::default()
        {
            self.body.rights.insert(expr, self.rights.clone());
        }
    }
}

/// How many levels a class takes while the fields of its own group are read.
pub(super) const UNSETTLED: usize = super::classes::MAX_PARAMETERS + 1;
