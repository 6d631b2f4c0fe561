//! The lattice that a file declares.

use std::sync::Arc;

use sfun_lattice::{Lattice, LatticeError, Level};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

use crate::grouping::Declaration;
use crate::{Db, SourceFile, parse};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileLattice {
    pub order: Arc<Lattice>,
    /// The declaration has an error. Then `order` has one level, so that nothing can leak and
    /// the one mistake is not reported at every use of a level.
    pub is_broken: bool,
    /// The chains as they are declared, or none for the default lattice.
    pub chains: Vec<Vec<String>>,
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

#[salsa::tracked]
fn built(db: &dyn Db, file: SourceFile) -> Option<Result<Arc<Lattice>, LatticeError>> {
    match declared(db, file) {
        Declared::Nothing => Some(Ok(Arc::new(Lattice::chain(&["Low", "Medium", "High"])))),
        Declared::Chains(chains) => {
            let chains: Vec<Vec<&str>> =
                chains.iter().map(|chain| chain.iter().map(String::as_str).collect()).collect();
            Some(Lattice::from_chains(&chains).map(Arc::new))
        }
        Declared::Malformed => None,
    }
}

#[salsa::tracked]
pub fn file_lattice(db: &dyn Db, file: SourceFile) -> FileLattice {
    let Some(Ok(order)) = built(db, file) else {
        let order = Arc::new(Lattice::chain(&["level"]));
        return FileLattice { order, is_broken: true, chains: Vec::new() };
    };
    let chains = match declared(db, file) {
        Declared::Chains(chains) => chains.clone(),
        _ => Vec::new(),
    };
    FileLattice { order: order.clone(), is_broken: false, chains }
}

pub fn lattice_problems(db: &dyn Db, file: SourceFile) -> Vec<(TextRange, LatticeProblem)> {
    if !file_lattice(db, file).is_broken {
        return Vec::new();
    }
    let declarations = lattice_declarations(db, file);
    let range = |found: &Declaration<'_>| TextRange::at(found.start, found.green.text_len());
    let later = declarations.iter().skip(1).filter(|found| !found.is_malformed);
    let mut problems: Vec<_> = later.map(|found| (range(found), LatticeProblem::Second)).collect();
    if let Some(Err(error)) = built(db, file) {
        problems.push((range(&declarations[0]), LatticeProblem::Invalid(error.clone())));
    }
    problems
}

fn lattice_declarations(db: &dyn Db, file: SourceFile) -> Vec<Declaration<'_>> {
    let mut declarations = Declaration::all(parse(db, file));
    declarations.retain(|declaration| declaration.kind() == SyntaxKind::LatticeDeclaration);
    declarations
}

fn chains(declaration: &Declaration<'_>) -> Vec<Vec<SyntaxToken>> {
    let node = ast::LatticeDeclaration::cast(SyntaxNode::new_root(declaration.green.to_owned()));
    let levels = |chain: ast::LevelChain| {
        chain.levels().filter_map(|level| ast::leading_token(&level)).collect()
    };
    node.iter().flat_map(ast::LatticeDeclaration::chains).map(levels).collect()
}
