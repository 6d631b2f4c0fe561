//! Lowers the syntax of an item to a [`Body`].

mod expressions;
mod scope;
mod signatures;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{Sfun, SyntaxKind, TextRange};

use self::scope::Scope;
use crate::{Binding, Body, Db, Definition, Item, Local, LocalId, Name, NameProblem, Part};
use crate::{SourceMap, Span};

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

/// The value of `text` as a body with one binding, if it is an expression that needs no scope.
pub fn lower_closed_expression(text: &str) -> Option<Body> {
    let parse = sfun_syntax::parse(&format!("value = {text}"));
    let declarations: Vec<_> = parse.syntax().children().collect();
    let ([only], []) = (&declarations[..], parse.errors()) else { return None };
    let part = Part { green: only.green().to_owned(), is_malformed: false };
    Some(lower(&[part], &|_| false, false).0).filter(|body| body.problems.is_empty())
}

fn resolve<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    parts: &[Part],
    keep_spans: bool,
) -> (ResolvedBody<'db>, SourceMap) {
    let scope = item.scope(db);
    let find = |name: &str| scope.binary_search_by(|entry| entry.name.as_str().cmp(name)).ok();
    let (body, map) = lower(parts, &|name| find(name).is_some(), keep_spans);
    let uses = body.globals.iter().filter_map(|name| Some(scope[find(name)?].definition)).collect();
    (ResolvedBody { body: Arc::new(body), uses }, map)
}

pub(crate) fn lower(
    parts: &[Part],
    is_global: &dyn Fn(&str) -> bool,
    keep_spans: bool,
) -> (Body, SourceMap) {
    let mut lowering = Lowering {
        body: Body::default(),
        map: keep_spans.then(SourceMap::default),
        part: 0,
        scope: Scope::default(),
        is_global,
        globals: FxHashMap::default(),
        unknown: FxHashMap::default(),
    };
    lowering.item(parts);
    let Lowering { mut body, map, .. } = lowering;
    body.exprs.shrink_to_fit();
    body.locals.shrink_to_fit();
    (body, map.unwrap_or_default())
}

struct Lowering<'a> {
    body: Body,
    map: Option<SourceMap>,
    part: usize,
    scope: Scope,
    is_global: &'a dyn Fn(&str) -> bool,
    globals: FxHashMap<Name, usize>,
    /// For each unknown name, the index of its problem.
    unknown: FxHashMap<Name, usize>,
}

impl Lowering<'_> {
    fn item(&mut self, parts: &[Part]) {
        let mut signatures = FxHashMap::default();
        let mut definitions = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            self.part = index;
            let node = part.syntax();
            if let Some(signature) = ast::Signature::cast(node.clone()) {
                let signature = self.signature(&signature, part.is_malformed);
                signatures.insert(self.body.locals[signature.name].name.clone(), signature);
            } else if let Some(definition) = ast::Definition::cast(node) {
                self.body.is_malformed |= part.is_malformed;
                definitions.push((index, self.declare(&definition), definition));
            }
        }
        for (part, name, definition) in definitions {
            self.part = part;
            let parameters = definition.name_and_parameters().skip(1);
            let value = self.function(parameters, definition.value(), &definition);
            let signature = signatures.remove(&self.body.locals[name].name);
            self.body.bindings.push(Binding { name, signature, value: Some(value) });
        }
        if self.body.bindings.is_empty() {
            self.body.bindings.extend(signatures.into_values().map(|signature| Binding {
                name: signature.name,
                signature: Some(signature),
                value: None,
            }));
        }
    }

    /// Makes the local for a definition's name. A recursive group sees its names from the start.
    fn declare(&mut self, definition: &ast::Definition) -> LocalId {
        let name = match definition.name_and_parameters().next() {
            Some(ast::Pattern::Binder(binder)) => self.local(Some(&binder), definition),
            _ => self.local(None, definition),
        };
        if !ast::starts_with(definition, SyntaxKind::LowerName) {
            let text = self.body.locals[name].name.clone();
            if self.scope.get(&text).is_some() {
                self.body.problems.push(NameProblem::Duplicate { at: name });
            }
            self.scope.bind(text, name);
        }
        name
    }

    /// A local for `binder`, or a nameless one at `owner` if that is missing.
    fn local(
        &mut self,
        binder: Option<&ast::Binder>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> LocalId {
        let token = binder.and_then(ast::leading_token);
        let name = token.as_ref().map_or_else(Name::default, |token| token.text().into());
        let id = self.body.locals.alloc(Local { name });
        let range = token.map_or_else(|| end_of(owner), |token| token.text_range());
        self.record(range, |map, span| map.locals.insert(id, span));
        id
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
