//! Hovers in an import: on the module, and on the names that are taken from it.

use sfun_hir::{Meaning, SourceFile, Space, Target, exports, imports};
use sfun_syntax::TextRange;

use super::{Hover, Names, listed};

impl Names<'_> {
    pub(super) fn in_import(&self, file: SourceFile, token: TextRange) -> Option<Hover> {
        let import = imports(self.db, file).iter().rfind(|it| it.range.start() <= token.start())?;
        let offered =
            exports(self.db, file.target(self.db, &import.module).and_then(Target::file)?);
        if import.range.contains_range(token) {
            let names = listed(offered.names.iter().map(|it| format!("`{}`", it.name)));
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
            Meaning::Unknowable => return None,
        };
        Some(Hover { range: token, ..hover })
    }
}
