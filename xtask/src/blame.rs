//! Measures how often a leak's diagnostic points at the mistake that caused it.

mod example;
mod mistakes;
mod score;

use std::path::Path;

use anyhow::{Context, Result};
use sfun_ide::{Method, analysis_thread};
use xshell::Shell;

use self::example::Example;
use self::mistakes::Kind;
use self::score::{COLUMNS, Score, describe};

const TUNED_ON: [&str; 8] = [
    "address-book",
    "auction",
    "battleships",
    "calendar",
    "exams",
    "login",
    "passwords/main",
    "review",
];
/// Nothing is tuned on these, and their misses are never listed.
const SET_ASIDE: [&str; 4] = ["ballot", "clinic", "orders", "tax-office"];

struct Row {
    is_set_aside: bool,
    kind: Kind,
    method: Method,
    score: Score,
}

pub(crate) fn run(sh: &Shell, lists_misses: bool) -> Result<()> {
    let root = sh.current_dir();
    let measuring = analysis_thread().spawn(move || measure(&root, lists_misses))?;
    print!("{}", tables(&measuring.join().ok().context("sfun has panicked")??));
    Ok(())
}

fn measure(root: &Path, lists_misses: bool) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for name in TUNED_ON.into_iter().chain(SET_ASIDE) {
        let (mut example, is_set_aside) = (
            Example::read(&root.join(format!("fixtures/examples/{name}.sfun")))?,
            SET_ASIDE.contains(&name),
        );
        for mistake in mistakes::that_leak(&mut example) {
            example.with(std::slice::from_ref(&mistake.edit), |example| {
                for method in Method::all() {
                    let score = Score::of(example, mistake.place(), method)
                        .context("a mistake no longer leaks")?;
                    if lists_misses
                        && !is_set_aside
                        && method == Method::Full
                        && !score.misses().is_empty()
                    {
                        println!(
                            "{name}, {}: not {}",
                            mistake.kind.name(),
                            score.misses().join(", ")
                        );
                        println!(
                            "{}",
                            describe(example.analyzer(), &mistake, &example.errors(method)[0])
                        );
                    }
                    rows.push(Row { is_set_aside, kind: mistake.kind, method, score });
                }
                anyhow::Ok(())
            })?;
        }
    }
    Ok(rows)
}

fn tables(rows: &[Row]) -> String {
    let titles = COLUMNS.map(|it| it.0).join(" | ");
    let head = |first: &str| {
        format!(
            "| {first} | Programs | {titles} | Steps |\n|{}\n",
            " --- |".repeat(COLUMNS.len() + 3)
        )
    };
    let mut text = String::new();
    for (title, is_set_aside) in [("Tuned on", false), ("Set aside", true)] {
        let chosen = || {
            rows.iter()
                .filter(move |it| it.method == Method::Full && it.is_set_aside == is_set_aside)
        };
        text += &head(title);
        text.extend(Kind::ALL.map(|kind| line(kind.name(), chosen().filter(|it| it.kind == kind))));
        text += &(line("All", chosen()) + "\n");
    }
    text += &head("All examples");
    for method in Method::all() {
        let of = |method: Method| rows.iter().filter(move |it| it.method == method);
        let moved = of(method)
            .zip(of(Method::Full))
            .filter(|it| it.0.score.underline != it.1.score.underline)
            .count();
        let name = match method {
            Method::Full => "sfun".to_owned(),
            Method::Sink => format!("Blaming the sink ({moved})"),
            Method::Earliest => format!("Blaming the earliest constraint ({moved})"),
            Method::Without(step) => format!("Without *{step}* ({moved})"),
        };
        text += &line(&name, of(method));
    }
    text
}

fn line<'a>(name: &str, rows: impl Iterator<Item = &'a Row>) -> String {
    let scores = Vec::from_iter(rows.map(|it| &it.score));
    let shares = COLUMNS.map(|(_, counts)| {
        format!("{}%", 100 * scores.iter().filter(|it| counts(it)).count() / scores.len().max(1))
    });
    let mut steps = Vec::from_iter(scores.iter().map(|it| it.steps));
    steps.sort_unstable();
    let [median, most] =
        [steps.get(steps.len() / 2), steps.last()].map(|it| it.copied().unwrap_or(0));
    format!("| {name} | {} | {} | {median}, up to {most} |\n", scores.len(), shares.join(" | "))
}

#[test]
fn the_page_has_the_figures_of_this_version() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let page = Shell::new()?.read_file(root.join("docs/blame.md"))?;
    let rows = analysis_thread()
        .spawn(move || measure(&root, false))?
        .join()
        .ok()
        .context("sfun has panicked")??;
    assert!(rows.iter().filter(|it| it.method == Method::Full).count() >= 300);
    for table in tables(&rows).split("\n\n") {
        assert!(page.contains(table), "docs/blame.md should have:\n{table}");
    }
    Ok(())
}

#[test]
fn each_step_can_be_switched_off() -> Result<()> {
    // *Propagation* clears all that *irrefutable* does, so that one shows only together with it.
    for method in Method::all().into_iter().filter(|&it| it != Method::Without("irrefutable")) {
        let Method::Without(step) = method else { continue };
        let mut analyzer = sfun_ide::Analyzer::default();
        let text = Shell::new()?.read_file(format!(
            "{}/../fixtures/heuristics/{step}.sfun",
            env!("CARGO_MANIFEST_DIR")
        ))?;
        let file = analyzer.add_file("Main", text);
        assert_ne!(analyzer.diagnostics_by(file, method), analyzer.diagnostics(file), "{step}");
    }
    Ok(())
}
