//! What the server costs while someone types.

use anyhow::{Result, ensure};

use super::client::Client;
use super::program::{Program, Random};
use super::{Bench, USUAL, heading, percentile};

const ROUNDS: usize = 40;
const QUESTIONS_PER_ROUND: usize = 10;
const EDITS: usize = 10_000;

/// The line and the column after each `word` in a body.
fn places_after(text: &str, word: &str) -> Vec<(usize, usize)> {
    let bodies = text.lines().enumerate().filter(|(_, line)| line.starts_with(' '));
    bodies.filter_map(|(number, line)| Some((number, line.find(word)? + word.len()))).collect()
}

/// Types `text` at `place` one character at a time, and takes it back the same way.
fn type_and_undo(
    client: &mut Client,
    (line, column): (usize, usize),
    text: &str,
) -> Result<Vec<f64>> {
    let forth = (0..text.len()).map(|at| (at, 0, &text[at..=at]));
    let back = (0..text.len()).rev().map(|at| (at, 1, ""));
    let edits = forth
        .chain(back)
        .map(|(at, removed, text)| client.edit((line, column + at), removed, text));
    let answers = edits.collect::<Result<Vec<_>>>()?;
    ensure!(answers.last().is_some_and(|it| it.1 == 0), "errors are left after typing {text:?}");
    Ok(answers.into_iter().map(|it| it.0).collect())
}

pub(super) fn latency(bench: &Bench<'_>) -> Result<()> {
    let (program, mut random) = (Program::of(USUAL), Random(2));
    let (ocaml, mut client) = (bench.ocaml(&program)?, Client::open(&bench.sfun, &program.sfun)?);
    let (calls, sums) =
        (places_after(&program.sfun, " step"), places_after(&program.sfun, "(amount "));
    let starts = program.sfun.lines().enumerate().filter(|(_, line)| !line.starts_with(' '));
    let starts = Vec::from_iter(starts.skip(10).map(|(number, _)| number));
    let book = bench.sh.read_file("fixtures/examples/address-book.sfun")?;
    let (mut other, steps) = (Client::open(&bench.sfun, &book)?, places_after(&book, "i := i + "));
    let [mut peer, mut hovers, mut completions, mut in_bodies, mut in_new, mut in_book] =
        [(); 6].map(|()| Vec::new());
    for _ in 0..ROUNDS {
        peer.push(ocaml.time()?);
        let place = sums[random.below(sums.len())];
        in_bodies.extend(type_and_undo(&mut client, place, "* step0 amount ")?);
        let line = starts[random.below(starts.len())];
        client.edit((line, 0), 0, "\n")?;
        in_new.extend(type_and_undo(&mut client, (line, 0), "fresh n = step0 n")?);
        client.join(line)?;
        in_book.extend(type_and_undo(&mut other, steps[random.below(steps.len())], "1 + ")?);
        for _ in 0..QUESTIONS_PER_ROUND {
            let (line, column) = calls[random.below(calls.len())];
            hovers.push(client.ask("textDocument/hover", (line, column - 3))?);
            completions.push(client.ask("textDocument/completion", (line, column - 2))?);
        }
    }
    let peer = percentile(&mut peer, 50);
    let corner = format!("OCaml's check: {peer:.0} ms");
    heading(&[&corner, "Median", "Times faster", "95th percentile", "Times faster"]);
    for (name, mut times) in [
        ("Hover", hovers),
        ("Completion", completions),
        ("A keystroke in a body", in_bodies),
        ("A keystroke in a new declaration", in_new),
        ("A keystroke in a stride of the address book", in_book),
    ] {
        let [median, high] = [50, 95].map(|percent| percentile(&mut times, percent));
        println!(
            "| {name} | {median:.2} ms | {:.0} | {high:.2} ms | {:.0} |",
            peer / median,
            peer / high
        );
    }
    Ok(())
}

/// Each edit gives a declaration, its parameter and a use of that a name that is new.
pub(super) fn memory(bench: &Bench<'_>) -> Result<()> {
    let program = Program::of(USUAL);
    let mut client = Client::open(&bench.sfun, &program.sfun)?;
    let line = program
        .sfun
        .lines()
        .enumerate()
        .skip(USUAL / 2)
        .find(|it| !it.1.starts_with(' '))
        .map_or(0, |it| it.0);
    client.edit((line, 0), 0, "\n")?;
    let (mut length, mut sizes) = (0, vec![format!("{:.1} MiB", client.memory()?)]);
    for edit in 1..=EDITS {
        let text = format!("a_name_that_was_never_seen_{edit} given{edit} = step0 given{edit}");
        client.edit((line, 0), std::mem::replace(&mut length, text.len()), &text)?;
        if edit % (EDITS / 5) == 0 {
            sizes.push(format!("{:.1} MiB", client.memory()?));
        }
    }
    heading(&["Edits with fresh names", "0", "2,000", "4,000", "6,000", "8,000", "10,000"]);
    println!("| The server's memory | {} |", sizes.join(" | "));
    Ok(())
}

/// In each round all declarations go and come back, and others are pasted and closed unsaved.
pub(super) fn day_of_work(bench: &Bench<'_>) -> Result<()> {
    let (program, pasted) = (Program::of(USUAL), Program::of(USUAL / 10));
    let mut client = Client::open(&bench.sfun, &program.sfun)?;
    client.view()?;
    let mut sizes = vec![format!("{:.1} MiB", client.memory()?)];
    for round in 1..=ROUNDS {
        for (removed, text) in [(0, "(*"), (2, "")] {
            client.edit((0, 0), removed, text)?;
            client.view()?;
        }
        let renamed = pasted.sfun.replace("step", &format!("round{round}_"));
        client.paste_and_close(&format!("untitled:pasted{round}"), &renamed)?;
        if round % (ROUNDS / 5) == 0 {
            sizes.push(format!("{:.1} MiB", client.memory()?));
        }
    }
    heading(&["Rounds of a day's work", "0", "8", "16", "24", "32", "40"]);
    println!("| The server's memory | {} |", sizes.join(" | "));
    Ok(())
}
