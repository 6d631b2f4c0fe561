//! Finds what each name token of an item stands for.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    BUILT_IN_TYPES, Body, Constructor, DataDeclaration, DataId, Db, Definition, Expr, FieldId,
    Item, LocalId,
};
use sfun_hir::{Meaning, Site, SourceFile, Space, Span, item_body, item_source_map, path_of};
use sfun_infer::item_analysis;
use sfun_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};

use super::{Occurrence, Role};
use crate::symbol::{Kind, Symbol};

/// What is needed of the file. A query for one item takes these rather than depend on all of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Facts {
    pub(crate) is_inferred: bool,
    pub(crate) lattice: Option<SourceFile>,
}

/// A part, and where a name ends in it.
type End = (usize, TextSize);

struct Resolver<'a, 'db> {
    db: &'db dyn Db,
    item: Item<'db>,
    body: &'db Body,
    facts: Facts,
    module: &'a dyn Fn(&str) -> Option<SourceFile>,
    /// The names of values, where they are bound and where they are used.
    values: FxHashMap<End, Site>,
    fields: FxHashMap<End, FieldId>,
    levels: FxHashSet<End>,
    /// The locals that stand for more than themselves.
    declared: FxHashMap<LocalId, Symbol<'db>>,
}

/// Each with its part, and with its range in that.
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    facts: Facts,
    is_wanted: impl Fn(usize) -> bool,
    module: &dyn Fn(&str) -> Option<SourceFile>,
) -> Vec<(usize, Occurrence<'db>)> {
    let (body, map) = (&*item_body(db, item).body, item_source_map(db, item));
    let end = |span: Span| (!span.range.is_empty()).then(|| (span.part, span.range.end()));
    let names =
        body.exprs.iter().filter(|&(id, _)| body.name_of(id).is_some()).map(|(id, _)| id.into());
    let sites = names.chain(body.locals.iter().map(|(id, _)| Site::Local(id)));
    let resolver = Resolver {
        db,
        item,
        body,
        facts,
        module,
        values: sites.filter_map(|site| Some((end(map.span(site))?, site))).collect(),
        fields: body.fields.iter().filter_map(|(id, _)| Some((end(map.span(id))?, id))).collect(),
        levels: body.levels.iter().filter_map(|(id, _)| end(map.span(id))).collect(),
        declared: declared(item, body),
    };
    let mut found = Vec::new();
    for (index, part) in item.parts(db).iter().enumerate().filter(|it| is_wanted(it.0)) {
        let tokens = part.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        for token in
            tokens.filter(|it| matches!(it.kind(), SyntaxKind::LowerName | SyntaxKind::UpperName))
        {
            found.extend(resolver.token(index, &token).map(|it| (index, it)));
        }
    }
    found
}

fn declared<'db>(item: Item<'db>, body: &Body) -> FxHashMap<LocalId, Symbol<'db>> {
    let mut declared = FxHashMap::default();
    for (binding, it) in body.bindings.iter().enumerate() {
        let binding = body.owner_of(binding).and_then(|it| it.1).map_or(binding, |it| it.binding);
        let names = it.signature.iter().map(|signature| signature.name).chain([it.name]);
        declared
            .extend(names.map(|name| {
                (name, Symbol::Declared(Meaning::Value(Definition { item, binding })))
            }));
    }
    for (index, it) in body.data.iter().enumerate() {
        let data = DataId::new(item, index);
        declared.insert(it.name.local, Symbol::Declared(Meaning::Type(data)));
        for (constructor, index) in it.constructors.iter().zip(0..) {
            declared.insert(
                constructor.local,
                Symbol::Declared(Meaning::Constructor(Constructor { data, index })),
            );
        }
        let fields = it.fields.iter().filter(|_| it.is_record()).flatten().enumerate();
        declared
            .extend(fields.map(|(index, field)| (field.owner.local, Symbol::Field(data, index))));
    }
    declared
}

fn is_target(node: &SyntaxNode) -> bool {
    node.parent().is_some_and(|it| it.kind() == SyntaxKind::Assignment)
        && node.prev_sibling().is_none()
}

impl<'db> Resolver<'_, 'db> {
    fn token(
        &self,
        part: usize,
        token: &SyntaxToken,
    ) -> impl Iterator<Item = Occurrence<'db>> + use<'db> {
        let (range, end) = (token.text_range(), (part, token.text_range().end()));
        // The field that `new` gives a value is the one that is declared there.
        let is_declared =
            token.parent_ancestors().nth(1).is_some_and(|it| it.kind() == SyntaxKind::ClassField)
                && self.values.contains_key(&end);
        let used = self.fields.get(&end).filter(|_| !is_declared);
        let field = used.and_then(|&field| self.field(field));
        let other = token.parent().and_then(|parent| self.name(part, token, &parent));
        let is_shorthand = used.is_some() && other.is_some();
        let field = field.map(|symbol| Occurrence {
            range,
            symbol,
            role: if token.parent().is_some_and(|it| is_target(&it)) {
                Role::Write
            } else {
                Role::Use
            },
            is_shorthand,
            site: None,
        });
        let site = self.values.get(&end).copied();
        field.into_iter().chain(other.map(|(symbol, role)| Occurrence {
            range,
            symbol,
            role,
            is_shorthand,
            site,
        }))
    }

    fn name(
        &self,
        part: usize,
        token: &SyntaxToken,
        parent: &SyntaxNode,
    ) -> Option<(Symbol<'db>, Role)> {
        use SyntaxKind::*;
        let (text, end) = (token.text(), (part, token.text_range().end()));
        let later = || {
            std::iter::successors(token.next_sibling_or_token(), |it| it.next_sibling_or_token())
        };
        let next = || later().map(|it| it.kind()).find(|kind| !kind.is_trivia());
        let symbol = match (parent.kind(), token.kind(), self.values.get(&end)) {
            (NameRef | NamedType | PermissionRef, UpperName, _) if next() == Some(Dot) => {
                let path = path_of(parent.green());
                let qualifier = path.rsplit_once('.')?.0;
                Symbol::Module((self.module)(qualifier))
            }
            (PermissionRef, ..) => Symbol::Declared(
                self.item
                    .find(self.db, Space::Permission, &path_of(parent.green()))
                    .filter(|&it| it != Meaning::Unknowable)?,
            ),
            (TypeParameter, ..) => return Some((self.variable(part, token)?, Role::Declaration)),
            (NamedType | LevelRef | Quantifier, LowerName, _) => self.variable(part, token)?,
            (_, _, Some(&Site::Local(local))) => {
                return Some((self.local(local), Role::Declaration));
            }
            (_, _, Some(&Site::Expr(expr))) if let Expr::Local(local) = self.body.exprs[expr] => {
                self.local(local)
            }
            (NamedType | LevelRef, ..) if self.levels.contains(&end) => {
                Symbol::Level(self.facts.lattice, text.into())
            }
            (NamedType, ..) => self.ty(&path_of(parent.green()))?,
            (NameRef, kind, site) => {
                match self.item.find(self.db, Space::Value, &path_of(parent.green())) {
                    Some(Meaning::Unknowable) => return None,
                    Some(meaning) => Symbol::Declared(meaning),
                    None if matches!(text, "True" | "False" | "Nil" | "Cons") => {
                        Symbol::BuiltIn(Kind::Constructor, text.into())
                    }
                    None if kind == LowerName && site.is_some() => {
                        Symbol::BuiltIn(Kind::Function, text.into())
                    }
                    None => return None,
                }
            }
            _ => return None,
        };
        Some((symbol, if is_target(parent) { Role::Write } else { Role::Use }))
    }

    fn local(&self, local: LocalId) -> Symbol<'db> {
        self.declared.get(&local).cloned().unwrap_or(Symbol::Local(self.item, local))
    }

    fn ty(&self, path: &str) -> Option<Symbol<'db>> {
        let own = self.body.data.iter().rposition(|data| data.name.name == path);
        let own = own.map(|index| Meaning::Type(DataId::new(self.item, index)));
        match own.or_else(|| self.item.find(self.db, Space::Type, path)) {
            Some(meaning) => (meaning != Meaning::Unknowable).then_some(Symbol::Declared(meaning)),
            None => {
                BUILT_IN_TYPES.contains(&path).then(|| Symbol::BuiltIn(Kind::Type, path.into()))
            }
        }
    }

    /// Each signature and each type after a local has variables of its own.
    fn variable(&self, part: usize, token: &SyntaxToken) -> Option<Symbol<'db>> {
        use SyntaxKind::*;
        let has_own = |node: &SyntaxNode| match node.kind() {
            TypedPattern => node.ancestors().nth(2).is_none_or(|it| it.kind() != MethodDefinition),
            kind => matches!(
                kind,
                LetStatement
                    | Signature
                    | Definition
                    | TypeDefinition
                    | MethodDefinition
                    | ClassDefinition
            ),
        };
        let scope = token.parent_ancestors().find(has_own)?;
        let parameter_of = |data: &'db DataDeclaration| {
            data.parameters.iter().find(|it| it.0.name == token.text())
        };
        if matches!(scope.kind(), MethodDefinition | ClassDefinition)
            && self.body.data.get(part).and_then(parameter_of).is_some()
        {
            // Within a group of classes, a name is one parameter.
            let first = item_source_map(self.db, self.item)
                .span(self.body.data.iter().find_map(parameter_of)?.0.local);
            return Some(Symbol::Variable(self.item, first.part, 0.into(), token.text().into()));
        }
        Some(Symbol::Variable(self.item, part, scope.text_range().start(), token.text().into()))
    }

    /// Inference knows best. Where it has not got to, the field's name decides.
    fn field(&self, field: FieldId) -> Option<Symbol<'db>> {
        let analysis = self.facts.is_inferred.then(|| item_analysis(self.db, self.item));
        if let Some((class, binding)) = analysis.and_then(|it| it.method(field)) {
            return Some(Symbol::Declared(Meaning::Value(Definition {
                item: class.item(self.db),
                binding,
            })));
        }
        let (data, index) = analysis.and_then(|it| it.field(field)).or_else(|| {
            let name = &self.body.fields[field].name;
            let Meaning::Type(data) = self.item.find(self.db, Space::SomeFields, name)? else {
                return None;
            };
            Some((
                data,
                data.declaration(self.db).fields[0].iter().position(|it| it.owner.name == *name)?,
            ))
        })?;
        Some(Symbol::Field(data, index))
    }
}
