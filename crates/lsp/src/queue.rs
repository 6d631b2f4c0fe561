//! The jobs that wait for the worker, and the cancellation of the one that it is doing.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sfun_ide::CancellationToken;

use crate::workspace::Workspace;

/// How long unasked work waits for the rest of a message that has begun to arrive.
const PATIENCE: Duration = Duration::from_millis(100);

pub(crate) type Change = Box<dyn FnOnce(&mut Workspace) + Send>;
pub(crate) type Request = Box<dyn FnOnce(&Workspace) + Send>;

pub(crate) enum Job {
    Change(Change),
    Request(Ticket, Request),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

#[derive(Default, PartialEq)]
enum Running {
    #[default]
    Nothing,
    Diagnostics,
    Request(Ticket),
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Job>,
    changes_waiting: usize,
    tickets: u64,
    running: Running,
    more_input_follows: bool,
}

pub(crate) struct Queue {
    state: Mutex<State>,
    wake: Condvar,
    cancellation: CancellationToken,
}

impl Queue {
    pub(crate) fn new(cancellation: CancellationToken) -> Queue {
        Queue { state: Mutex::default(), wake: Condvar::new(), cancellation }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Cancels diagnostics in progress, which this makes stale. A request goes on: the protocol
    /// leaves it to the client to say that it no longer wants the answer.
    pub(crate) fn push_change(&self, change: Change) {
        let mut state = self.state();
        state.jobs.push_back(Job::Change(change));
        state.changes_waiting += 1;
        if state.running == Running::Diagnostics {
            self.cancellation.cancel();
        }
        self.wake.notify_one();
    }

    pub(crate) fn push_request(&self, request: Request) -> Ticket {
        let mut state = self.state();
        state.tickets += 1;
        let ticket = Ticket(state.tickets);
        state.jobs.push_back(Job::Request(ticket, request));
        self.wake.notify_one();
        ticket
    }

    /// Stops the request if it is the one that is running.
    pub(crate) fn abandon(&self, ticket: Ticket) {
        if self.state().running == Running::Request(ticket) {
            self.cancellation.cancel();
        }
    }

    /// Lets a burst of edits be taken whole, rather than analysed at some point along the way.
    pub(crate) fn set_more_input_follows(&self, follows: bool) {
        self.state().more_input_follows = follows;
        if !follows {
            self.wake.notify_one();
        }
    }

    /// Waits for a job. If the worker `has_own_work`, returns `None` once it is free to do that.
    pub(crate) fn next(&self, has_own_work: bool) -> Option<Job> {
        let mut state = self.state();
        state.running = Running::Nothing;
        let is_empty = |state: &mut State| state.jobs.is_empty();
        state = if has_own_work {
            let must_wait = |state: &mut State| is_empty(state) && state.more_input_follows;
            let waited = self.wake.wait_timeout_while(state, PATIENCE, must_wait);
            waited.unwrap_or_else(PoisonError::into_inner).0
        } else {
            self.wake.wait_while(state, is_empty).unwrap_or_else(PoisonError::into_inner)
        };
        let job = state.jobs.pop_front()?;
        state.changes_waiting -= usize::from(matches!(job, Job::Change(_)));
        Some(job)
    }

    pub(crate) fn start_request(&self, ticket: Ticket) {
        self.state().running = Running::Request(ticket);
    }

    /// Whether no change is waiting. From here on one that comes cancels the worker.
    pub(crate) fn start_diagnostics(&self) -> bool {
        let mut state = self.state();
        state.running = Running::Diagnostics;
        state.changes_waiting == 0
    }

    pub(crate) fn has_changes(&self) -> bool {
        self.state().changes_waiting > 0
    }
}
