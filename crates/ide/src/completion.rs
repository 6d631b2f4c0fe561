//! What can be written at the cursor.

mod detail;
mod members;
mod place;

use rustc_hash::FxHashSet;
use sfun_hir::{BUILT_IN_TYPES, Builtin, DataId, Db, Definition, Meaning, Name, SourceFile, Space};
use sfun_hir::{file_lattice, imports, item_body, outline};
use sfun_syntax::{SyntaxKind, TextRange, TextSize};

use self::detail::describe;
use self::place::Place;
use crate::matching::Fit;
use crate::occurrences::module_named;
use crate::probe::Probe;
use crate::scope::{Scope, offered};
use crate::symbol::Kind;

/// If more fit, the editor asks again as more is typed.
const MAX_OFFERED: usize = 60;

const DECLARATION_WORDS: [&str; 8] =
    ["fun", "and", "type", "var", "import", "lattice", "class", "permission"];
const EXPRESSION_WORDS: [&str; 12] = [
    "if",
    "let",
    "var",
    "match",
    "while",
    "fn",
    "fun",
    "not",
    "protect",
    "declassify",
    "assert",
    "new",
];
const CONTINUATION_WORDS: [&str; 9] =
    ["then", "else", "in", "with", "do", "done", "invariant", "is", "as"];
const MEMBER_WORDS: [&str; 2] = ["method", "var"];
const METHOD_WORDS: [&str; 3] = ["self", "enable", "enabled"];

#[derive(Debug, PartialEq, Eq)]
pub struct Completions {
    /// What each replaces.
    pub range: TextRange,
    /// The best first.
    pub items: Vec<Completion>,
    pub is_complete: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// Its scheme or type.
    pub detail: Option<String>,
}

/// What is worked out only for those that are offered.
enum Candidate<'db> {
    Declared(Meaning<'db>),
    BuiltIn(Builtin),
    /// With where it is bound.
    Local(TextRange),
    Field(DataId, usize),
    Other(Kind),
}

struct List<'db> {
    typed: &'db str,
    found: Vec<(Fit, Name, Candidate<'db>)>,
    seen: FxHashSet<Name>,
    /// How many of each fit there are.
    counts: [usize; 3],
}

impl<'db> List<'db> {
    fn add(&mut self, name: &str, candidate: Candidate<'db>) {
        let has_room =
            |fit: &Fit| self.counts[..=*fit as usize].iter().sum::<usize>() <= MAX_OFFERED;
        if let Some(fit) = Fit::of(self.typed, name).filter(has_room)
            && !name.is_empty()
            && self.seen.insert(name.into())
        {
            self.counts[fit as usize] += 1;
            self.found.push((fit, name.into(), candidate));
        }
    }

    fn declared(&mut self, names: impl Iterator<Item = (&'db Name, Meaning<'db>)>) {
        names
            .filter(|it| it.1 != Meaning::Unknowable)
            .for_each(|(name, it)| self.add(name, Candidate::Declared(it)));
    }

    fn others(&mut self, kind: Kind, names: impl IntoIterator<Item = impl AsRef<str>>) {
        names.into_iter().for_each(|name| self.add(name.as_ref(), Candidate::Other(kind)));
    }
}

/// `modules` gives what `file` could import.
pub(crate) fn complete(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
    modules: &dyn Fn() -> Vec<Name>,
) -> Option<Completions> {
    let probe = Probe::at(db, file, offset)?;
    let (place, range) = (Place::of(&probe, file.text(db))?, probe.typed());
    let scope = Scope { db, file, offset: probe.start };
    let mut list = List {
        typed: &file.text(db)[range],
        found: Vec::new(),
        seen: FxHashSet::default(),
        counts: [0; 3],
    };
    gather(&mut list, scope, &probe, place, modules);
    let is_complete = list.found.len() <= MAX_OFFERED;
    list.found.sort_by_key(|it| it.0);
    let offered = list.found.into_iter().take(MAX_OFFERED).enumerate();
    let items = offered.map(|(rank, (_, name, candidate))| {
        let (kind, detail) = describe(db, file, candidate, rank);
        Completion { label: name.into(), kind, detail }
    });
    Some(Completions { range, items: items.collect(), is_complete })
}

fn gather<'db>(
    list: &mut List<'db>,
    scope: Scope<'db>,
    probe: &Probe,
    place: Place,
    modules: &dyn Fn() -> Vec<Name>,
) {
    let Scope { db, file, .. } = scope;
    let lattice = file_lattice(db, file);
    let levels =
        || lattice.order.levels().filter(|_| !lattice.is_broken).map(|it| lattice.order.name(it));
    let qualifiers = || scope.modules().map(|it| it.0);
    let is_constructor = |it: &(&Name, Meaning<'_>)| matches!(it.1, Meaning::Constructor(_));
    match place {
        Place::Declaration => {
            let above = outline(db, file).declared_before(probe.offset).next_back().map(|it| it.1);
            let is_signature = |it: Definition<'_>| {
                item_body(db, it.item).body.bindings[it.binding].value.is_none()
            };
            let awaited =
                above.filter(|it| matches!(it.meaning, Meaning::Value(own) if is_signature(own)));
            list.declared(awaited.map(|it| (&it.name, it.meaning)).into_iter());
            list.others(Kind::Keyword, DECLARATION_WORDS);
        }
        Place::Level => list.others(Kind::Level, levels()),
        Place::Class => {
            let classes = members::types_in_sight(scope)
                .filter(|it| matches!(it.1, Meaning::Type(data) if data.is_class(db)));
            let defined = probe
                .token
                .parent_ancestors()
                .find(|it| it.kind() == SyntaxKind::ClassDefinition)
                .and_then(|it| it.first_child());
            let is_parent =
                probe.earlier().next().is_some_and(|it| it.kind() == SyntaxKind::LowerName);
            list.seen.extend(defined.filter(|_| is_parent).map(|it| it.to_string().into()));
            list.declared(classes);
            list.others(Kind::Module, qualifiers());
        }
        Place::Permission => {
            list.declared(scope.names(Space::Permission));
            list.declared(scope.modules().flat_map(|it| offered(db, it.1, Space::Permission)));
        }
        Place::ClassMember => list.others(Kind::Keyword, MEMBER_WORDS),
        Place::Module { folders } => {
            let all = modules();
            list.others(Kind::Module, all.iter().filter_map(|it| it.strip_prefix(&folders)));
        }
        Place::ImportedName => {
            let own = imports(db, file).iter().find(|it| it.whole.start() == probe.start);
            let Some((own, module)) = own.and_then(|it| Some((it, it.file(db, file)?))) else {
                return;
            };
            list.seen.extend(
                own.names
                    .iter()
                    .filter(|it| !it.range.contains_inclusive(probe.offset))
                    .map(|it| it.name.clone()),
            );
            list.declared(offered(db, module, Space::Type).chain(offered(
                db,
                module,
                Space::Value,
            )));
        }
        Place::Member { qualifier, space, is_pattern } => {
            let module = module_named(db, file, &qualifier, probe.offset).into_iter();
            list.declared(
                module
                    .flat_map(|it| offered(db, it, space))
                    .filter(|it| !is_pattern || is_constructor(it)),
            );
        }
        Place::Field { subject, given } => members::gather(list, scope, probe, subject, &given),
        Place::FieldOrOriginal => {
            gather(list, scope, probe, Place::Field { subject: None, given: Vec::new() }, modules);
            gather(list, scope, probe, Place::Expression { follows_operand: false }, modules);
        }
        Place::Type => {
            list.others(Kind::Type, BUILT_IN_TYPES);
            list.declared(members::types_in_sight(scope));
            list.others(Kind::Level, levels().filter(|_| place::is_type_argument(probe)));
            list.others(Kind::Module, qualifiers());
        }
        Place::Pattern => {
            list.declared(scope.names(Space::Value).filter(is_constructor));
            list.others(Kind::Constructor, ["Cons", "Nil", "True", "False"]);
            list.others(Kind::Module, qualifiers());
        }
        Place::Expression { follows_operand } => {
            for binder in probe.binders() {
                list.add(&binder.to_string(), Candidate::Local(probe.range_of(&binder)));
            }
            if let Some((item, _)) = outline(db, file).locate(db, TextRange::empty(probe.start)) {
                let body = &item_body(db, item).body;
                let group = (0..body.bindings.len())
                    .filter(|_| body.bindings.len() > 1 && body.data.is_empty());
                list.declared(group.map(|binding| {
                    (body.name(binding), Meaning::Value(Definition { item, binding }))
                }));
            }
            list.others(
                Kind::Keyword,
                if follows_operand { &CONTINUATION_WORDS[..] } else { &EXPRESSION_WORDS },
            );
            let is_in = |kind| probe.token.parent_ancestors().any(|it| it.kind() == kind);
            list.others(
                Kind::Keyword,
                METHOD_WORDS
                    .iter()
                    .filter(|_| !follows_operand && is_in(SyntaxKind::MethodDefinition)),
            );
            list.others(
                Kind::Keyword,
                MEMBER_WORDS
                    .iter()
                    .filter(|_| follows_operand && is_in(SyntaxKind::ClassDefinition)),
            );
            list.declared(
                scope
                    .names(Space::Value)
                    .filter(|it| it.1.item(db).is_none_or(|it| !it.file(db).is_prelude(db))),
            );
            Builtin::ALL.into_iter().for_each(|it| list.add(it.name(), Candidate::BuiltIn(it)));
            list.others(Kind::Constructor, ["True", "False"]);
            list.others(Kind::Module, qualifiers());
            list.declared(
                file.prelude(db).into_iter().flat_map(|it| offered(db, it, Space::Value)),
            );
        }
    }
}
