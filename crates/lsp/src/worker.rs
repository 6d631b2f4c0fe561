//! The thread that analyses. It answers requests, and pushes diagnostics when it is free.

use futures::executor::block_on;
use sfun_ide::Interrupted;
use tower_lsp::Client;
use tower_lsp::lsp_types::MessageType;

use crate::queue::{Job, Queue};
use crate::workspace::Workspace;

pub(crate) fn run(mut workspace: Workspace, queue: &Queue, client: &Client) {
    loop {
        match queue.next(workspace.next_unpublished().is_some()) {
            Some(Job::Change(change)) => change(&mut workspace),
            Some(Job::Request(ticket, request)) => {
                // A client that has its answer may then rely on having the diagnostics too.
                publish(&mut workspace, queue, client);
                queue.start_request(ticket);
                request(&workspace);
            }
            None => publish(&mut workspace, queue, client),
        }
    }
}

/// Gives way to any change, so that what is sent is never older than what has been received.
fn publish(workspace: &mut Workspace, queue: &Queue, client: &Client) {
    while let Some(uri) = workspace.next_unpublished().cloned()
        && queue.start_diagnostics()
    {
        match workspace.guarded(|| workspace.diagnostics(&uri)) {
            Err(Interrupted::Cancelled) => continue,
            Ok(_) if queue.has_changes() => return,
            Ok(found) => {
                block_on(client.publish_diagnostics(uri.clone(), found, workspace.version(&uri)))
            }
            Err(Interrupted::Panicked(bug)) => {
                let message = format!("sfun failed to check {uri}: {bug}");
                block_on(client.show_message(MessageType::ERROR, message));
            }
        }
        workspace.mark_published(&uri);
    }
}
