//! Which diagnostics are waiting to be pushed, and what the client has been sent.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{Diagnostic, Url};

/// The most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    /// The client has just changed the document, and is sent even what is not new.
    Awaited,
    Open,
    Closed,
}

#[derive(Default)]
pub(crate) struct Outbox {
    waiting: BTreeSet<(Urgency, Url)>,
    urgencies: FxHashMap<Url, Urgency>,
    /// Holds no empty lists.
    sent: FxHashMap<Url, Vec<Diagnostic>>,
}

impl Outbox {
    pub(super) fn add(&mut self, uri: Url, urgency: Urgency) {
        let urgency = self.take(&uri).map_or(urgency, |before| before.min(urgency));
        self.urgencies.insert(uri.clone(), urgency);
        self.waiting.insert((urgency, uri));
    }

    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    /// The most urgent file, if it is at least this urgent.
    pub(crate) fn next(&self, least: Urgency) -> Option<&Url> {
        self.waiting.first().filter(|(urgency, _)| *urgency <= least).map(|(_, uri)| uri)
    }

    /// Stops waiting for `uri`.
    pub(crate) fn take(&mut self, uri: &Url) -> Option<Urgency> {
        let urgency = self.urgencies.remove(uri)?;
        self.waiting.remove(&(urgency, uri.clone()));
        Some(urgency)
    }

    /// Takes the diagnostics that `uri` has now, and returns whether they must be sent.
    pub(crate) fn update(&mut self, uri: &Url, found: &[Diagnostic]) -> bool {
        let before = match found {
            [] => self.sent.remove(uri),
            _ => self.sent.insert(uri.clone(), found.to_vec()),
        };
        self.take(uri) == Some(Urgency::Awaited) || before.unwrap_or_default() != found
    }
}
