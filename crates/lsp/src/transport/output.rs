//! Writes messages on a thread of its own, so that a client that does not read blocks nothing.

use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use rustc_hash::FxHashMap;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

use super::{Ends, framing};

pub(super) struct Output {
    messages: mpsc::Sender<Value>,
    finished: mpsc::Receiver<()>,
    /// `Url` normalises what it parses, but clients compare URIs as text. This maps back.
    spellings: FxHashMap<String, String>,
}

impl Output {
    #[expect(clippy::disallowed_methods, reason = "the server owns standard output")]
    pub(super) fn start(ends: Ends) -> io::Result<Output> {
        let (messages, queued) = mpsc::channel::<Value>();
        let (is_running, finished) = mpsc::channel();
        thread::Builder::new().name("output".to_owned()).spawn(move || {
            let _until_the_end = (ends, is_running);
            let mut stdout = io::stdout().lock();
            queued.iter().try_for_each(|message| framing::write(&mut stdout, &message.to_string()))
        })?;
        Ok(Output { messages, finished, spellings: FxHashMap::default() })
    }

    pub(super) fn remember(&mut self, spelling: Option<String>) {
        let Some((uri, spelling)) = spelling.and_then(|it| Some((Url::parse(&it).ok()?, it)))
        else {
            return;
        };
        if uri.as_str() == spelling {
            self.spellings.remove(&spelling);
        } else {
            self.spellings.insert(uri.into(), spelling);
        }
    }

    pub(super) fn send(&self, mut message: Value) {
        if !self.spellings.is_empty() {
            self.respell(&mut message);
        }
        // If the writer is gone, it has already ended the session.
        let _ = self.messages.send(message);
    }

    fn respell(&self, value: &mut Value) {
        let original = |uri: &str| self.spellings.get(uri).cloned();
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.respell(item)),
            Value::Object(fields) => {
                if let Some(uri) = fields.get("uri").and_then(Value::as_str).and_then(original) {
                    fields["uri"] = uri.into();
                }
                if let Some(Value::Object(changes)) = fields.get_mut("changes") {
                    let entries = std::mem::take(changes).into_iter();
                    changes
                        .extend(entries.map(|(uri, edits)| (original(&uri).unwrap_or(uri), edits)));
                }
                fields.values_mut().for_each(|field| self.respell(field));
            }
            _ => {}
        }
    }

    /// Waits until all is written, but no longer than `limit`.
    pub(super) fn finish(self, limit: Duration) {
        drop(self.messages);
        let _ = self.finished.recv_timeout(limit);
    }
}
