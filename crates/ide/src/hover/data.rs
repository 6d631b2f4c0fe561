//! Hovers for declared types, their constructors and their fields.

use sfun_hir::item_source_map;
use sfun_hir::{Constructor, DataId, Expr, FieldId, Item, LocalId, Name, Pattern, Site};
use sfun_infer::{Described, bare_names, item_analysis, scheme_of_name};
use sfun_syntax::{SyntaxNode, TextRange};

use super::{Context, Hover, Known, Names};
use crate::comments::comment_above;
use crate::signatures::ClassPrinter;

/// A longer declaration is cut short.
pub(super) const MAX_SHOWN_CHARS: usize = 1_200;

impl<'db> Names<'db> {
    pub(super) fn data(&self, data: DataId) -> Hover {
        let item = data.item(self.db);
        let declaration = item.parts(self.db)[data.index()].syntax();
        let text = data
            .class(self.db)
            .map_or_else(|| code_in(&declaration, declaration.text_range()), |it| self.class(it));
        Hover {
            signature: text.strip_prefix("and").map_or(text.clone(), |rest| format!("type{rest}")),
            documentation: comment_above(self.db, item, data.declaration(self.db).name.local),
            ..Hover::default()
        }
    }

    pub(super) fn constructor(
        &self,
        constructor: Constructor,
        here: Option<Described>,
    ) -> Option<Hover> {
        let own = &constructor.data.declaration(self.db).constructors[constructor.index as usize];
        let scheme =
            scheme_of_name(self.db, self.file, Expr::Constructor(constructor, Name::default()))?;
        let documentation = comment_above(self.db, constructor.data.item(self.db), own.local);
        let documentation = documentation.or_else(|| self.data(constructor.data).documentation);
        Some(Hover { documentation, ..self.named(&own.name, &scheme, &Known::default(), here) })
    }

    fn field(&self, data: DataId, index: usize) -> Hover {
        let (item, declaration) = (data.item(self.db), data.declaration(self.db));
        let field = &declaration.fields[0][index];
        let start = item_source_map(self.db, item).span(field.owner.local).range;
        let part = item.parts(self.db)[data.index()].syntax();
        let whole = part.children().find(|child| child.text_range().contains_range(start));
        Hover {
            signature: match declaration.class {
                Some(_) => format!(
                    "var {} :: {}",
                    field.owner.name,
                    ClassPrinter::new(self.db, item, &self.lattice.order, &bare_names(self.db))
                        .ty(field.ty)
                ),
                None => code_in(&part, whole.map_or(start, |whole| whole.text_range())),
            },
            level: Some(format!("A field of `{}`.", declaration.name.name)),
            documentation: comment_above(self.db, item, field.owner.local),
            ..Hover::default()
        }
    }

    /// A name where the type at `index` of `item` declares it.
    pub(super) fn member(&self, item: Item<'db>, index: usize, name: LocalId) -> Option<Hover> {
        let data = DataId::new(item, index);
        let declaration = data.declaration(self.db);
        if declaration.name.local == name {
            return Some(self.data(data));
        }
        if let Some(index) = declaration.constructors.iter().position(|it| it.local == name) {
            return self.constructor(Constructor { data, index: index as u32 }, None);
        }
        Some(
            self.field(
                data,
                declaration.fields.first()?.iter().position(|it| it.owner.local == name)?,
            ),
        )
    }
}

impl Context<'_> {
    /// The declaration of a field, and the level of what is taken from it here.
    pub(super) fn field(&self, field: FieldId) -> Option<Hover> {
        let Some((data, index)) = item_analysis(self.names.db, self.item).field(field) else {
            return self.call(field);
        };
        let declared = self.names.field(data, index);
        let Some(here) = self.value_of(field).and_then(|site| self.describe(site)) else {
            return Some(declared);
        };
        let instance = format!("{} :: {}", self.body.fields[field].name, here.ty);
        Some(Hover {
            level: Some(format!("{} {}", declared.level?, self.level_of(&here, None))),
            instance: (instance != declared.signature).then_some(instance),
            ..declared
        })
    }

    pub(super) fn value_of(&self, field: FieldId) -> Option<Site> {
        let in_expr = self.body.exprs.iter().find_map(|(id, expr)| match expr {
            Expr::Field { field: own, .. } => (*own == field).then_some(id.into()),
            _ => None,
        });
        in_expr.or_else(|| {
            self.body.patterns.values().find_map(|pattern| match pattern {
                Pattern::Record { fields, .. } => {
                    Some(fields.iter().find(|it| it.0 == field)?.1.into())
                }
                _ => None,
            })
        })
    }
}

/// The code without its comments and strings, which could hold anything.
fn code_in(declaration: &SyntaxNode, range: TextRange) -> String {
    let tokens = declaration.descendants_with_tokens().filter_map(|it| it.into_token());
    let mut code = String::new();
    for token in tokens.filter(|token| range.contains_range(token.text_range())) {
        let is_plain = !token.text().contains(['`', '"']) && !token.kind().is_comment();
        code.push_str(if is_plain { token.text() } else { "" });
    }
    let lines = code.split(['\n', '\r']).map(str::trim_end).filter(|line| !line.is_empty());
    let code = lines.collect::<Vec<_>>().join("\n");
    match code.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &code[..end]),
        None => code,
    }
}
