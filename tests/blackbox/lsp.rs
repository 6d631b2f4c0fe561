//! The server, driven over standard input and output as an editor would.

mod capabilities;
mod client;
mod documents;
mod editing;
mod features;
mod flows;
mod history;
#[cfg(unix)]
mod identity;
mod lifecycle;
#[cfg(target_os = "linux")]
mod memory;
mod moves;
mod robustness;
mod session;
mod settings;
mod workspace;

const LEAK: &str = "fee = protect 2500 High\nquote = protect fee Low\n";
const URI: &str = "file:///project/main.sfun";
