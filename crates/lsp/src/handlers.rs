//! The methods of the protocol. None computes, and each queues its job before its first `await`,
//! so jobs keep the order of their messages.

use std::sync::{Arc, OnceLock};

use serde_json::{Value, json};
use sfun_ide::Interrupted;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::features::Features;
use crate::queue::{Queue, Ticket};
use crate::workspace::Workspace;

pub(crate) struct Handlers {
    client: Client,
    queue: Arc<Queue>,
    features: OnceLock<Features>,
}

/// tower-lsp cancels a request by dropping its handler, and so this.
struct Pending<'a>(&'a Queue, Ticket);

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        self.0.abandon(self.1);
    }
}

impl Handlers {
    pub(crate) fn new(client: Client, queue: Arc<Queue>) -> Handlers {
        Handlers { client, queue, features: OnceLock::new() }
    }

    fn change(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        self.queue.push_change(Box::new(change));
    }

    async fn ask<T: Send + 'static>(
        &self,
        ask: impl Fn(&Workspace) -> T + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = oneshot::channel();
        let ticket = self.queue.push_request(Box::new(move |workspace| {
            // A cancellation that was meant for the job before may arrive late. Then try again.
            while !sender.is_closed() {
                let answer = match workspace.guarded(|| ask(workspace)) {
                    Ok(answer) => Ok(answer),
                    Err(Interrupted::Cancelled) => continue,
                    Err(Interrupted::Panicked(bug)) => Err(internal_error(&bug)),
                };
                return drop(sender.send(answer));
            }
        }));
        let _pending = Pending(&self.queue, ticket);
        // Declared last, so that it is closed by the time that the worker is interrupted.
        let answer = receiver;
        answer.await.unwrap_or_else(|_| Err(internal_error("the analysis has stopped")))
    }

    fn has(&self, feature: fn(&Features) -> bool) -> bool {
        self.features.get().is_some_and(feature)
    }

    fn changed_on_disk(&self, changes: impl Iterator<Item = (Url, FileChangeType)>) {
        let changes: Vec<_> = changes.collect();
        self.change(move |workspace| {
            changes.iter().for_each(|(uri, change)| workspace.changed_on_disk(uri, *change));
        });
    }
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

fn internal_error(bug: &str) -> Error {
    Error { message: format!("a bug in sfun: {bug}").into(), ..Error::internal_error() }
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport moves the client's capabilities here, where they stay untyped.
        let capabilities = params.capabilities.experimental.unwrap_or(Value::Null);
        let features = *self.features.get_or_init(|| Features::read(&capabilities));
        let folders = uris(params.workspace_folders.unwrap_or_default());
        self.change(move |workspace| {
            workspace.configure(features);
            workspace.change_folders(&folders, &[]);
        });
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: features.offer(),
            server_info: Some(ServerInfo { name: "sfun".to_owned(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.has(|features| features.watches_files) {
            let watcher = Registration {
                id: "sfun-files".to_owned(),
                method: "workspace/didChangeWatchedFiles".to_owned(),
                register_options: Some(json!({"watchers": [{"globPattern": "**/*.sfun"}]})),
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![watcher]).await });
        }
    }

    /// Answers once all earlier requests have been.
    async fn shutdown(&self) -> Result<()> {
        self.ask(|_| ()).await
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.change(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.change(|workspace| workspace.edit(params));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(move |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.changed_on_disk(params.changes.into_iter().map(|event| (event.uri, event.typ)));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(uris);
        self.change(move |workspace| workspace.change_folders(&added, &removed));
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        let uris = params.files.iter().filter_map(|file| Url::parse(&file.uri).ok());
        self.changed_on_disk(uris.map(|uri| (uri, FileChangeType::DELETED)));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask(move |workspace| workspace.hover(&params.text_document_position_params)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.ask(move |workspace| workspace.code_actions(&params)).await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let items =
            self.ask(move |workspace| workspace.diagnostics(&params.text_document.uri)).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
            related_documents: None,
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }
}
