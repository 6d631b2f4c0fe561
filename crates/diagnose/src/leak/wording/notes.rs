//! Chooses the steps of a trace that are shown beside the message.

use crate::diagnostic::{ItemDiagnostic, Note, Place};

/// More marks than this make a snippet harder to read, not easier.
const MAX_ENTRIES_SHOWN: usize = 4;

/// Marks the two ends of the trace, and where the level enters the declaration.
pub(super) fn point_out<'db>(
    diagnostic: &mut ItemDiagnostic<'db>,
    trace: &[Note<Place<'db>>],
    entries: impl Iterator<Item = Note<Place<'db>>>,
) {
    let own = diagnostic.location;
    // A sink that is part of what is underlined is already named by the message.
    let sink = trace
        .last()
        .filter(|it| it.location.item != own.item || !own.span.contains(it.location.span));
    for note in
        trace.first().into_iter().chain(sink).cloned().chain(entries.take(MAX_ENTRIES_SHOWN))
    {
        if note.location == own {
            diagnostic.label.get_or_insert(note.message);
        } else if diagnostic.related.iter().all(|other| other.location != note.location) {
            diagnostic.related.push(note);
        }
    }
}
