//! Hovers for classes, methods and permissions.

use sfun_hir::{
    Body, Class, Definition, FieldId, Item, Meaning, Permission, Site, Space, item_source_map,
    outline, path_of,
};
use sfun_hir::{Db, SourceFile, file_lattice, item_body};
use sfun_infer::{Scheme, bare_names, item_analysis};
use sfun_syntax::{SyntaxKind, SyntaxToken, TextRange};

use super::data::MAX_SHOWN_CHARS;
use super::{
    Context, Hover, Known, MAX_LISTED, Names, definitions, listed, sentences, signature_text,
};
use crate::occurrences;
use crate::signatures::ClassPrinter;
use crate::symbol::{Symbol, scheme_of};

/// A method with more types than this shows its first ones.
const MAX_TYPES: usize = 12;

/// One line about the class whose first word is at `keyword`: its head, and its fields' types.
pub(crate) fn class_summary(db: &dyn Db, file: SourceFile, keyword: TextRange) -> Option<String> {
    if !matches!(&file.text(db)[keyword], "class" | "and") {
        return None;
    }
    let (item, span) = outline(db, file).locate(db, keyword)?;
    let (class, names) = (item_body(db, item).body.classes().nth(span.part)?, bare_names(db));
    let printer = ClassPrinter::new(db, item, &file_lattice(db, file).order, &names);
    let fields = printer.fields(class).map(|field| field.replacen("var ", "", 1));
    let holds = listed(fields).map(|fields| format!(", with {fields}"));
    Some(format!("class {}{}", printer.head(class), holds.unwrap_or_default()))
}

impl<'db> Names<'db> {
    /// For a permission, for a name in the head of a class, and for a field where it is declared.
    pub(super) fn in_class(
        &self,
        item: Item<'db>,
        token: &SyntaxToken,
        part: usize,
    ) -> Option<Hover> {
        let parent = token.parent()?;
        match (parent.kind(), parent.parent()?.kind()) {
            // Its keywords and braces. They are also the place of the binding for `new`.
            (SyntaxKind::ClassDefinition, _) => {
                Some(self.data(item_body(self.db, item).body.classes().nth(part)?.id))
            }
            (SyntaxKind::PermissionRef, _) => {
                match item.find(self.db, Space::Permission, &path_of(parent.green()))? {
                    Meaning::Type(permission) => Some(self.data(permission)),
                    _ => None,
                }
            }
            (SyntaxKind::NamedType, SyntaxKind::ClassDefinition) => {
                match occurrences::at(self.db, self.file, token.text_range().start())?.symbol {
                    Symbol::Declared(Meaning::Type(class)) => Some(self.data(class)),
                    _ => None,
                }
            }
            (SyntaxKind::Binder, SyntaxKind::ClassDefinition | SyntaxKind::ClassField) => {
                let (map, span) = (
                    item_source_map(self.db, item),
                    outline(self.db, self.file).locate(self.db, token.text_range())?.1,
                );
                let declaration = item_body(self.db, item).body.data.get(part)?;
                let mut names = declaration.fields[0]
                    .iter()
                    .map(|it| it.owner.local)
                    .chain([declaration.name.local]);
                self.member(item, part, names.find(|&it| map.span(it) == span)?)
            }
            _ => None,
        }
    }

    /// Its head and its fields, with a name for each parameter.
    pub(super) fn class(&self, class: &Class) -> String {
        let names = bare_names(self.db);
        let printer =
            ClassPrinter::new(self.db, class.id.item(self.db), &self.lattice.order, &names);
        let mut text = format!("class {} {{\n", printer.head(class));
        for field in printer.fields(class) {
            if text.len() > MAX_SHOWN_CHARS {
                break;
            }
            text += &format!("  {field}\n");
        }
        text + "  …\n}"
    }

    /// Each distinct type, after a comment that says when it applies.
    pub(super) fn method(
        &self,
        body: &Body,
        binding: usize,
        scheme: &Scheme,
        known: &Known,
    ) -> Hover {
        let (lattice, name) = (&self.lattice.order, body.name(binding));
        let type_with = |needs: &[Permission]| {
            scheme.for_caller(lattice, |it| needs.contains(&it)).display_for(
                body,
                binding,
                lattice,
                &scheme.distinct_names(self.db),
            )
        };
        let mut types: Vec<(String, Vec<String>)> = Vec::new();
        for case in scheme.cases.iter().skip(1) {
            let (ty, needs) = (type_with(&case.needs), self.permissions(&case.needs, ""));
            match types.iter_mut().find(|it| it.0 == ty) {
                Some(same) => same.1.extend(needs),
                None => types.push((ty, Vec::from_iter(needs))),
            }
        }
        let mut signature = signature_text(name, &type_with(&[]));
        for (ty, sets) in types.iter().take(MAX_TYPES) {
            let more = if sets.len() > MAX_LISTED { ", or …" } else { "" };
            signature += &format!(
                "\n-- if the caller may have {}{more}:\n{}",
                sets[..sets.len().min(MAX_LISTED)].join(", or "),
                signature_text(name, ty)
            );
        }
        signature.extend(
            (types.len() > MAX_TYPES)
                .then(|| format!("\n-- and {} more types", types.len() - MAX_TYPES)),
        );
        let class = body.owner_of(binding).map(|it| &it.0.id.declaration(self.db).name.name);
        let together =
            if types.len() > 1 { " Where several types apply, all hold together." } else { "" };
        let explained = self.explained(name, &scheme.for_caller(lattice, |_| false), known);
        let caller =
            if types.is_empty() { "" } else { " That is for a caller without permissions." };
        Hover {
            plain: explained.plain,
            meaning: explained.meaning.map(|meaning| meaning + caller),
            signature,
            level: class
                .map(|it| format!("A method of `{it}`. Its first parameter is `self`.{together}")),
            ..Hover::default()
        }
    }

    fn permissions(&self, all: &[Permission], quote: &str) -> Option<String> {
        listed(all.iter().map(|it| format!("{quote}{}{quote}", it.declaration(self.db).name.name)))
    }
}

impl Context<'_> {
    /// The method that `name` means, and its type at this call.
    pub(super) fn call(&self, name: FieldId) -> Option<Hover> {
        let (db, analysis) = (self.names.db, item_analysis(self.names.db, self.item));
        let (class, binding) = analysis.method(name)?;
        let declared = self.names.definition(Definition { item: class.item(db), binding }, None)?;
        let Some(site @ Site::Expr(call)) = self.value_of(name) else { return Some(declared) };
        let instance =
            self.describe(site).map(|it| signature_text(&self.body.fields[name].name, &it.ty));
        let needed = scheme_of(db, Definition { item: class.item(db), binding })
            .map_or(&[][..], |it| &it.cases);
        let mut held = analysis.permissions_of(call).to_vec();
        held.retain(|it| needed.iter().any(|case| case.needs.contains(it)));
        let here = match self.names.permissions(&held, "`") {
            Some(held) => format!(" This call may have {held}."),
            None if needed.is_empty() => String::new(),
            None => " This call has no permission that matters to it.".to_owned(),
        };
        let (method, lattice) =
            (Definition { item: class.item(db), binding }, &self.names.lattice.order);
        let meaning = scheme_of(db, method).and_then(|scheme| {
            let here = scheme.for_caller(lattice, |needed| held.contains(&needed));
            sentences(db, &here, &definitions::of_definition(db, method), lattice)
        });
        Some(Hover { meaning, instance, level: declared.level.map(|it| it + &here), ..declared })
    }
}
