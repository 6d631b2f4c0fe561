//! Classes, as they are declared, and the permissions that code has.
//!
//! A class is a declared type whose parameters are levels, with a binding for each method and one
//! for `new`. Each has a signature, and takes `self` or `()` first.

use sfun_syntax::SyntaxKind;

use crate::{BinaryOp, Binding, Body, DataId, Db, Expr, ExprId, Item, LevelId, Member, SourceMap};
use crate::{Name, Span, Suggested, UnaryOp, item_body};

/// A permission is declared as a type is, and known by the same kind of number.
pub type Permission = DataId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Class {
    pub id: DataId,
    pub parent: Option<Parent>,
    pub grants: Vec<Permission>,
    /// The binding for `new`.
    pub constructor: usize,
    /// The class's own methods, without the inherited ones.
    pub methods: Vec<Method>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parent {
    pub class: DataId,
    /// For each of its parameters, which of the subclass's that is. No two are the same.
    pub arguments: Vec<usize>,
    /// The parameters of the subclass for which `extends` names a level.
    pub stated: Vec<(usize, LevelId)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Method {
    pub name: Member,
    /// Without `self`.
    pub arity: usize,
    pub binding: usize,
    /// In a class of signatures, the further ones that hold for a caller with these permissions.
    pub cases: Vec<(Vec<Permission>, usize)>,
}

/// The permissions of a place in a method. Code anywhere else has none.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Rights {
    /// It has those of the caller that the class grants. A function inside the method has not.
    pub inherits: bool,
    pub enabled: Vec<Permission>,
}

impl Class {
    pub fn method(&self, name: &str) -> Option<&Method> {
        self.methods.iter().find(|it| it.name.name == name)
    }
}

impl DataId {
    pub fn class(self, db: &dyn Db) -> Option<&Class> {
        self.declaration(db).class.as_deref()
    }

    /// Itself, and then each class that it extends.
    pub fn ancestors(self, db: &dyn Db) -> impl Iterator<Item = &Class> {
        std::iter::successors(self.class(db), |it| it.parent.as_ref()?.class.class(db))
    }

    pub fn is_permission(self, db: &dyn Db) -> bool {
        self.item(db).parts(db)[0].green.kind() == SyntaxKind::PermissionDeclaration.into()
    }

    /// Unlike [`Self::class`], this stays the same when a method is edited.
    pub fn is_class(self, db: &dyn Db) -> bool {
        declares_classes(db, self.item(db))
    }
}

#[salsa::tracked(returns(copy))]
fn declares_classes<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item_body(db, item).body.classes().next().is_some()
}

/// How many classes it consists of, with those that it extends.
pub(crate) fn depth(db: &dyn Db, class: DataId) -> usize {
    depths(db, class.item(db))[class.index()]
}

#[salsa::tracked(returns(deref))]
fn depths<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<usize> {
    item_body(db, item).body.classes().map(|it| it.id.ancestors(db).count()).collect()
}

impl Body {
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.data.iter().filter_map(|it| it.class.as_deref())
    }

    /// The class that has `binding`, and the method unless it is `new`.
    pub fn owner_of(&self, binding: usize) -> Option<(&Class, Option<&Method>)> {
        let later = self
            .data
            .partition_point(|it| it.class.as_ref().is_some_and(|it| it.constructor <= binding));
        let class = self.data[later.checked_sub(1)?].class.as_deref()?;
        Some((
            class,
            class
                .methods
                .iter()
                .find(|it| it.binding == binding || it.cases.iter().any(|it| it.1 == binding)),
        ))
    }

    /// Its name, after that of its class if it is a method.
    pub fn title(&self, binding: usize) -> Name {
        match self.owner_of(binding) {
            Some((class, Some(_))) => {
                format!("{}.{}", self.data[class.id.index()].name.name, self.name(binding)).into()
            }
            _ => self.name(binding).clone(),
        }
    }

    /// The class, if `record` is the body of its `new`. Any other is a record.
    pub fn class_made_by(&self, record: ExprId) -> Option<&Class> {
        let Expr::Record { record: Suggested::Record(id), .. } = self.exprs[record] else {
            return None;
        };
        let class = self.data.get(id.index())?.class.as_deref()?;
        let function = &self.exprs[self.bindings[class.constructor].value?];
        matches!(*function, Expr::Lambda { body, .. } if body == record).then_some(class)
    }

    /// The one in whose text `span` is. In a class, what is in no method belongs to `new`.
    pub fn binding_at(&self, map: &SourceMap, span: Span) -> Option<usize> {
        let Some(class) = self.data.get(span.part).and_then(|it| it.class.as_deref()) else {
            let names = |it: &Binding| [Some(it.name), it.signature.as_ref().map(|it| it.name)];
            return self.bindings.iter().position(|it| {
                names(it).into_iter().flatten().any(|it| map.span(it).part == span.part)
            });
        };
        let text = |it: &Binding| {
            it.value.map_or_else(
                || map.span(it.name).cover(map.scheme_span(it.name)),
                |it| map.span(it),
            )
        };
        let mut own =
            class.methods.iter().flat_map(|it| it.cases.iter().map(|it| it.1).chain([it.binding]));
        Some(own.find(|&it| text(&self.bindings[it]).contains(span)).unwrap_or(class.constructor))
    }

    /// The value that a condition must have, as a permission that it tests is lacking. `may_have`
    /// is asked about those that only the caller can give.
    pub fn decided(
        &self,
        condition: ExprId,
        may_have: &mut impl FnMut(Permission) -> bool,
    ) -> Option<bool> {
        self.decided_by(condition, &mut |permission, answer| {
            answer.unwrap_or_else(|| may_have(permission))
        })
    }

    /// `may_hold` is asked about each test, with the answer if that is known.
    pub fn decided_by(
        &self,
        condition: ExprId,
        may_hold: &mut impl FnMut(Permission, Option<bool>) -> bool,
    ) -> Option<bool> {
        match self.exprs[condition] {
            Expr::Enabled { permission, answer } => {
                (!may_hold(permission, answer)).then_some(false)
            }
            Expr::Unary { op: UnaryOp::Not, operand } => {
                self.decided_by(operand, may_hold).map(|it| !it)
            }
            Expr::Chain { first, ref rest }
                if let [(op @ (BinaryOp::And | BinaryOp::Or), _), ..] = rest[..] =>
            {
                let decisive = op == BinaryOp::Or;
                let all = Vec::from_iter(
                    [first]
                        .into_iter()
                        .chain(rest.iter().map(|it| it.1))
                        .map(|it| self.decided_by(it, may_hold)),
                );
                if all.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    (!all.contains(&None)).then_some(!decisive)
                }
            }
            _ => None,
        }
    }
}
