//! The lattice of a file: the one that it or its imports declare, or else the default.

use std::sync::Arc;

use sfun_levels::{Lattice, LatticeError, Level};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

use crate::reading::{Declaration, declarations};
use crate::{Db, Name, SourceFile, Space, Target, imported_modules, imports, outline};
use crate::{LevelRef, item_body};

pub(crate) const DEFAULT_LEVELS: [&str; 3] = ["Low", "Medium", "High"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileLattice {
    pub order: Arc<Lattice>,
    /// A declaration or an import has an error. Then `order` has one level, so that nothing can
    /// leak and the one mistake is not reported at every use of a level.
    pub is_broken: bool,
}

impl FileLattice {
    pub fn resolve(&self, name: &str) -> Option<Level> {
        if self.is_broken { Some(Level::BOTTOM) } else { self.order.level(name) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LatticeProblem {
    Invalid(LatticeError),
    /// The file already declares a lattice.
    Second,
    /// The import of `module` brings a lattice other than the one that the file has so far.
    Conflict {
        module: Name,
        theirs: Origin,
        ours: Origin,
    },
}

/// Why a file has the lattice that it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    pub file: SourceFile,
    /// `file` declares it. Otherwise it names a level of the default lattice.
    pub is_declared: bool,
}

/// Which levels of the default lattice a file names.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LevelUse {
    #[default]
    Nothing,
    /// Only `Low`, in signatures and types. The schemes of a module that names no level print the
    /// bottom so, and they must be able to stand in for it.
    Bottom,
    Any,
}

impl LevelUse {
    /// For a name that means nothing else, in a declaration of this `kind`.
    pub(crate) fn note(&mut self, kind: SyntaxKind, space: Space, name: &str) {
        if matches!(space, Space::Level | Space::Type) && DEFAULT_LEVELS.contains(&name) {
            let is_bottom = !matches!(kind, SyntaxKind::Definition | SyntaxKind::ClassDefinition)
                && name == DEFAULT_LEVELS[0];
            *self = (*self).max(if is_bottom { LevelUse::Bottom } else { LevelUse::Any });
        }
    }
}

/// What a file, with all that it imports, asks of the lattice of a program.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Claim {
    /// Any lattice will do. If a file is given, any in which `Low` could be read as the bottom.
    Any(Option<SourceFile>),
    Exactly(Arc<Lattice>, Origin),
    Broken,
}

impl Claim {
    fn and(&self, other: &Claim) -> Result<Claim, [Origin; 2]> {
        let low_is_bottom =
            |order: &Lattice| order.level(DEFAULT_LEVELS[0]).is_none_or(|it| it == Level::BOTTOM);
        let by_default = |file| Origin { file, is_declared: false };
        match (self, other) {
            (Claim::Broken, _) | (_, Claim::Broken) => Ok(Claim::Broken),
            (Claim::Exactly(ours, a), Claim::Exactly(theirs, b)) if ours != theirs => Err([*a, *b]),
            (Claim::Exactly(order, a), Claim::Any(Some(b))) if !low_is_bottom(order) => {
                Err([*a, by_default(*b)])
            }
            (Claim::Any(Some(a)), Claim::Exactly(order, b)) if !low_is_bottom(order) => {
                Err([by_default(*a), *b])
            }
            (Claim::Exactly(..), _) | (_, Claim::Any(None)) => Ok(self.clone()),
            (Claim::Any(_), _) => Ok(other.clone()),
        }
    }
}

#[derive(PartialEq, Eq)]
enum Declared {
    Nothing,
    Chains(Vec<Vec<String>>),
    Malformed,
}

/// Keeps edits elsewhere in the file from tabulating the lattice again.
#[salsa::tracked]
fn declared(db: &dyn Db, file: SourceFile) -> Declared {
    match &lattice_declarations(db, file)[..] {
        [] => Declared::Nothing,
        [only] if !only.is_malformed => {
            let text = |chain: Vec<SyntaxToken>| chain.iter().map(|l| l.text().into()).collect();
            Declared::Chains(chains(only).into_iter().map(text).collect())
        }
        _ => Declared::Malformed,
    }
}

/// The chains as the file declares them.
pub fn declared_chains(db: &dyn Db, file: SourceFile) -> &[Vec<String>] {
    if let Declared::Chains(chains) = declared(db, file) { chains } else { &[] }
}

#[salsa::tracked]
fn built(db: &dyn Db, file: SourceFile) -> Option<Result<Arc<Lattice>, LatticeError>> {
    let Declared::Chains(chains) = declared(db, file) else { return None };
    let chains: Vec<Vec<&str>> =
        chains.iter().map(|chain| chain.iter().map(String::as_str).collect()).collect();
    Some(Lattice::from_chains(&chains).map(Arc::new))
}

#[salsa::tracked(returns(copy))]
fn level_use(db: &dyn Db, file: SourceFile) -> LevelUse {
    let outline = outline(db, file);
    let mut found = outline.level_use;
    for &item in &outline.may_name_levels {
        let kind = item.parts(db)[0].green.kind().into();
        for level in item_body(db, item).body.levels.values() {
            if let LevelRef::Named(name) = level {
                found.note(kind, Space::Level, name);
            }
        }
    }
    found
}

/// With the conflict between imports that breaks it, if one does.
#[salsa::tracked]
fn claim(db: &dyn Db, file: SourceFile) -> (Claim, Option<LatticeProblem>) {
    let mut all = match (declared(db, file), built(db, file)) {
        (Declared::Nothing, _) => Claim::Any(None),
        (_, Some(Ok(order))) => Claim::Exactly(order.clone(), Origin { file, is_declared: true }),
        _ => Claim::Broken,
    };
    let mut has_lost_import = false;
    for module in imported_modules(db, file) {
        let Some(import) = file.target(db, module).and_then(Target::file) else {
            has_lost_import |= module != crate::PRELUDE_NAME;
            continue;
        };
        all = match all.and(&claim(db, import).0) {
            Ok(both) => both,
            Err([ours, theirs]) => {
                let module = module.clone();
                return (Claim::Broken, Some(LatticeProblem::Conflict { module, theirs, ours }));
            }
        };
    }
    let claim = match (all, level_use(db, file)) {
        (Claim::Any(_), LevelUse::Any) => {
            Claim::Exactly(default_lattice(), Origin { file, is_declared: false })
        }
        // The import may be what declares the levels.
        (Claim::Any(_), _) if has_lost_import => Claim::Broken,
        (Claim::Any(_), LevelUse::Bottom) => Claim::Any(Some(file)),
        (claim, _) => claim,
    };
    (claim, None)
}

fn default_lattice() -> Arc<Lattice> {
    Arc::new(Lattice::chain(&DEFAULT_LEVELS))
}

/// A file that works under any lattice is checked under the default one. It then uses only the
/// bottom and the top, so its schemes hold in the lattice of whoever imports it.
#[salsa::tracked]
pub fn file_lattice(db: &dyn Db, file: SourceFile) -> FileLattice {
    match &claim(db, file).0 {
        Claim::Any(_) => FileLattice { order: default_lattice(), is_broken: false },
        Claim::Exactly(order, _) => FileLattice { order: order.clone(), is_broken: false },
        Claim::Broken => {
            FileLattice { order: Arc::new(Lattice::chain(&["level"])), is_broken: true }
        }
    }
}

/// The file that declares the lattice of `file`.
pub fn lattice_home(db: &dyn Db, file: SourceFile) -> Option<SourceFile> {
    match claim(db, file).0 {
        Claim::Exactly(_, Origin { file, is_declared: true }) => Some(file),
        _ => None,
    }
}

pub fn works_under_any_lattice(db: &dyn Db, file: SourceFile) -> bool {
    matches!(claim(db, file).0, Claim::Any(_))
}

pub fn lattice_problems(db: &dyn Db, file: SourceFile) -> Vec<(TextRange, LatticeProblem)> {
    if !file_lattice(db, file).is_broken {
        return Vec::new();
    }
    let declarations = lattice_declarations(db, file);
    let range = |found: &Declaration| TextRange::at(found.start, found.green.text_len());
    let later = declarations.iter().skip(1).filter(|found| !found.is_malformed);
    let mut problems: Vec<_> = later.map(|found| (range(found), LatticeProblem::Second)).collect();
    if let Some(Err(error)) = built(db, file) {
        problems.push((range(declarations[0]), LatticeProblem::Invalid(error.clone())));
    }
    if let Some(conflict @ LatticeProblem::Conflict { module, .. }) = &claim(db, file).1 {
        let import = imports(db, file).iter().find(|import| import.module == *module);
        problems.extend(import.map(|import| (import.range, conflict.clone())));
    }
    problems
}

fn lattice_declarations(db: &dyn Db, file: SourceFile) -> Vec<&Declaration> {
    declarations(db, file).iter().filter(|it| it.kind == SyntaxKind::LatticeDeclaration).collect()
}

fn chains(declaration: &Declaration) -> Vec<Vec<SyntaxToken>> {
    let node = ast::LatticeDeclaration::cast(SyntaxNode::new_root(declaration.green.clone()));
    let levels = |chain: ast::LevelChain| {
        chain.levels().filter_map(|level| ast::leading_token(&level)).collect()
    };
    node.iter().flat_map(ast::LatticeDeclaration::chains).map(levels).collect()
}
