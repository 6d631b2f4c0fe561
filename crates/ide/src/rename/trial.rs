//! Tries the edits of a rename on a copy of the workspace.

use rustc_hash::FxHashMap;
use sfun_diagnose::{Code, Edit, Method, Severity, file_diagnostics};
use sfun_hir::{Db, Link, Name, SourceFile, Target};
use sfun_syntax::{SyntaxKind, TextRange, TextSize};

use crate::{Analyzer, LineIndex, analysis_thread, occurrences};

/// A file after the edits. Its imports are places among the others.
struct Edited {
    module: Name,
    text: String,
    imports: Vec<(Name, Option<usize>)>,
}

/// What can be compared between two databases. Each entry ends with its line.
struct Resolved {
    /// Symbols are numbered as they first occur in any file.
    names: Vec<(usize, usize)>,
    errors: Vec<(Code, String, usize)>,
}

/// `names` are the old one and the new one. The error says what would go wrong.
pub(super) fn try_on_copy(
    db: &dyn Db,
    files: &[SourceFile],
    edits: &[Edit],
    names: [&str; 2],
) -> Result<(), String> {
    let mentions = |&index: &usize| names.iter().any(|name| files[index].text(db).contains(name));
    let compared: Vec<usize> = (0..files.len()).filter(mentions).collect();
    let before = resolve(db, compared.iter().map(|&it| files[it]), names);
    let (edited, is_flow_sensitive) =
        (edited(db, files, edits), files[0].settings(db).is_flow_sensitive(db));
    let resolve_copy = || {
        let (mut copy, copies) = copy_of(edited);
        copy.set_flow_sensitive(is_flow_sensitive);
        resolve(&copy.db, compared.iter().map(|&it| copies[it]), names)
    };
    // salsa lets a thread work on one database at a time.
    let after = std::thread::scope(|scope| {
        analysis_thread().spawn_scoped(scope, resolve_copy).ok()?.join().ok()
    });
    let after = after.ok_or("the new name could not be tried")?;
    for ((file, old), new) in compared.iter().map(|&it| files[it]).zip(before).zip(after) {
        let place = |line: usize| format!("line {line} of `{}`", file.module(db));
        if let Some(at) = skipped(db, file, names[0]) {
            let line = LineIndex::new(file.text(db)).line_of(at.start()) + 1;
            return Err(format!(
                "a syntax error hides what `{}` in {} means",
                names[0],
                place(line)
            ));
        }
        let differs = |&index: &usize| {
            old.names.get(index).map(|it| it.0) != new.names.get(index).map(|it| it.0)
        };
        let first = (0..old.names.len().max(new.names.len())).find(differs);
        if let Some(&(_, line)) = first.and_then(|it| new.names.get(it).or(old.names.get(it))) {
            return Err(format!(
                "with that name, `{}` in {} would mean something else",
                names[1],
                place(line)
            ));
        }
        let added = new
            .errors
            .iter()
            .enumerate()
            .find(|(index, it)| old.errors.get(*index).is_none_or(|old| old.0 != it.0));
        if let Some((_, (_, message, line))) = added.filter(|_| new.errors.len() > old.errors.len())
        {
            return Err(format!("with that name, {} would be wrong: {message}", place(*line)));
        }
    }
    Ok(())
}

fn resolve(
    db: &dyn Db,
    files: impl Iterator<Item = SourceFile>,
    names: [&str; 2],
) -> Vec<Resolved> {
    let mut numbers = FxHashMap::default();
    let resolve = |file: SourceFile| {
        let lines = LineIndex::new(file.text(db));
        let line = |at: TextRange| lines.line_of(at.start()) + 1;
        let names = occurrences::in_file(db, file, &names).into_iter().map(|found| {
            let count = numbers.len();
            (*numbers.entry(found.symbol.family(db)).or_insert(count), line(found.range))
        });
        let errors = file_diagnostics(db, file, Method::Full)
            .into_iter()
            .filter(|it| it.code.severity() == Severity::Error || it.code == Code::LintShadowed);
        Resolved {
            names: names.collect(),
            errors: errors.map(|it| (it.code, it.message, line(it.location.range))).collect(),
        }
    };
    files.map(resolve).collect()
}

/// Where `name` stands in text that the parser gave up on.
fn skipped(db: &dyn Db, file: SourceFile, name: &str) -> Option<TextRange> {
    let parse = Some(sfun_hir::parse(db, file)).filter(|it| !it.errors().is_empty())?;
    let lost = parse.syntax().descendants().filter(|it| it.kind() == SyntaxKind::Error);
    let mut tokens = lost.flat_map(|it| it.children_with_tokens()).filter_map(|it| it.into_token());
    tokens.find(|it| it.text() == name).map(|it| it.text_range())
}

/// The edits of each file are in the order of its text.
fn edited(db: &dyn Db, files: &[SourceFile], edits: &[Edit]) -> Vec<Edited> {
    let places: FxHashMap<SourceFile, usize> = files.iter().copied().zip(0..).collect();
    let mut by_file: FxHashMap<SourceFile, Vec<&Edit>> = FxHashMap::default();
    edits.iter().for_each(|edit| by_file.entry(edit.location.file).or_default().push(edit));
    let edit = |&file: &SourceFile| {
        let (old, mut text, mut done) = (file.text(db), String::new(), TextSize::default());
        for Edit { location, text: new } in by_file.remove(&file).unwrap_or_default() {
            text.extend([&old[TextRange::new(done, location.range.start())], new]);
            done = location.range.end();
        }
        let import = |link: &Link| {
            (link.module.clone(), link.target.file().and_then(|it| places.get(&it).copied()))
        };
        Edited {
            module: file.module(db).clone(),
            text: text + &old[done.into()..],
            imports: file.links(db).iter().map(import).collect(),
        }
    };
    files.iter().map(edit).collect()
}

fn copy_of(mut edited: Vec<Edited>) -> (Analyzer, Vec<SourceFile>) {
    let mut copy = Analyzer::default();
    let files: Vec<SourceFile> = edited
        .iter_mut()
        .map(|it| copy.add_file(&it.module, std::mem::take(&mut it.text)))
        .collect();
    let link = |(module, place): (Name, Option<usize>)| Link {
        module,
        target: place.map_or(Target::Missing { nearby: Vec::new() }, |it| Target::Found(files[it])),
    };
    let links = edited.into_iter().map(|it| it.imports.into_iter().map(link).collect());
    copy.link(files.iter().copied().zip(links).collect());
    (copy, files)
}
