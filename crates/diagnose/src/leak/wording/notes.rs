//! Chooses the steps of a trace that are shown beside the message.

use crate::diagnostic::{ItemDiagnostic, Note, Place};

/// More marks than this make a snippet harder to read, not easier.
const MAX_ENTRIES_SHOWN: usize = 4;

/// Marks the two ends of the trace, and the `entries` at which the level enters the declaration. A
/// note at the underlined place becomes the label, unless there is a label already.
pub(super) fn point_out<'db>(
    diagnostic: &mut ItemDiagnostic<'db>,
    trace: &[Note<Place<'db>>],
    entries: impl Iterator<Item = Note<Place<'db>>>,
) {
    let underlined = diagnostic.location;
    // A sink that is part of what is underlined is already named by the message.
    let sink = trace.last().filter(|step| {
        step.location.item != underlined.item || !underlined.span.contains(step.location.span)
    });
    for note in
        trace.first().into_iter().chain(sink).cloned().chain(entries.take(MAX_ENTRIES_SHOWN))
    {
        if note.location == underlined {
            diagnostic.label.get_or_insert(note.message);
        } else if diagnostic.related.iter().all(|other| other.location != note.location) {
            diagnostic.related.push(note);
        }
    }
}
