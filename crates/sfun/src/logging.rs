//! The log that `SFUN_LOG` switches on, for users who report a fault.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::time::uptime;
use tracing_subscriber::prelude::*;

use crate::report;

/// The log goes to standard error, since standard output carries results and the editor's protocol.
pub(crate) fn start() {
    let Some(setting) = std::env::var_os("SFUN_LOG").filter(|setting| !setting.is_empty()) else {
        return;
    };
    let Some(targets) = setting.to_str().and_then(targets) else {
        return report::complain(
            "SFUN_LOG must be error, warn, info, debug or trace; nothing is logged",
        );
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_timer(uptime())
        .log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(targets).init();
    // The other arguments can hold secrets, as `--set pin=1234` does.
    let command = std::env::args_os().nth(1).unwrap_or_default();
    tracing::info!(
        version = env!("CARGO_PKG_VERSION"),
        os = std::env::consts::OS,
        ?command,
        "started"
    );
}

/// A bare level means sfun's own crates. `salsa=info,sfun=debug` chooses for each prefix of a
/// crate's name.
fn targets(setting: &str) -> Option<Targets> {
    match setting.contains('=') {
        true => setting.parse().ok(),
        false => Some(Targets::new().with_target("sfun", setting.parse::<LevelFilter>().ok()?)),
    }
}
