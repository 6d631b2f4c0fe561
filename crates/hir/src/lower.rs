//! Lowers the syntax of an item to a [`Body`].

mod blocks;
mod claims;
mod classes;
mod data;
mod expressions;
mod joins;
mod members;
mod names;
mod objects;
mod patterns;
mod scope;
mod signatures;
mod sorts;
mod splits;
mod types;

use std::sync::Arc;

use la_arena::Arena;
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, TextRange};
use smallvec::SmallVec;

pub use self::members::SELF;
pub(crate) use self::names::predefined;
use self::scope::Scope;
use crate::data::parameter_sorts;
use crate::names::find;
use crate::{
    Binding, Body, Db, Definition, Item, Local, LocalId, LocalKind, Name, NameProblem, Part,
};
use crate::{DataId, Meaning, Permission, Rights, Sort, SourceMap, Space, Span, Visible};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ResolvedBody<'db> {
    pub body: Arc<Body>,
    /// What each of the body's `globals` refers to.
    pub uses: Vec<Definition<'db>>,
}

#[salsa::tracked]
pub fn item_body<'db>(db: &'db dyn Db, item: Item<'db>) -> ResolvedBody<'db> {
    resolve(db, item, item.parts(db), false).0
}

/// Lowers the item again: most items never need positions, so they are not kept with the body.
#[salsa::tracked(lru = 256)]
pub fn item_source_map<'db>(db: &'db dyn Db, item: Item<'db>) -> SourceMap {
    lower_item(db, item, item.parts(db)).1
}

/// What `item` would be with other `parts`, which use no new names.
pub fn lower_item<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    parts: &[Part],
) -> (ResolvedBody<'db>, SourceMap) {
    resolve(db, item, parts, true)
}

/// The names among `is_global` that `parts` use.
pub(crate) fn free_names(parts: &[Part], is_global: &dyn Fn(&str) -> bool) -> Vec<Name> {
    lower(parts, Surroundings::Values(is_global), false).0.globals
}

fn resolve<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    parts: &[Part],
    keep_spans: bool,
) -> (ResolvedBody<'db>, SourceMap) {
    let scope = item.scope(db);
    let (body, map) = lower(parts, Surroundings::Item { db, item, scope }, keep_spans);
    let uses = body.globals.iter().filter_map(|name| match find(scope, Space::Value, name)? {
        Meaning::Value(definition) => Some(definition),
        _ => None,
    });
    let uses = uses.collect();
    (ResolvedBody { body: Arc::new(body), uses }, map)
}

fn lower(parts: &[Part], outside: Surroundings<'_>, keep_spans: bool) -> (Body, SourceMap) {
    // Enough for most, so that nothing has to grow.
    let room =
        parts.iter().map(|it| usize::from(it.green.text_len())).sum::<usize>().min(4_096) / 4;
    let [exprs, locals] = [room, room / 3];
    let mut lowering = Lowering {
        body: Body {
            exprs: Arena::with_capacity(exprs),
            patterns: Arena::with_capacity(locals),
            locals: Arena::with_capacity(locals),
            ..Body::default()
        },
        map: keep_spans.then(SourceMap::default),
        part: 0,
        is_in_claim: false,
        grants: Vec::new(),
        rights: Rights::default(),
        scope: Scope::with_capacity(locals),
        first_local: LocalId::from_raw(0.into()),
        outside,
        own_types: FxHashMap::default(),
        globals: FxHashMap::default(),
        unknown: FxHashMap::default(),
        used: Vec::with_capacity(locals),
    };
    match SyntaxKind::from(parts[0].green.kind()) {
        SyntaxKind::TypeDefinition => lowering.type_group(parts),
        SyntaxKind::ClassDefinition => lowering.class_group(parts),
        SyntaxKind::PermissionDeclaration => lowering.permission_declaration(&parts[0]),
        _ => lowering.item(parts),
    }
    let Lowering { mut body, map, .. } = lowering;
    body.exprs.shrink_to_fit();
    body.patterns.shrink_to_fit();
    body.locals.shrink_to_fit();
    (body, map.unwrap_or_default())
}

/// What lies outside the declarations that are lowered.
#[derive(Clone, Copy)]
enum Surroundings<'a> {
    Item {
        db: &'a dyn Db,
        item: Item<'a>,
        scope: &'a [Visible<'a>],
    },
    /// Only which values exist.
    Values(&'a dyn Fn(&str) -> bool),
}

impl<'a> Surroundings<'a> {
    fn find(self, space: Space, name: &str) -> Option<Meaning<'a>> {
        match self {
            Surroundings::Item { scope, .. } => find(scope, space, name),
            Surroundings::Values(_) => None,
        }
    }

    fn is_global(self, name: &str) -> bool {
        match self {
            Surroundings::Values(is_global) => is_global(name),
            _ => matches!(self.find(Space::Value, name), Some(Meaning::Value(_))),
        }
    }

    /// The type that `name` means, with its parameters.
    fn data(self, name: &str) -> Option<(DataId, &'a [Sort])> {
        match (self, self.find(Space::Type, name)?) {
            (Surroundings::Item { db, .. }, Meaning::Type(data)) => {
                Some((data, &parameter_sorts(db, data.item(db))[data.index()]))
            }
            _ => None,
        }
    }
}

struct Lowering<'a> {
    body: Body,
    map: Option<SourceMap>,
    part: usize,
    is_in_claim: bool,
    /// Those of the class around the current expression.
    grants: Vec<Permission>,
    rights: Rights,
    scope: Scope,
    /// That of the innermost function.
    first_local: LocalId,
    outside: Surroundings<'a>,
    /// The types of a group see each other.
    own_types: FxHashMap<Name, (DataId, Vec<Sort>)>,
    globals: FxHashMap<Name, usize>,
    /// For each unknown name, the index of its problem.
    unknown: FxHashMap<Name, usize>,
    /// For each local.
    used: Vec<bool>,
}

impl Lowering<'_> {
    fn item(&mut self, parts: &[Part]) {
        let mut signatures = FxHashMap::default();
        let mut definitions: SmallVec<[_; 1]> = SmallVec::new();
        let is_var = |part: &Part| {
            part.green.children().next().is_some_and(|it| it.kind() == SyntaxKind::Var.into())
        };
        // The functions of a group are no locations, whatever their signatures say.
        let is_location = is_var(&parts[parts.len() - 1]);
        for (index, part) in parts.iter().enumerate() {
            self.part = index;
            let node = part.syntax();
            let definition = ast::Definition::cast(node.clone());
            let own = || ast::Signature::within(definition.as_ref()?);
            if let Some(signature) = ast::Signature::cast(node).or_else(own) {
                let signature = self.signature(&signature, part.is_malformed);
                signatures.insert(self.body.locals[signature.name].name.clone(), signature);
            }
            if let Some(definition) = definition {
                self.body.is_malformed |= part.is_malformed;
                definitions.push((index, self.declare(&definition), definition));
            }
        }
        self.body.bindings.reserve_exact(definitions.len());
        for (part, name, definition) in definitions {
            self.part = part;
            let parameters = definition.name_and_parameters().skip(1);
            let value = self.function(parameters, definition.value(), &definition);
            let signature = signatures.remove(&self.body.locals[name].name);
            self.body.bindings.push(Binding { name, signature, value: Some(value), is_location });
        }
        if self.body.bindings.is_empty() {
            self.body.bindings.extend(signatures.into_values().map(|signature| Binding {
                name: signature.name,
                signature: Some(signature),
                value: None,
                is_location,
            }));
        }
    }

    /// Makes the local for a definition's name. A recursive group sees its names from the start.
    fn declare(&mut self, definition: &ast::Definition) -> LocalId {
        let name = match definition.name_and_parameters().next() {
            Some(ast::Pattern::Binder(binder)) => self.local(Some(&binder), definition),
            _ => self.nameless(definition),
        };
        if ![SyntaxKind::LowerName, SyntaxKind::Var]
            .iter()
            .any(|&it| ast::starts_with(definition, it))
        {
            let text = self.body.locals[name].name.clone();
            if self.scope.get(&text).is_some() {
                self.body.problems.push(NameProblem::Duplicate { at: name, whole: "group" });
            }
            self.scope.bind(text, name);
        }
        name
    }

    /// A local for `binder`, or a nameless one at `owner` if that is missing.
    fn local(
        &mut self,
        binder: Option<&impl AstNode<Language = Sfun>>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> LocalId {
        let (name, range) =
            binder.and_then(ast::leading_text).unwrap_or_else(|| ("", end_of(owner)));
        self.local_at(name.into(), range)
    }

    fn local_at(&mut self, name: Name, range: TextRange) -> LocalId {
        let id = self.body.locals.alloc(Local { name, kind: LocalKind::Constant, ty: None });
        self.used.push(false);
        self.record(range, |map, span| map.locals.insert(id, span));
        id
    }

    fn nameless(&mut self, owner: &impl AstNode<Language = Sfun>) -> LocalId {
        self.local(None::<&ast::Binder>, owner)
    }

    /// Reports each of `names` that repeats an earlier one of this kind of `whole`.
    fn require_distinct(&mut self, names: impl IntoIterator<Item = LocalId>, whole: &'static str) {
        let mut seen = FxHashSet::default();
        let repeats = names.into_iter().filter(|&it| !seen.insert(&self.body.locals[it].name));
        let problems: Vec<_> = repeats.map(|at| NameProblem::Duplicate { at, whole }).collect();
        self.body.problems.extend(problems);
    }

    fn record<T>(&mut self, range: TextRange, insert: impl FnOnce(&mut SourceMap, Span) -> T) {
        if let Some(map) = &mut self.map {
            insert(map, Span { part: self.part, range });
        }
    }
}

/// Where a part of `node` that is missing is said to be.
fn end_of(node: &impl AstNode<Language = Sfun>) -> TextRange {
    TextRange::empty(node.syntax().text_range().end())
}

/// Allocates once for a few items, where `collect` would allocate and then shrink.
fn boxed<T: Copy>(items: impl Iterator<Item = T>) -> Box<[T]> {
    items.collect::<SmallVec<[T; 8]>>()[..].into()
}
