//! The data-flow analyses of a file, with places.

use sfun_dataflow::{Facts, Kind, Program, Report};
use sfun_hir::{Db, Item, Site, SourceFile, file_lattice, item_body, item_source_map, outline};
use sfun_infer::{affordable_items, file_remarks, typing};

use crate::{Analyzer, Location, Name, Note, TextRange};

/// A statement, or the last expression of a body or a branch. A state is `None` where no run
/// passes.
pub struct TypedCommand {
    pub declaration: Name,
    pub location: Location,
    pub before: Option<Facts>,
    pub after: Option<Facts>,
}

/// Something that is worth knowing, and no fault.
pub struct Remark {
    pub range: TextRange,
    pub message: String,
    pub is_dead_code: bool,
    pub related: Option<Note>,
}

impl Analyzer {
    /// In the order of the text, for a file that has no errors but leaks. The error is where a
    /// declaration is too large.
    pub fn flow(&self, file: SourceFile, kind: Kind) -> Result<Vec<TypedCommand>, Location> {
        let db = &self.db;
        let run = |&item| {
            let report =
                kind.run(&Program::of(db, item), file_lattice(db, file), &typing(db, item), None);
            report.map(|it| (item, it)).map_err(|_| start_of(db, item))
        };
        commands(db, affordable_items(db, file).iter().map(run).collect::<Result<_, _>>()?)
    }

    /// There are none unless they are [wanted](Analyzer::set_wants_remarks).
    pub fn remarks(&self, file: SourceFile) -> Vec<Remark> {
        let db = &self.db;
        let placed = file_remarks(db, file).map(|(item, remark)| match *remark {
            sfun_dataflow::Remark::Dead(at) => Remark {
                range: locate(db, item, at).range,
                message: "this never runs, for the values that are known here".to_owned(),
                is_dead_code: true,
                related: None,
            },
            sfun_dataflow::Remark::Twice { ref text, at, again } => Remark {
                range: locate(db, item, at).range,
                message: format!(
                    "both branches compute `{text}`; that could be done once, before the `if`"
                ),
                is_dead_code: false,
                related: Some(Note {
                    location: locate(db, item, again),
                    message: "the other branch computes it here".to_owned(),
                }),
            },
        });
        placed.collect()
    }
}

pub(crate) fn locate<'db>(db: &'db dyn Db, item: Item<'db>, site: impl Into<Site>) -> Location {
    let file = item.file(db);
    Location { file, range: outline(db, file).range(item, item_source_map(db, item).span(site)) }
}

pub(crate) fn start_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Location {
    locate(db, item, item_body(db, item).body.first_name())
}

pub(crate) fn commands<'db>(
    db: &'db dyn Db,
    reports: Vec<(Item<'db>, Report)>,
) -> Result<Vec<TypedCommand>, Location> {
    let mut all = Vec::new();
    for (item, report) in reports {
        let (file, map) = (item.file(db), item_source_map(db, item));
        all.extend(report.commands.ok_or_else(|| start_of(db, item))?.into_iter().map(|it| {
            TypedCommand {
                declaration: item_body(db, item).body.title(it.binding),
                location: Location {
                    file,
                    range: outline(db, file)
                        .range(item, map.span(it.from).cover(map.span_with_parentheses(it.to))),
                },
                before: it.before,
                after: it.after,
            }
        }));
    }
    all.sort_by_key(|it| (it.location.range.start(), std::cmp::Reverse(it.location.range.end())));
    Ok(all)
}
