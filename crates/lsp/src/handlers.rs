//! The methods of the protocol. None computes, and each queues its job before its first `await`,
//! so jobs keep the order of their messages.

mod standard;

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use sfun_ide::Interrupted;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LspServiceBuilder};

use crate::convert::Converter;
use crate::features::Features;
use crate::queue::{Queue, Ticket};
use crate::settings::SECTION;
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

    /// There is no answer for a file that is not checked.
    async fn about<T: Send + 'static>(
        &self,
        uri: Url,
        ask: impl Fn(&Converter<'_>) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.ask(move |workspace| ask(&workspace.converter(&uri)?)).await
    }

    async fn at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        ask: impl Fn(&Converter<'_>, Position) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.about(at.text_document.uri, move |file| ask(file, at.position)).await
    }

    async fn about_all<T: Send + 'static>(
        &self,
        ask: impl Fn(&Converter<'_>) -> T + Send + 'static,
    ) -> Result<T> {
        self.ask(move |workspace| {
            ask(&workspace.converter_for(workspace.project.analyzer().prelude()))
        })
        .await
    }

    pub(crate) fn with_own_methods(
        service: LspServiceBuilder<Handlers>,
    ) -> LspServiceBuilder<Handlers> {
        service
            .custom_method("sfun/leak", Handlers::leak)
            .custom_method("sfun/sources", Handlers::sources)
            .custom_method("sfun/destinations", Handlers::destinations)
            .custom_method("sfun/audit", Handlers::audit)
    }

    async fn leak(&self, at: Location) -> Result<Option<Value>> {
        self.about(at.uri, move |file| file.leak(at.range)).await
    }

    async fn sources(&self, at: Location) -> Result<Option<Value>> {
        self.about(at.uri, move |file| file.sources(at.range)).await
    }

    async fn destinations(&self, at: Location) -> Result<Option<Value>> {
        self.about(at.uri, move |file| file.destinations(at.range)).await
    }

    async fn audit(&self, _: Value) -> Result<Value> {
        self.change(Workspace::catch_up_with_disk);
        self.about_all(|all| all.audit()).await
    }

    fn has(&self, feature: fn(&Features) -> bool) -> bool {
        self.features.get().is_some_and(feature)
    }

    /// The answer is not waited for, as a client may never give one.
    fn ask_for_settings(&self) {
        if !self.has(|features| features.gives_settings) {
            return;
        }
        let (client, queue) = (self.client.clone(), self.queue.clone());
        tokio::spawn(async move {
            let section = ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) };
            let answer = client.configuration(vec![section]).await.unwrap_or_default();
            if let Some(settings) = answer.into_iter().find(Value::is_object) {
                queue.push_change(Box::new(move |workspace| workspace.configure(&settings)));
            }
        });
    }

    fn changed_on_disk(&self, changes: impl Iterator<Item = (Url, FileChangeType)>) {
        let changes: Vec<_> = changes.collect();
        self.change(move |workspace| {
            changes.iter().for_each(|(uri, change)| workspace.changed_on_disk(uri, *change));
        });
    }
}

fn internal_error(bug: &str) -> Error {
    Error { message: format!("a bug in sfun: {bug}").into(), ..Error::internal_error() }
}
