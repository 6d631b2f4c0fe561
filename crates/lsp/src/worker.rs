//! The thread that analyses. It answers requests, and pushes diagnostics when it is free.

use futures::executor::block_on;
use sfun_ide::Interrupted;
use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::MessageType;

use crate::queue::{Job, Queue};
use crate::workspace::{Urgency, Workspace};

pub(crate) struct Worker<'a> {
    pub(crate) workspace: Workspace,
    pub(crate) queue: &'a Queue,
    pub(crate) client: Client,
    pub(crate) runtime: Handle,
}

impl Worker<'_> {
    pub(crate) fn run(mut self) {
        loop {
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
            let client = self.client.clone();
            self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
        }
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
                workspace.outbox.take(&uri);
                let message = format!("sfun failed to check {uri}: {bug}");
                block_on(self.client.show_message(MessageType::ERROR, message));
            }
        }
        true
    }
}
