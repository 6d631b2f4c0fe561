//! The last stage: the headline, notes and help of a leak. No message speaks of constraints or of
//! level variables that the programmer did not write.

mod fields;
mod headline;
mod help;
mod notes;
mod objects;
pub(super) mod overrides;
mod parts;
mod permissions;
pub(super) mod signatures;
mod state;

use super::causes::blame::Blamed;
use super::causes::entries::{Entry, starts_at_plain_arrow};
use super::heuristics::case::Case;
use super::path::route::Route;
use super::trace::steps;
use crate::diagnostic::{Fix, ItemDiagnostic, Note, Place};
use crate::view::View;

/// Words a failed constraint. `declassification` is the code of a `declassify` among the `fixes`.
pub(super) fn word<'db>(
    view: &View<'db>,
    leak: &Blamed,
    route: &Route<'db>,
    entries: &[Entry],
    trace: &[Note<Place<'db>>],
    fixes: Vec<Fix<Place<'db>>>,
    declassification: Option<&str>,
) -> ItemDiagnostic<'db> {
    let case = Case::new(view, &leak.failures);
    let mut diagnostic = headline::headline(&case, leak);
    let entry_notes = entries.iter().map(|entry| steps::source(view, entry.edge, entry.level));
    notes::point_out(&mut diagnostic, trace, entry_notes);
    diagnostic.help = Some(help::help(view, leak, declassification));
    diagnostic.fixes = fixes;

    // Each of these amends the diagnostic if the route has a certain shape. Their order matters:
    // some put their advice before the help so far, and some replace it.
    state::name_cell(view, route, &mut diagnostic);
    fields::point_out_secret_type(view, &case.slice.path, &mut diagnostic);
    state::point_out_least_level(view, route, leak.from, &mut diagnostic);
    fields::point_out_shared_level(view, route, leak.from, &mut diagnostic);
    objects::point_out_override(view, route, &mut diagnostic);
    permissions::point_out_permissions(view, route, &mut diagnostic);
    if starts_at_plain_arrow(view.db, route) {
        help::blame_plain_arrow(view, leak, &mut diagnostic);
    }
    diagnostic
}
