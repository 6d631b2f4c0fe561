//! Carries messages between the client and tower-lsp.
//!
//! tower-lsp's own transport stops at the first malformed message, runs four handlers at a time in
//! no fixed order, and does not return on `exit`. So this one drives its service instead.

mod framing;
mod mending;
mod output;

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;
use std::{io, thread};

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use sfun_ide::analysis_thread;
use sfun_project::Project;
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower::{Service, ServiceExt};
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Request, Response};

use self::mending::Message;
use self::output::Output;
use crate::handlers::Handlers;
use crate::queue::Queue;
use crate::uri::Spellings;
use crate::worker::Worker;
use crate::workspace::Workspace;
use crate::{client_process, watcher};

/// How long the requests that came before `exit` may take to be answered.
const GRACE: Duration = Duration::from_secs(1);

enum Event {
    Received {
        body: Vec<u8>,
        more_follows: bool,
    },
    /// The client, or a part of the server, is gone.
    Ended,
}

/// Returns whether the client asked for `shutdown` before the end.
pub(crate) async fn run() -> io::Result<bool> {
    let project = Project::default();
    let queue = Arc::new(Queue::new(project.analyzer().cancellation_token()));
    let changes = queue.clone();
    let watcher = watcher::start(move |members| {
        changes.push_change(Box::new(|workspace| workspace.set_members(members)));
    })?;
    let workspace = Workspace::new(project, watcher);
    let mut worker_client = None;
    let service = LspService::build(|client| {
        worker_client = Some(client.clone());
        Handlers::new(client, queue.clone())
    });
    let (service, socket) = Handlers::with_own_methods(service).finish();
    let (sender, mut events) = mpsc::unbounded_channel();
    let (ends, jobs, runtime) = (Ends(sender.clone()), queue.clone(), Handle::current());
    analysis_thread().spawn(move || {
        let _ends = ends;
        if let Some(client) = worker_client {
            Worker::new(workspace, &jobs, client, runtime).run();
        }
    })?;
    let reader = Ends(sender.clone());
    thread::Builder::new().name("input".to_owned()).spawn(move || read_input(&reader.0))?;

    let output = Output::start(Ends(sender.clone()))?;
    let (mut outgoing, mut replies) = socket.split();
    let mut session = Session {
        service,
        output,
        spellings: Spellings::default(),
        pending: JoinSet::new(),
        was_shut_down: false,
    };
    loop {
        tokio::select! {
            biased;
            Some(request) = outgoing.next() => session.send(json!(request)),
            Some(done) = session.pending.join_next() => session.reply(done.ok().flatten()),
            event = events.recv() => {
                let Some(Event::Received { body, more_follows }) = event else { break };
                queue.set_more_input_follows(true);
                match mending::decode(&body, &mut session.spellings) {
                    Message::Exit => break,
                    Message::Refused(reply) => session.send(reply),
                    Message::Response(response) => drop(replies.send(response).await),
                    Message::Request { request, process } => {
                        if let Some(id) = process {
                            let ends = Ends(sender.clone());
                            tokio::spawn(client_process::ended(id).map(|()| drop(ends)));
                        }
                        session.dispatch(request).await;
                    }
                }
                queue.set_more_input_follows(more_follows || !events.is_empty());
            }
        }
    }
    let drain = async {
        while !session.pending.is_empty() {
            tokio::select! {
                biased;
                Some(request) = outgoing.next() => session.send(json!(request)),
                Some(done) = session.pending.join_next() => session.reply(done.ok().flatten()),
            }
        }
    };
    let _ = tokio::time::timeout(GRACE, drain).await;
    session.output.finish(GRACE);
    Ok(session.was_shut_down)
}

/// Ends the session when it is dropped, also by a panic.
struct Ends(mpsc::UnboundedSender<Event>);

impl Drop for Ends {
    fn drop(&mut self) {
        let _ = self.0.send(Event::Ended);
    }
}

#[expect(clippy::disallowed_methods, reason = "the server owns standard input")]
fn read_input(events: &mpsc::UnboundedSender<Event>) {
    let mut input = io::BufReader::with_capacity(1 << 20, io::stdin().lock());
    while let Ok(Some(body)) = framing::read(&mut input) {
        let more_follows = !input.buffer().is_empty();
        if events.send(Event::Received { body, more_follows }).is_err() {
            return;
        }
    }
}

struct Session {
    service: LspService<Handlers>,
    output: Output,
    spellings: Spellings,
    pending: JoinSet<Option<Response>>,
    was_shut_down: bool,
}

impl Session {
    async fn dispatch(&mut self, request: Request) {
        tracing::debug!(method = ?request.method(), id = ?request.id(), "received");
        let Ok(service) = self.service.ready().await else { return };
        let (id, is_shutdown) = (request.id().cloned(), request.method() == "shutdown");
        let mut response = service.call(request).map(move |outcome| {
            // tower-lsp leaves an unknown request that starts with `$/` unanswered.
            let unknown = || Some(Response::from_error(id?, Error::method_not_found()));
            outcome.ok().flatten().or_else(unknown)
        });
        // The first poll runs the handler up to its first `await`, and so queues its job now.
        match futures::poll!(&mut response) {
            Poll::Ready(response) => {
                self.was_shut_down |= is_shutdown && response.as_ref().is_some_and(Response::is_ok);
                self.reply(response);
            }
            Poll::Pending => {
                self.was_shut_down |= is_shutdown;
                self.pending.spawn(response);
            }
        }
    }

    fn reply(&mut self, response: Option<Response>) {
        let message: Option<Value> = response.map(|response| json!(response));
        message.into_iter().for_each(|message| self.send(message));
    }

    fn send(&self, mut message: Value) {
        tracing::debug!(method = %message["method"], id = %message["id"], error = %message["error"], "sending");
        self.spellings.respell(&mut message);
        self.output.send(message);
    }
}
