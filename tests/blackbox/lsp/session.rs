//! A client with a folder of files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::{Client, frame, opening};
use crate::support::{items, project, text};

pub(super) struct Session {
    pub(super) client: Client,
    pub(super) root: PathBuf,
    /// What the client would show for each file.
    pub(super) shown: BTreeMap<String, Vec<Value>>,
    _folder: TempDir,
}

pub(super) fn uri_of(path: &Path) -> String {
    format!("file://{}", path.display())
}

impl Session {
    pub(super) fn start(files: &[(&str, &str)], capabilities: Value) -> Session {
        let folder = project(files);
        let root = folder.path().to_owned();
        let client =
            Client::start_with(json!({"rootUri": uri_of(&root), "capabilities": capabilities}));
        Session { client, root, shown: BTreeMap::new(), _folder: folder }
    }

    pub(super) fn uri(&self, name: &str) -> String {
        uri_of(&self.root.join(name))
    }

    pub(super) fn open(&mut self, name: &str, text: &str) {
        self.client.send(&opening(&self.uri(name), text));
    }

    pub(super) fn close(&mut self, name: &str) {
        self.client
            .notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// Takes what is published until just these files have diagnostics, one each of these codes.
    pub(super) fn wait_until(&mut self, expected: &[(&str, &str)]) {
        let expected: Vec<_> =
            expected.iter().map(|(name, code)| (self.uri(name), vec![*code])).collect();
        loop {
            let shown = self.shown.iter().filter(|(_, found)| !found.is_empty());
            let codes = shown.map(|(uri, found)| {
                (uri.clone(), Vec::from_iter(found.iter().map(|it| text(&it["code"]))))
            });
            if codes.collect::<Vec<_>>() == expected {
                return;
            }
            let params = self.client.published();
            self.shown
                .insert(text(&params["uri"]).to_owned(), items(&params["diagnostics"]).to_vec());
        }
    }

    pub(super) fn pull(&mut self, name: &str) -> Vec<Value> {
        let params = json!({"textDocument": {"uri": self.uri(name)}});
        items(&self.client.ask("textDocument/diagnostic", params)["items"]).to_vec()
    }

    /// Answers a request of the server.
    pub(super) fn grant(&mut self, method: &str) {
        let id = self.client.wait_for(|message| message["method"] == method)["id"].take();
        self.client.send(&frame(json!({"jsonrpc": "2.0", "id": id, "result": null}).to_string()));
    }
}
