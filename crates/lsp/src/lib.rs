//! The language server: the only crate that knows LSP types, URIs and tower-lsp.
//!
//! Messages pass three stages, each on a thread of its own:
//!
//! 1. [`transport`] reads them, and mends or answers those that tower-lsp cannot take.
//! 2. tower-lsp, on tokio, hands them to [`handlers`], which only put jobs on the [`queue`].
//! 3. The [`worker`] owns the documents, and does the jobs in the order in which they came. Most
//!    are [`answers`].
//!
//! The [`watcher`] adds a job when the disk no longer is as the worker last saw it.

mod answers;
mod client_process;
mod convert;
mod features;
mod handlers;
mod history;
mod legend;
mod markup;
mod positions;
mod progress;
mod queue;
mod settings;
mod transport;
mod uri;
mod watcher;
mod worker;
mod workspace;

use std::io;
use std::process::ExitCode;

/// Serves one client on standard input and output, until it says `exit` or goes away.
pub fn serve() -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let was_shut_down = runtime.block_on(transport::run())?;
    Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
