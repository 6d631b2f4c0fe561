//! Tells the client how far the check of a workspace has got.

use tokio::runtime::Handle;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

/// Ends when it is dropped. The worker never waits for the client.
pub(crate) struct Progress {
    total: usize,
    percentage: watch::Sender<u32>,
}

impl Progress {
    /// `number` tells it from earlier ones.
    pub(crate) fn start(client: Client, runtime: &Handle, number: usize, total: usize) -> Progress {
        let (percentage, changes) = watch::channel(0);
        runtime.spawn(report(
            client,
            ProgressToken::String(format!("sfun/loading/{number}")),
            changes,
        ));
        Progress { total, percentage }
    }

    pub(crate) fn set_left(&self, left: usize) {
        let done = (100 * self.total.saturating_sub(left) / self.total.max(1)) as u32;
        self.percentage.send_if_modified(|shown| std::mem::replace(shown, done.max(*shown)) < done);
    }
}

async fn report(client: Client, token: ProgressToken, mut changes: watch::Receiver<u32>) {
    let creation = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<request::WorkDoneProgressCreate>(creation).await.is_err() {
        return;
    }
    let send = |value| {
        let params =
            ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        client.send_notification::<notification::Progress>(params)
    };
    let title = "Checking the workspace".to_owned();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        percentage: Some(0),
        ..Default::default()
    }))
    .await;
    while changes.changed().await.is_ok() {
        let percentage = Some(*changes.borrow_and_update());
        send(WorkDoneProgress::Report(WorkDoneProgressReport { percentage, ..Default::default() }))
            .await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
