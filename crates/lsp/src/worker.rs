//! The thread that analyses. It answers requests, and pushes diagnostics when it is free.

use futures::executor::block_on;
use futures::future::OptionFuture;
use sfun_ide::Interrupted;
use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::MessageType;
use tower_lsp::lsp_types::notification::Notification;

use crate::features::Refreshes;
use crate::progress::Progress;
use crate::queue::{Job, Queue};
use crate::workspace::{Urgency, Workspace};

/// A file that is not open has changed, so what the client shows of earlier answers may be wrong.
enum DiskChanged {}

impl Notification for DiskChanged {
    type Params = serde_json::Value;
    const METHOD: &'static str = "sfun/diskChanged";
}

pub(crate) struct Worker<'a> {
    workspace: Workspace,
    queue: &'a Queue,
    client: Client,
    runtime: Handle,
    progress: Option<Progress>,
    loads: usize,
}

impl<'a> Worker<'a> {
    pub(crate) fn new(
        workspace: Workspace,
        queue: &'a Queue,
        client: Client,
        runtime: Handle,
    ) -> Worker<'a> {
        Worker { workspace, queue, client, runtime, progress: None, loads: 0 }
    }

    pub(crate) fn run(mut self) {
        loop {
            self.show_progress();
            match self.queue.next(self.workspace.has_work()) {
                Some(Job::Change(change)) => change(&mut self.workspace),
                Some(Job::Request(ticket, request)) => {
                    self.settle();
                    // A client that has its answer may then rely on having those of its documents.
                    while self.publish_one(Urgency::Open) {}
                    self.queue.start_request(ticket);
                    request(&self.workspace);
                }
                None => {
                    self.settle();
                    self.publish_one(Urgency::Closed);
                }
            }
        }
    }

    fn settle(&mut self) {
        if self.workspace.settle() {
            self.runtime.spawn(refresh(self.client.clone(), self.workspace.features.refreshes));
        }
        if std::mem::take(&mut self.workspace.disk.has_changed)
            && self.workspace.features.files.follows_disk
        {
            block_on(self.client.send_notification::<DiskChanged>(serde_json::json!({})));
        }
    }

    fn show_progress(&mut self) {
        if std::mem::take(&mut self.workspace.disk.has_new_folders)
            && self.workspace.features.shows_progress
        {
            self.loads += 1;
            let files = self.workspace.disk.members().len();
            self.progress =
                Some(Progress::start(self.client.clone(), &self.runtime, self.loads, files));
        }
        self.progress.take_if(|_| !self.workspace.has_work());
        let left = self.workspace.files_left();
        self.progress.iter().for_each(|progress| progress.set_left(left));
    }

    /// Gives way to any change, so that what is sent is never older than what has been received.
    /// Returns whether to go on.
    fn publish_one(&mut self, least: Urgency) -> bool {
        let workspace = &mut self.workspace;
        let next = workspace.outbox.next(least).cloned();
        let Some(uri) = next.filter(|_| self.queue.start_diagnostics()) else { return false };
        match workspace.guarded(|| workspace.diagnostics_to_push(&uri)) {
            Err(Interrupted::Cancelled) => {}
            Ok(_) if self.queue.has_changes() => return false,
            Ok(found) if workspace.outbox.update(&uri, &found) => {
                let version = workspace.version(&uri);
                block_on(self.client.publish_diagnostics(uri, found, version));
            }
            Ok(_) => {}
            Err(Interrupted::Panicked(bug)) => {
                tracing::error!(%uri, ?bug, "checking failed");
                workspace.outbox.take(&uri);
                let message = format!("sfun failed to check {uri}: {bug}");
                block_on(self.client.show_message(MessageType::ERROR, message));
            }
        }
        true
    }
}

/// What the client has asked about a document is out of date, though the document is not.
async fn refresh(client: Client, wanted: Refreshes) {
    let _ = futures::join!(
        OptionFuture::from(wanted.diagnostics.then(|| client.workspace_diagnostic_refresh())),
        OptionFuture::from(wanted.tokens.then(|| client.semantic_tokens_refresh())),
        OptionFuture::from(wanted.hints.then(|| client.inlay_hint_refresh())),
        OptionFuture::from(wanted.lenses.then(|| client.code_lens_refresh())),
    );
}
