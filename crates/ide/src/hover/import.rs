//! Hovers in an import: on the module, and on the names that are taken from it.

use sfun_hir::{Meaning, Space, Target, declared_chains, exports, imports};
use sfun_syntax::TextRange;

use super::{Hover, Names, listed};

impl Names<'_> {
    pub(super) fn in_import(&self, token: TextRange) -> Option<Hover> {
        let file = self.file;
        let import = imports(self.db, file).iter().rfind(|it| it.range.start() <= token.start())?;
        let module = file.target(self.db, &import.module).and_then(Target::file)?;
        let offered = exports(self.db, module);
        if import.range.contains_range(token) {
            let lattice =
                (!declared_chains(self.db, module).is_empty()).then(|| "a lattice".to_owned());
            let names = listed(
                lattice.into_iter().chain(offered.names.iter().map(|it| format!("`{}`", it.name))),
            );
            return Some(Hover {
                range: import.range,
                signature: format!("import {}", import.module),
                level: Some(format!(
                    "A module. It declares {}.",
                    names.as_deref().unwrap_or("nothing")
                )),
                ..Hover::default()
            });
        }
        let name = &import.names.iter().find(|it| it.range == token)?.name;
        let hover = match offered.get(Space::Type, name).or(offered.get(Space::Value, name))? {
            Meaning::Value(definition) => self.definition(definition, None)?,
            Meaning::Constructor(constructor) => self.constructor(constructor, None)?,
            Meaning::Type(data) => self.data(data),
            Meaning::OneOfSeveral(_) | Meaning::Unknowable => return None,
        };
        Some(Hover { range: token, ..hover })
    }
}
