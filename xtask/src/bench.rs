//! Times the release binary, and prints the tables of `docs/speed.md`. This needs Linux.

mod client;
mod editing;
mod program;
mod shapes;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use xshell::{Shell, cmd};

use self::program::Program;

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
/// The size at which the editor is measured.
const USUAL: usize = SIZES[1];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Part {
    /// `sfun check` beside OCaml, at three sizes
    Cold,
    /// Keystrokes, hover and completion, over the protocol
    Editor,
    /// The server's memory over many edits
    Memory,
    /// Growth for programs of other shapes
    Shapes,
}

struct Bench<'a> {
    sh: &'a Shell,
    sfun: PathBuf,
    folder: PathBuf,
}

struct Cost {
    milliseconds: f64,
    mebibytes: f64,
}

struct Process {
    command: Vec<OsString>,
    /// The one with which it must exit.
    status: i32,
}

impl Process {
    /// In milliseconds.
    fn time(&self) -> Result<f64> {
        let (mut command, start) = (Command::new(&self.command[0]), Instant::now());
        let status = command
            .args(&self.command[1..])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()?;
        ensure!(status.code() == Some(self.status), "{command:?} gave {status}");
        Ok(start.elapsed().as_secs_f64() * 1e3)
    }
}

pub(crate) fn run(sh: &Shell, parts: &[Part]) -> Result<()> {
    crate::debian::install(sh, &["ocaml-nox", "time"])?;
    cmd!(sh, "cargo build --release --locked --package sfun --target-dir target").run()?;
    sh.remove_path("target/bench")?;
    let bench = Bench {
        sh,
        sfun: sh.current_dir().join("target/release/sfun"),
        folder: sh.create_dir("target/bench")?,
    };
    let is_wanted = |part: Part| parts.is_empty() || parts.contains(&part);
    if is_wanted(Part::Cold) {
        bench.cold()?;
    }
    if is_wanted(Part::Editor) {
        editing::latency(&bench)?;
    }
    if is_wanted(Part::Memory) {
        editing::memory(&bench)?;
        editing::day_of_work(&bench)?;
    }
    if is_wanted(Part::Shapes) {
        shapes::growth(&bench)?;
    }
    Ok(())
}

fn percentile(times: &mut [f64], percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) * percent / 100]
}

fn nodes(source: &str) -> usize {
    sfun_syntax::parse(source).syntax().descendants().count()
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

impl Bench<'_> {
    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        self.sh.write_file(&path, text)?;
        Ok(path)
    }

    fn sfun(&self, input: &Path, status: i32) -> Process {
        Process { command: vec![self.sfun.clone().into(), "check".into(), input.into()], status }
    }

    fn ocaml(&self, program: &Program) -> Result<Process> {
        let input = self.write(&format!("lines{}.ml", program.lines), &program.ocaml)?;
        // Its recursion is as deep as the file is long.
        let script = "ulimit -s unlimited; exec ocamlc.opt -stop-after typing \"$0\"";
        Ok(Process {
            command: vec!["sh".into(), "-c".into(), script.into(), input.into()],
            status: 0,
        })
    }

    /// The median time and the peak memory of each. They take turns, so that all meet the same load
    /// from the rest of the machine.
    fn costs(&self, processes: &[Process]) -> Result<Vec<Cost>> {
        let (mut times, start) = (vec![Vec::new(); processes.len()], Instant::now());
        let is_wanted = |rounds: usize| rounds < 7 || rounds < 41 && start.elapsed().as_secs() < 10;
        while is_wanted(times[0].len()) {
            for (process, times) in processes.iter().zip(&mut times) {
                times.push(process.time()?);
            }
        }
        let cost = |(process, mut times): (&Process, Vec<f64>)| {
            let (sh, peak, command) = (self.sh, self.folder.join("peak"), &process.command);
            cmd!(sh, "time --quiet --format %M --output {peak} {command...}")
                .ignore_status()
                .output()?;
            let kibibytes: f64 = sh.read_file(peak)?.trim().parse().context("no peak memory")?;
            Ok(Cost { milliseconds: percentile(&mut times, 50), mebibytes: kibibytes / 1024.0 })
        };
        processes.iter().zip(times).map(cost).collect()
    }

    fn cold(&self) -> Result<()> {
        heading(&[
            "Lines",
            "sfun",
            "OCaml",
            "Times faster",
            "sfun's peak",
            "OCaml's peak",
            "For each node",
        ]);
        let (programs, mut processes) = (SIZES.map(Program::of), Vec::new());
        for program in &programs {
            let input = self.write(&format!("lines{}.sfun", program.lines), &program.sfun)?;
            processes.extend([self.sfun(&input, 0), self.ocaml(program)?]);
        }
        let costs = self.costs(&processes)?;
        for (program, [own, peer]) in programs.iter().zip(costs.as_chunks().0) {
            println!(
                "| {} | {:.1} ms | {:.0} ms | {:.1} | {:.1} MiB | {:.0} MiB | {:.0} ns |",
                program.lines,
                own.milliseconds,
                peer.milliseconds,
                peer.milliseconds / own.milliseconds,
                own.mebibytes,
                peer.mebibytes,
                own.milliseconds * 1e6 / nodes(&program.sfun) as f64,
            );
        }
        Ok(())
    }
}
