//! What can be written at the cursor.

mod detail;
mod members;
mod place;
mod snippets;

use rustc_hash::FxHashSet;
use sfun_hir::{BUILT_IN_TYPES, Builtin, DataId, Db, Definition, Meaning, Name, SourceFile, Space};
use sfun_hir::{Scope, offered};
use sfun_hir::{file_lattice, imports, item_body, lattice_home, outline};
use sfun_syntax::{SyntaxKind, TextRange, TextSize};

use self::detail::describe;
use self::place::Place;
use self::snippets::Snippet;
use crate::matching::Fit;
use crate::probe::Probe;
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
    /// That and the rest of the word, if the cursor is inside one.
    pub word: TextRange,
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
    /// The comment above its declaration.
    pub documentation: Option<String>,
    /// A whole form to insert in place of the label, in LSP's syntax for snippets.
    pub snippet: Option<String>,
}

/// What is worked out only for those that are offered.
enum Candidate<'db> {
    Declared(Meaning<'db>),
    BuiltIn(Builtin),
    /// With where it is bound.
    Local(TextRange),
    Field(DataId, usize),
    Snippet(Snippet),
    Other(Kind),
}

struct List<'db> {
    typed: &'db str,
    found: Vec<(Fit, Name, Candidate<'db>)>,
    seen: FxHashSet<Name>,
    /// How many of each fit there are.
    counts: [usize; 3],
    /// The worst fit that is offered.
    loosest: Fit,
    wants_snippets: bool,
}

impl<'db> List<'db> {
    fn add(&mut self, name: &str, candidate: Candidate<'db>) {
        let has_room = |fit: &Fit| {
            *fit <= self.loosest
                && self.counts[..=*fit as usize].iter().sum::<usize>() <= MAX_OFFERED
        };
        if let Some(fit) = Fit::of(self.typed, name).filter(has_room)
            && !name.is_empty()
            && self.seen.insert(name.into())
        {
            self.counts[fit as usize] += 1;
            self.found.push((fit, name.into(), candidate));
        }
    }

    /// A snippet is never an exact fit, so a word that is complete always stays as it is.
    fn snippets(&mut self, snippets: &[Snippet]) {
        let fitting =
            snippets.iter().filter(|it| self.wants_snippets && it.word.starts_with(self.typed));
        self.found.extend(fitting.map(|&it| (Fit::Start, it.word.into(), Candidate::Snippet(it))));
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
    wants_snippets: bool,
) -> Option<Completions> {
    let probe = Probe::at(db, file, offset)?;
    let (place, range) = (Place::of(&probe, file.text(db))?, probe.typed());
    let scope = Scope { db, file, offset: probe.start };
    let mut list = List {
        typed: &file.text(db)[range],
        found: Vec::new(),
        seen: FxHashSet::default(),
        counts: [0; 3],
        // At the margin the word is most likely a new name, which `pin` is and `permission` is not.
        loosest: if matches!(place, Place::Declaration) { Fit::Start } else { Fit::Letters },
        wants_snippets,
    };
    gather(&mut list, scope, &probe, place, modules);
    let is_complete = list.found.len() <= MAX_OFFERED;
    list.found.sort_by_key(|it| it.0);
    let offered = list.found.into_iter().take(MAX_OFFERED).enumerate();
    let items =
        offered.map(|(rank, (_, name, candidate))| describe(db, file, name, candidate, rank));
    Some(Completions { range, word: probe.word(), items: items.collect(), is_complete })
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
            list.snippets(snippets::DECLARATIONS);
            if lattice_home(db, file).is_none() {
                list.snippets(&[snippets::LATTICE]);
            }
            list.others(Kind::Keyword, DECLARATION_WORDS);
            // After a declaration that could end, the cursor waits at the margin for these too.
            if !list.typed.is_empty() && probe.earlier().next().is_some() {
                list.others(Kind::Keyword, CONTINUATION_WORDS);
            }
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
        Place::ClassMember => {
            list.snippets(snippets::MEMBERS);
            list.others(Kind::Keyword, MEMBER_WORDS);
        }
        Place::ClassHeader => list.others(Kind::Keyword, ["extends", "grants"]),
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
            let module = Scope { offset: probe.offset, ..scope }.module(&qualifier).into_iter();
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
            let is_in = |kind| probe.token.parent_ancestors().any(|it| it.kind() == kind);
            if place::may_start_member(probe) {
                list.snippets(snippets::MEMBERS);
                list.others(Kind::Keyword, MEMBER_WORDS);
            }
            if !follows_operand && !place::is_atom_expected(probe) {
                list.snippets(snippets::OPERANDS);
                if place::starts_statement(probe) {
                    list.snippets(snippets::STATEMENTS);
                }
            }
            list.others(
                Kind::Keyword,
                if follows_operand { &CONTINUATION_WORDS[..] } else { &EXPRESSION_WORDS },
            );
            // A line may start a declaration wherever the one above could end.
            if follows_operand && probe.opens_line() && !is_in(SyntaxKind::ClassDefinition) {
                list.others(Kind::Keyword, DECLARATION_WORDS);
            }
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
    // The parser sees a keyword with one more letter as a name, and so may have guessed wrong.
    if sfun_syntax::is_keyword(list.typed) {
        list.add(list.typed, Candidate::Other(Kind::Keyword));
    }
}
