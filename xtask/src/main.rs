//! Development tasks, run as `cargo xtask …`.

#![expect(clippy::print_stdout, reason = "tasks report to the terminal")]

mod bench;
mod blame;
mod debian;
mod dist;
mod editors;
mod installed;

use std::path::Path;

use anyhow::{Context, Result};
use clap::Parser;
use xshell::{Shell, cmd};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time sfun beside OCaml's type checker, and on programs of other shapes
    Bench {
        /// Only these parts
        #[arg(value_enum)]
        parts: Vec<bench::Part>,
    },
    /// Put mistakes into the examples, and measure how often sfun points at them
    Blame {
        /// List each miss in the examples that may be tuned on
        #[arg(long)]
        misses: bool,
    },
    /// Build an archive of the release binary, and a .vsix that holds it, in target/dist
    Dist,
    /// Test the packaged extension in VS Code, and the server in Neovim and Emacs
    Editors,
    /// Test the last commit as `cargo install --git` installs it, and the archive
    Installed,
    /// Search generated programs for a leak that is accepted, and shrink the first that is found
    Leaks {
        /// How many accepted programs to run
        #[arg(long, default_value_t = 200_000)]
        programs: u32,
        #[arg(long, default_value_t = 1)]
        seed: u32,
    },
    /// Run the property tests for longer
    Properties {
        /// How many times the usual number of cases
        #[arg(long, default_value_t = 50)]
        scale: u32,
        #[arg(long, default_value_t = 1)]
        seed: u32,
        /// Only the tests whose name holds this
        filter: Option<String>,
    },
}

fn main() -> Result<()> {
    let sh = Shell::new()?;
    sh.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("no workspace")?);
    match Task::parse() {
        Task::Bench { parts } => bench::run(&sh, &parts),
        Task::Blame { misses } => blame::run(&sh, misses),
        Task::Dist => dist::build(&sh).map(drop),
        Task::Editors => editors::test(&sh),
        Task::Installed => installed::test(&sh),
        Task::Leaks { programs, seed } => {
            let threads = std::thread::available_parallelism()?.get() as u32;
            let settings =
                [("SFUN_PROGRAMS", programs), ("SFUN_SEED", seed), ("SFUN_THREADS", threads)];
            let test = cmd!(
                sh,
                "cargo test --release --package sfun-properties -- --nocapture no_observer_tells"
            );
            Ok(test.envs(settings.map(|(name, value)| (name, value.to_string()))).run()?)
        }
        Task::Properties { scale, seed, filter } => {
            let test = cmd!(
                sh,
                "cargo test --release --package sfun-properties -- --nocapture {filter...}"
            );
            Ok(test
                .env("SFUN_SCALE", scale.to_string())
                .env("SFUN_SEED", seed.to_string())
                .run()?)
        }
    }
}
