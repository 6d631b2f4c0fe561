//! The names in imports and lattices, which belong to no item.

use sfun_hir::{Db, SourceFile, Space, exports, imports, lattice_home, parse};
use sfun_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::{Occurrence, Role};
use crate::symbol::Symbol;

pub(crate) fn outside_items(db: &dyn Db, file: SourceFile) -> Vec<Occurrence<'_>> {
    let occurrence = |range: TextRange, symbol, role| Occurrence {
        range,
        symbol,
        role,
        is_shorthand: false,
        site: None,
    };
    let mut found = Vec::new();
    for import in imports(db, file) {
        let module = import.file(db, file);
        let name = import.module.rsplit('.').next().unwrap_or_default();
        let last = TextRange::new(import.range.end() - TextSize::of(name), import.range.end());
        found.extend(
            (!last.is_empty()).then(|| occurrence(last, Symbol::Module(module), Role::Use)),
        );
        let Some(offered) = module.map(|module| exports(db, module)) else { continue };
        for it in &import.names {
            let meaning = [Space::Type, Space::Value, Space::Permission]
                .into_iter()
                .find_map(|space| offered.get(space, &it.name));
            found.extend(
                meaning.map(|meaning| occurrence(it.range, Symbol::Declared(meaning), Role::Use)),
            );
        }
    }
    let lattices = parse(db, file)
        .syntax()
        .children()
        .filter(|it| it.kind() == SyntaxKind::LatticeDeclaration);
    for level in lattices
        .flat_map(|it: SyntaxNode| it.descendants())
        .filter(|it| it.kind() == SyntaxKind::LevelRef)
    {
        let symbol = Symbol::Level(lattice_home(db, file), level.to_string().into());
        found.push(occurrence(level.text_range(), symbol, Role::Declaration));
    }
    found
}
