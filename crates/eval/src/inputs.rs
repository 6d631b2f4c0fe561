//! Gives values to the signatures that have no definition.

mod literal;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Db, Expr, Item, Name, SourceFile, imports, item_body, program_of};
use sfun_infer::{Slot, bare_names, item_exports};

use self::literal::Reader;
use crate::layout::Layouts;
use crate::value::Value;

/// Each `ty` is printed without levels.
#[derive(Debug, PartialEq, Eq)]
pub enum InputProblem {
    Missing {
        name: String,
        ty: String,
    },
    Mismatch {
        name: String,
        ty: String,
        given: String,
    },
    /// The program uses an assumption, such as a function, for which there is no literal.
    NoLiteral {
        name: String,
        ty: String,
    },
    /// The program makes an object of a class that has only signatures.
    NoCode {
        class: String,
    },
    Unknown {
        name: String,
    },
    /// The program declares two inputs of this name. Modules may tell them apart.
    Ambiguous {
        name: String,
    },
    Repeated {
        name: String,
    },
}

/// An input of another file than `main` may be qualified by the path in an import of that file, or
/// as the importer qualifies it.
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    main: SourceFile,
    items: &[Item<'db>],
    given: &[(String, String)],
    layouts: &mut Layouts<'db>,
) -> Result<FxHashMap<Item<'db>, Value>, Vec<InputProblem>> {
    let mut problems = Vec::new();
    let mut texts = FxHashMap::default();
    for (name, text) in given {
        if texts.insert(name.as_str(), text).is_some() {
            problems.push(InputProblem::Repeated { name: name.clone() });
        }
    }
    let uses = items.iter().flat_map(|&item| &item_body(db, item).uses);
    let used: FxHashSet<Item<'db>> = uses.map(|definition| definition.item).collect();
    let mut imported_as: FxHashMap<SourceFile, Vec<&Name>> = FxHashMap::default();
    for link in program_of(db, main).into_iter().rev().flat_map(|file| file.links(db)) {
        link.target
            .file()
            .into_iter()
            .for_each(|it| imported_as.entry(it).or_default().push(&link.module));
    }
    let nicknames = nicknames(db, main, &imported_as);
    let (mut taken, mut lacking) = (FxHashSet::default(), FxHashSet::default());
    // Each name that is given, with an input that it can mean.
    let (mut values, mut spelled_as) = (FxHashMap::default(), FxHashMap::default());
    for &item in items {
        let body = &item_body(db, item).body;
        for expr in body.exprs.values() {
            if let &Expr::New(class) = expr
                && class.class(db).is_some_and(|it| {
                    item_body(db, class.item(db)).body.bindings[it.constructor].value.is_none()
                })
                && lacking.insert(class)
            {
                problems.push(InputProblem::NoCode {
                    class: class.declaration(db).name.name.to_string(),
                });
            }
        }
        let Some(binding) =
            body.bindings.first().filter(|it| it.value.is_none() && body.data.is_empty())
        else {
            continue;
        };
        let Some((signature, scheme)) =
            binding.signature.as_ref().zip(item_exports(db, item)[0].scheme())
        else {
            continue;
        };
        let (bare, ty) = (body.name(0).as_str(), scheme.display_plain(&bare_names(db)));
        let module = item.file(db).module(db);
        let paths = imported_as.get(&item.file(db)).into_iter().flatten().copied().chain([module]);
        let paths = paths.chain(nicknames.get(&item.file(db)).into_iter().flatten());
        let qualified: Vec<String> = paths.map(|path| format!("{path}.{bare}")).collect();
        let found = qualified
            .iter()
            .map(String::as_str)
            .chain([bare])
            .find_map(|it| texts.get_key_value(it));
        let name = if item.file(db) == main { bare.to_owned() } else { qualified[0].clone() };
        let is_given = |spelling: &&str| texts.contains_key(spelling);
        let spellings = qualified.iter().map(String::as_str).chain([bare]).filter(is_given);
        spelled_as.extend(spellings.map(|spelling| (spelling.to_owned(), name.clone())));
        let has_literal =
            !scheme.holds_function(db) && !matches!(scheme.slots[0], Slot::Variable(_));
        match found {
            None if has_literal => problems.push(InputProblem::Missing { name, ty }),
            None if used.contains(&item) => problems.push(InputProblem::NoLiteral { name, ty }),
            None => {}
            // The two may have different levels, so one value cannot serve both.
            Some((&key, _)) if !taken.insert(key) => {
                problems.push(InputProblem::Ambiguous { name: key.to_owned() });
            }
            Some((_, &text)) => {
                match (Reader { db, layouts, takes_arrays: !scheme.is_polymorphic() }).read(
                    text,
                    body,
                    signature.ty,
                ) {
                    Some(value) => drop(values.insert(item, value)),
                    None => problems.push(InputProblem::Mismatch { name, ty, given: text.clone() }),
                }
            }
        }
    }
    let left_over = given.iter().filter(|(name, _)| !taken.contains(name.as_str()));
    problems.extend(left_over.map(|(name, _)| match spelled_as.get(name) {
        Some(input) => InputProblem::Repeated { name: input.clone() },
        None => InputProblem::Unknown { name: name.clone() },
    }));
    if problems.is_empty() { Ok(values) } else { Err(problems) }
}

/// The aliases and last names by which importers know each file. One that is also a path or the
/// name of a file is left out, so that it keeps that meaning.
fn nicknames(
    db: &dyn Db,
    main: SourceFile,
    paths: &FxHashMap<SourceFile, Vec<&Name>>,
) -> FxHashMap<SourceFile, Vec<Name>> {
    let files = program_of(db, main);
    let own_names = files.iter().map(|file| file.module(db));
    let reserved: FxHashSet<&Name> = paths.values().flatten().copied().chain(own_names).collect();
    let mut nicknames: FxHashMap<SourceFile, Vec<Name>> = FxHashMap::default();
    for &importer in &files {
        for import in imports(db, importer) {
            let Some(file) = import.file(db, importer) else { continue };
            let free = import.qualifiers().into_iter().filter(|name| !reserved.contains(name));
            nicknames.entry(file).or_default().extend(free);
        }
    }
    nicknames
}
