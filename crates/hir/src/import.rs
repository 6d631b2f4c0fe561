//! The imports of a file.

use rustc_hash::FxHashSet;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode, TextRange};

use crate::reading::{Declaration, declarations};
use crate::{Db, Name, PRELUDE_NAME, SourceFile, path_of};

#[derive(Debug, PartialEq, Eq)]
pub struct Import {
    /// With its folders, as in `Store.Vault`.
    pub module: Name,
    /// Where that is written.
    pub range: TextRange,
    /// Where all of the import is.
    pub whole: TextRange,
    pub alias: Option<Name>,
    pub names: Vec<ImportedName>,
    pub is_malformed: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ImportedName {
    pub name: Name,
    pub range: TextRange,
}

impl Import {
    /// The file that it means, where `importer` holds it.
    pub fn file(&self, db: &dyn Db, importer: SourceFile) -> Option<SourceFile> {
        match importer.target(db, &self.module) {
            Some(target) => target.file(),
            None => importer.prelude(db).filter(|_| self.module == PRELUDE_NAME),
        }
    }

    /// The names by which the module is known after this.
    pub fn qualifiers(&self) -> Vec<Name> {
        let last = self.module.rsplit('.').next().map(Name::new);
        match &self.alias {
            Some(alias) => vec![alias.clone()],
            None => last.into_iter().chain([self.module.clone()]).collect(),
        }
    }
}

/// In the order of the text.
#[salsa::tracked(returns(deref))]
pub fn imports(db: &dyn Db, file: SourceFile) -> Vec<Import> {
    let read = |declaration: &Declaration| {
        if declaration.kind != SyntaxKind::ImportDeclaration {
            return None;
        }
        let node = SyntaxNode::new_root(declaration.green.clone());
        let import = ast::ImportDeclaration::cast(node)?;
        let locate = |node: &SyntaxNode| node.text_range() + declaration.start;
        let names = import.names().map(|name| ImportedName {
            name: path_of(name.syntax().green()),
            range: locate(name.syntax()),
        });
        let module = import.module()?;
        Some(Import {
            module: path_of(module.syntax().green()),
            range: locate(module.syntax()),
            whole: locate(import.syntax()),
            alias: import.alias().map(|alias| path_of(alias.syntax().green())),
            names: names.collect(),
            is_malformed: declaration.is_malformed,
        })
    };
    declarations(db, file).iter().filter_map(read).collect()
}

/// Each once, in the order of the text. Whoever owns the files links these to theirs.
#[salsa::tracked(returns(deref))]
pub fn imported_modules(db: &dyn Db, file: SourceFile) -> Vec<Name> {
    let mut seen = FxHashSet::default();
    let modules = imports(db, file).iter().map(|import| &import.module);
    let is_whole = |module: &&Name| module.split('.').all(|segment| !segment.is_empty());
    modules.filter(is_whole).filter(|&module| seen.insert(module)).cloned().collect()
}
