//! Rewrites the imports of modules that get other names.

use sfun_diagnose::{Edit, Location};
use sfun_hir::{Db, Import, Name, Scope, SourceFile, imports, parse, path_of};
use sfun_syntax::{SyntaxKind, SyntaxNode, TextRange};

use crate::{Analyzer, Purpose};

/// The import of `old` in `file` must say `new` to go on meaning `target`.
pub struct MovedImport {
    pub file: SourceFile,
    pub old: Name,
    pub new: Name,
    pub target: SourceFile,
}

impl Analyzer {
    /// A module's new name is written wherever it qualifies a name. Where that would change what
    /// something means, `as` keeps the old one. Those of one file must be next to each other.
    pub fn follow_moves(&self, moved: &[MovedImport]) -> Vec<Edit> {
        let of_file = |own: &[MovedImport]| {
            let find = |file: SourceFile, module: &str| {
                own.iter().find(|it| it.file == file && it.new == module).map(|it| it.target)
            };
            let guard = self.guard(&[], &find);
            let tries = [false, true].into_iter().map(|keeps_name| {
                Vec::from_iter(own.iter().flat_map(|it| edits(&self.db, it, keeps_name)))
            });
            tries.into_iter().find(|edits| guard.check(edits, Purpose::Rewrite).is_ok())
        };
        moved.chunk_by(|a, b| a.file == b.file).filter_map(of_file).flatten().collect()
    }
}

fn last_name(module: &str) -> &str {
    module.rsplit('.').next().unwrap_or(module)
}

fn edits(db: &dyn Db, moved: &MovedImport, keeps_name: bool) -> Vec<Edit> {
    let MovedImport { file, ref old, ref new, target } = *moved;
    let edit = |range: TextRange, text: String| Edit { location: Location { file, range }, text };
    let own = || imports(db, file).iter().filter(|import| import.module == *old);
    let rewritten = |import: &Import| match import.alias {
        None if keeps_name => edit(import.range, format!("{new} as {}", last_name(old))),
        _ => edit(import.range, new.to_string()),
    };
    let requalified = |(range, qualifier): (TextRange, String)| {
        let text = match qualifier == last_name(old) {
            _ if keeps_name => last_name(old),
            true => last_name(new),
            false => new,
        };
        let is_own = (qualifier == *old || qualifier == last_name(old))
            && own().any(|import| import.alias.is_none())
            && Scope { db, file, offset: range.start() }.module(&qualifier) == Some(target);
        (is_own && text != qualifier).then(|| edit(range, text.to_owned()))
    };
    let is_in_import = |node: &SyntaxNode| {
        node.parent().is_some_and(|it| it.kind() == SyntaxKind::ImportDeclaration)
    };
    let nodes = parse(db, file).syntax().descendants().filter(|node| !is_in_import(node));
    let uses = nodes.filter_map(|node| qualifier(&node)).filter_map(requalified);
    own().map(rewritten).chain(uses).collect()
}

/// The modules before the name that `node` uses, and where they are written.
fn qualifier(node: &SyntaxNode) -> Option<(TextRange, String)> {
    use SyntaxKind::{Dot, NameRef, NamedType, PermissionRef};
    let is_path = matches!(node.kind(), NameRef | NamedType | PermissionRef);
    let tokens = node.children_with_tokens().filter(|it| is_path && !it.kind().is_trivia());
    let tokens: Vec<_> = tokens.filter_map(|it| it.into_token()).collect();
    let last = tokens.get(tokens.iter().rposition(|it| it.kind() == Dot)?.checked_sub(1)?)?;
    let path = path_of(node.green());
    Some((tokens[0].text_range().cover(last.text_range()), path.rsplit_once('.')?.0.to_owned()))
}
