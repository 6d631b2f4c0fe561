//! Programs over the whole language, at the edge of acceptance: each keeps its secrets from every
//! observer, and has a certificate that verifies.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use sfun_ide::{AnalysisKind, Diagnostic};

use super::certificates::verifies;
use super::formatting::is_formatted_well;
use super::noninterference::inputs;
use crate::data::joined;
use crate::draft::Draft;
use crate::edge::{mended, shrunk};
use crate::forgery::forge;
use crate::generator::whole::program;
use crate::harness::{Checked, Verdict, ensure, holds, setting};
use crate::lattices::is_below;
use crate::program::{Declaration, Program};
use crate::tape::{Tape, long};

const PROGRAMS: u32 = 1_500;
const RUNS: usize = 3;

/// Shrinking takes out the lines of inputs too.
fn without_lost_inputs(program: &Program, source: &str) -> Program {
    let mut program = program.clone();
    program.declarations.retain(|declaration| {
        matches!(declaration, Declaration::Input(name, _) if source.contains(&format!("\n{name} ::")))
    });
    program
}

/// Each observer sees what is printed, and the screens at or below its level. Counts if two runs
/// finish.
fn runs_agree(program: &Program, checked: &mut Checked, seed: u64) -> Verdict {
    let source = checked.analyzer.text(checked.file).to_owned();
    let program = without_lost_inputs(program, &source);
    let levels = program.lattice.levels;
    let screens = Vec::from_iter(
        levels.iter().map(|it| it.1).filter(|it| source.contains(&format!("var out{it} "))),
    );
    let shown = joined(screens.iter().map(|level| format!("print out{level}; ")), "");
    // This leaks, but a program is run whatever its verdict.
    checked.analyzer.set_text(checked.file, format!("{source}seen = {shown}()"));
    let mut has_run = false;
    for &(name, observer) in &levels[..levels.len() - 1] {
        let mut finished = Vec::new();
        for run in 0..RUNS + usize::from(observer == 0) {
            let inputs = inputs(&program, observer, seed as usize, |_| run);
            let Some(mut seen) = checked.output(&inputs)? else { continue };
            let all = seen.split_off(seen.len() - screens.len()).into_iter().zip(&screens);
            seen.extend(all.filter(|it| is_below(*it.1, observer)).map(|it| it.0));
            finished.push((inputs, seen));
        }
        if let Some(other) = finished.iter().find(|run| run.1 != finished[0].1) {
            return Err(format!("{name} tells {:?} from {other:?} in\n{source}", finished[0]));
        }
        has_run |= finished.len() > 1;
    }
    checked.analyzer.set_text(checked.file, source);
    Ok(has_run)
}

/// What must hold of an accepted program.
fn is_sound(program: &Program, checked: &mut Checked, seed: u64) -> Verdict {
    let has_run = runs_agree(program, checked, seed)?;
    verifies(checked, if seed.is_multiple_of(8) { &AnalysisKind::ALL } else { &[] })?;
    Ok(has_run)
}

/// The error shows the smallest program that fails in the same way.
fn try_program(seed: u64) -> Verdict {
    let (program, mut draft) = program(seed);
    let Some(mut checked) = mended(&mut draft, false)? else { return Ok(false) };
    is_sound(&program, &mut checked, seed).map_err(|first| {
        let fault = |draft: &Draft| {
            let mut checked =
                Some(Checked::any(&draft.render().text)).filter(Checked::is_accepted)?;
            let fault = is_sound(&program, &mut checked, seed).err()?;
            (fault.contains(" tells ") == first.contains(" tells ")).then_some(fault)
        };
        fault(&shrunk(draft, |draft| fault(draft).is_some())).unwrap_or(first.clone())
    })
}

/// `cargo xtask leaks` runs this for longer.
#[test]
#[expect(clippy::print_stdout, reason = "the progress is shown with --nocapture")]
fn no_observer_tells_runs_apart_and_each_certificate_verifies() {
    let wanted = u64::from(setting("SFUN_PROGRAMS", PROGRAMS * setting("SFUN_SCALE", 1)));
    let first = u64::from(setting("SFUN_SEED", 0)) << 32;
    let (tried, counted, has_failed) =
        (AtomicU64::new(0), AtomicU64::new(0), AtomicBool::new(false));
    let work = || {
        while counted.load(Relaxed) < wanted && !has_failed.load(Relaxed) {
            let number = tried.fetch_add(1, Relaxed);
            let counts = try_program(first + number).unwrap_or_else(|fault| {
                has_failed.store(true, Relaxed);
                panic!("program {number} of seed {}: {fault}", first >> 32)
            });
            let before = counted.fetch_add(counts.into(), Relaxed);
            assert!(
                number < 100 + 2 * before,
                "only {before} of {number} programs were accepted and ran"
            );
            if counts && (before + 1).is_multiple_of(10_000) {
                println!("{} accepted programs ran, of {number}", before + 1);
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..setting("SFUN_THREADS", 1) {
            sfun_ide::analysis_thread().spawn_scoped(scope, work).unwrap();
        }
    });
}

#[test]
fn the_runs_of_unmended_programs_often_differ() {
    holds(100, 50, |tape| {
        let (program, draft) = program(tape.seed());
        let mut checked = Checked::any(&draft.render().text);
        Ok(runs_agree(&program, &mut checked, 0).is_err_and(|why| why.contains(" tells ")))
    });
}

#[test]
fn no_certificate_covers_a_leak() {
    holds(200, 30, |tape| {
        let seed = tape.seed();
        let (program, mut draft) = program(seed);
        let Some(mut checked) = mended(&mut draft, true)?.filter(|it| !it.is_accepted()) else {
            return Ok(false);
        };
        let mut json = checked.analyzer.certify(checked.file, &[]).map_err(|why| why.reason)?;
        let noise = long(!seed);
        let mut noise = Tape(noise.iter());
        for _ in 0..6 {
            if checked.analyzer.verify(checked.file, &json).is_ok() {
                runs_agree(&program, &mut checked, 1)
                    .map_err(|why| format!("{why}\nverified by\n{json}"))?;
            }
            json = forge(&json, program.lattice, &mut noise);
        }
        Ok(true)
    });
}

#[test]
fn what_is_proved_holds_in_each_run() {
    holds(600, 10, |tape| {
        let (program, mut draft) = program(tape.seed());
        let Some(mut checked) = mended(&mut draft, false)? else { return Ok(false) };
        let tested = draft.with_claims_tested();
        checked.replace(&tested);
        for run in 0..RUNS {
            let inputs = inputs(&program, 0, run, |_| run);
            let is_right = checked.output(&inputs)?.iter().flatten().all(|line| line != "wrong");
            ensure!(is_right, "with {inputs:?}:\n{tested}");
        }
        Ok(tested.contains("wrong"))
    });
}

#[test]
fn signatures_stand_in_for_a_library() {
    holds(200, 50, |tape| {
        let (_, unmended) = program(tape.seed());
        let mut draft = unmended.clone();
        let Some(_) = mended(&mut draft, false)? else { return Ok(false) };
        let [mended, unmended] = [draft, unmended].map(|draft| draft.render().text);
        let cut = |source: &str| source.find("main =").unwrap();
        let (library, client) = (&mended[..cut(&mended)], &unmended[cut(&unmended)..]);
        let signatures = Checked::well_typed(library)?.signatures();
        ensure!(Checked::any(&signatures).is_accepted(), "an error in\n{signatures}");
        let lines_that_leak = |library: &str| {
            let line = |error: &Diagnostic| {
                let start = usize::from(error.location.range.start()) - library.len();
                client[..start].matches('\n').count()
            };
            let checked = Checked::any(&[library, client].concat());
            let mut lines = Vec::from_iter(checked.errors.iter().map(line));
            lines.dedup();
            lines
        };
        let [given, standing_in] = [library, &signatures].map(lines_that_leak);
        ensure!(
            given == standing_in,
            "lines {given:?} leak with\n{library}\nand {standing_in:?} with\n{signatures}\nin\n{client}"
        );
        verifies(&Checked::well_typed(&(signatures + &mended[cut(&mended)..]))?, &[])
    });
}

#[test]
fn a_printed_split_stands_in_for_the_inferred_one_and_can_be_formatted() {
    const INFERRED: &str = "Array Int^(i => _)";
    holds(600, 5, |tape| {
        let (_, mut draft) = program(tape.seed());
        let Some(mut checked) = mended(&mut draft, false)? else { return Ok(false) };
        let source = draft.render().text;
        let Some(at) = source.rfind(INFERRED).filter(|&at| source.find("main =") < Some(at)) else {
            return Ok(false);
        };
        let name = source[..at].trim_end_matches(" :: ").len() - 1;
        let hover = checked.analyzer.hover(checked.file, (name as u32).into()).ok_or("no hover")?;
        let printed = hover.signature.split_once(" :: ").ok_or("no type")?.1;
        // The type of a local cannot name the levels that a caller chooses.
        let is_variable = |word: &str| word != "i" && word.len() == 1 && word >= "a";
        if printed.split(|c: char| !c.is_alphanumeric()).any(is_variable) {
            return Ok(false);
        }
        checked.replace(&[&source[..at], printed, &source[at + INFERRED.len()..]].concat());
        // A hover leaves out the cells that the array does not have.
        let is_outside = |error: &Diagnostic| {
            let cell = error.message.split(" cell ").nth(1).and_then(|it| it.split(' ').next());
            cell.and_then(|it| it.parse::<i64>().ok()).is_some_and(|it| !(0..9).contains(&it))
        };
        if checked.errors.iter().any(is_outside) {
            return Ok(false);
        }
        ensure!(checked.is_accepted(), "{:?} with {printed} in\n{source}", checked.errors[0]);
        is_formatted_well(&checked)
    });
}
