//! The `sfun` command: arguments, files and the terminal.

#![expect(clippy::disallowed_methods, reason = "the binary is where I/O belongs")]

#[cfg(feature = "mimalloc")]
mod allocator;
mod audit;
mod certificates;
mod commands;
mod explain;
mod flow;
mod formatting;
mod input;
mod interrupts;
mod logging;
mod report;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser, Subcommand};
use sfun_ide::{AnalysisKind, Code};

use crate::commands::Status;
use crate::report::{Format, Listing};

/// Checks that sFun++ programs keep their secrets.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 with no errors, 1 with errors in the program, \
2 for wrong usage or an unreadable path."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report leaks and other errors
    Check {
        /// Files, folders to search for .sfun files, or - for standard input
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// How to print what is found
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        /// Give every `var` one level, so that overwriting a secret does not make it public
        #[arg(long)]
        flow_insensitive: bool,
    },
    /// Print the signature of every declaration
    Types {
        /// A file, or - for standard input
        file: PathBuf,
    },
    /// Check a program, then evaluate its declarations in order
    Run {
        /// A file, or - for standard input
        file: PathBuf,
        /// Give an input a value, written as in a program: 7, "text", [1, 2], Some True or {x = 1}
        #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
        inputs: Vec<(String, String)>,
        /// Run even if the program leaks
        #[arg(long)]
        unchecked: bool,
    },
    /// Lay files out, in place; only white space changes
    Fmt {
        /// Files, folders to search for .sfun files, or - to write standard input to standard
        /// output
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Change nothing, but list the files that would change, and fail if there are any
        #[arg(long)]
        check: bool,
    },
    /// List every `declassify`, with both its levels and the sources that reach it
    Audit {
        /// Files, folders to search for .sfun files, or - for standard input
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// How to print the list
        #[arg(long, value_enum, default_value_t)]
        format: Listing,
    },
    /// Show what a data-flow analysis knows before and after each line
    Flow {
        /// A file, or - for standard input
        file: PathBuf,
        /// Known values, very busy expressions, least levels, or highest allowed levels
        #[arg(long, value_name = "NAME", value_parser = analysis())]
        analysis: AnalysisKind,
        /// How to print the states
        #[arg(long, value_enum, default_value_t)]
        format: Listing,
    },
    /// Print a certificate that a program and its imports keep their secrets
    Certify {
        /// A file, or - for standard input
        file: PathBuf,
        /// Certify the result of this data-flow analysis as well
        #[arg(long = "analysis", value_name = "NAME", value_parser = analysis())]
        analyses: Vec<AnalysisKind>,
    },
    /// Check a program against a certificate, without inferring anything
    Verify {
        /// A file, or - for standard input
        file: PathBuf,
        /// What `sfun certify` printed, or - for standard input
        certificate: PathBuf,
        /// How to print what the result rests on
        #[arg(long, value_enum, default_value_t)]
        format: Listing,
    },
    /// Say what a diagnostic code means, with a wrong example and a mended one
    Explain {
        /// Such as leak/argument. Without one, all are listed
        #[arg(hide_possible_values = true, value_parser = PossibleValuesParser::new(Code::ALL.iter().map(|code| code.as_str())))]
        code: Option<String>,
    },
    /// Print a script that lets a shell complete sfun's arguments
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
    /// Serve an editor on standard input and output
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
}

fn analysis() -> impl TypedValueParser<Value = AnalysisKind> {
    PossibleValuesParser::new(AnalysisKind::ALL.map(AnalysisKind::name))
        .try_map(|name| AnalysisKind::named(&name).ok_or("no such analysis"))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').ok_or("write a name, `=` and a value, as in pin=1234")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn main() -> ExitCode {
    logging::start();
    // The shells of Windows leave it to a program to expand `*.sfun`.
    let outcome = match Arguments::parse_from(wild::args_os()).command {
        Command::Check { paths, format, flow_insensitive } => {
            on_big_stack(move || commands::check(&paths, format, !flow_insensitive))
        }
        Command::Types { file } => on_big_stack(move || commands::types(&file)),
        Command::Run { file, inputs, unchecked } => {
            on_big_stack(move || commands::run(&file, &inputs, unchecked))
        }
        Command::Fmt { paths, check } => on_big_stack(move || formatting::format(&paths, check)),
        Command::Audit { paths, format } => on_big_stack(move || audit::audit(&paths, format)),
        Command::Flow { file, analysis, format } => {
            on_big_stack(move || flow::flow(&file, analysis, format))
        }
        Command::Certify { file, analyses } => {
            on_big_stack(move || certificates::certify(&file, &analyses))
        }
        Command::Verify { file, certificate, format } => {
            on_big_stack(move || certificates::verify(&file, &certificate, format))
        }
        Command::Explain { code } => {
            report::output(explain::explain(code.as_deref()).as_bytes()).map(|()| ExitCode::SUCCESS)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sfun", &mut script);
            report::output(&script).map(|()| ExitCode::SUCCESS)
        }
        Command::Lsp { .. } => {
            #[cfg(feature = "mimalloc")]
            allocator::return_freed_memory_at_once();
            sfun_lsp::serve()
        }
    };
    outcome.unwrap_or_else(|error| {
        report::complain(&error.to_string());
        Status::Unusable.into()
    })
}

fn on_big_stack(
    command: impl FnOnce() -> std::io::Result<Status> + Send + 'static,
) -> std::io::Result<ExitCode> {
    let outcome = sfun_ide::analysis_thread().spawn(command)?.join();
    let bug = |_| std::io::Error::other("this is a bug in sfun; please report it with the program");
    Ok(outcome.map_err(bug)??.into())
}
