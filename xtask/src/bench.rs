//! Times the release binary, and prints the tables of `docs/speed.md`. This needs Linux.

mod client;
mod editing;
mod program;
mod shapes;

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

    /// The median time of the whole process, after one run that also gives its peak memory.
    fn cost(&self, program: &Path, arguments: &[&str], input: &Path, status: i32) -> Result<Cost> {
        let (sh, peak) = (self.sh, self.folder.join("peak"));
        let first =
            cmd!(sh, "time --quiet --format %M --output {peak} {program} {arguments...} {input}")
                .ignore_status()
                .output()?;
        ensure!(first.status.code() == Some(status), "{} gave {first:?}", input.display());
        let (mut times, start) = (Vec::new(), Instant::now());
        while times.len() < 3 || times.len() < 41 && start.elapsed().as_secs() < 4 {
            let (mut command, begun) = (Command::new(program), Instant::now());
            command
                .args(arguments)
                .arg(input)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()?;
            times.push(begun.elapsed().as_secs_f64() * 1e3);
        }
        let kibibytes: f64 = sh.read_file(peak)?.trim().parse().context("no peak memory")?;
        Ok(Cost { milliseconds: percentile(&mut times, 50), mebibytes: kibibytes / 1024.0 })
    }

    fn sfun(&self, input: &Path, status: i32) -> Result<Cost> {
        self.cost(&self.sfun, &["check"], input, status)
    }

    fn ocaml(&self, program: &Program) -> Result<Cost> {
        let input = self.write(&format!("lines{}.ml", program.lines), &program.ocaml)?;
        // Its recursion is as deep as the file is long.
        let script = "ulimit -s unlimited; exec ocamlc.opt -stop-after typing \"$0\"";
        self.cost(Path::new("sh"), &["-c", script], &input, 0)
    }

    fn cold(&self) -> Result<()> {
        heading(&[
            "Lines",
            "Bytes",
            "sfun",
            "OCaml",
            "Times faster",
            "sfun's peak",
            "OCaml's peak",
            "For each node",
        ]);
        for lines in SIZES {
            let program = Program::of(lines);
            let own = self.sfun(&self.write(&format!("lines{lines}.sfun"), &program.sfun)?, 0)?;
            let peer = self.ocaml(&program)?;
            println!(
                "| {lines} | {} | {:.1} ms | {:.0} ms | {:.1} | {:.1} MiB | {:.0} MiB | {:.0} ns |",
                program.sfun.len(),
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
