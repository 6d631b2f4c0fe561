//! Objects keep their secrets, and the signatures of classes say all that their users can tell.

use sfun_ide::{AnalysisKind, Diagnostic};

use super::certificates::verifies;
use crate::classes::{Program, program};
use crate::forgery::forge;
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::lattices::is_below;
use crate::tape::Tape;

fn line_of(source: &str, offset: impl Into<usize>) -> usize {
    source[..offset.into()].matches('\n').count()
}

/// Takes out a command of each leak, but with `keeps_a_leak` of the last. `None` if one has no command.
fn mended(program: &mut Program, keeps_a_leak: bool) -> Result<Option<Checked>, String> {
    loop {
        let source = program.text();
        let checked = Checked::well_typed(&source)?;
        if checked.errors.len() <= usize::from(keeps_a_leak) {
            return Ok(Some(checked));
        }
        for error in &checked.errors[usize::from(keeps_a_leak)..] {
            let trace =
                error.leak.iter().flat_map(|it| it.trace.iter().rev()).map(|it| it.location);
            let places =
                [error.location].into_iter().chain(trace).filter(|it| it.file == checked.file);
            let command = places
                .map(|it| line_of(&source, it.range.start()))
                .find(|&it| program.lines[it].is_empty() || program.lines[it].ends_with(';'));
            command.into_iter().for_each(|it| program.lines[it].clear());
        }
        if program.text() == source {
            return Ok(None);
        }
    }
}

fn runs_agree(program: &Program, seed: usize) -> Verdict {
    let mut has_run = false;
    for &(name, observer) in program.lattice.levels {
        let seen = program
            .lattice
            .levels
            .iter()
            .filter(|it| is_below(it.1, observer))
            .map(|it| format!("out{}", it.1));
        let source =
            format!("{}seen = print [{}]", program.text(), Vec::from_iter(seen).join(", "));
        let (checked, mut finished) = (Checked::well_typed(&source)?, Vec::new());
        for run in 0..4 {
            let value = |level: u8| {
                (seed + usize::from(level) + if is_below(level, observer) { 0 } else { run }) % 4
            };
            finished.extend(
                checked.output(&Vec::from_iter(
                    program
                        .lattice
                        .levels
                        .iter()
                        .map(|it| (format!("in{}", it.1), value(it.1).to_string())),
                ))?,
            );
        }
        ensure!(
            finished.iter().all(|it| *it == finished[0]),
            "{name} sees {finished:?} of\n{source}"
        );
        has_run |= finished.len() > 1;
    }
    Ok(has_run)
}

#[test]
fn no_observer_can_tell_runs_apart() {
    holds(300, 50, |tape| {
        let (seed, mut program) = (tape.below(256), program(tape));
        mended(&mut program, false)?.map_or(Ok(false), |_| runs_agree(&program, seed))
    });
}

#[test]
fn the_runs_of_unmended_programs_often_differ() {
    holds(100, 50, |tape| {
        Ok(runs_agree(&program(tape), 0).is_err_and(|why| why.contains(" sees ")))
    });
}

#[test]
fn an_accepted_program_has_a_certificate() {
    holds(200, 50, |tape| {
        mended(&mut program(tape), false)?.map_or(Ok(false), |it| verifies(&it, &AnalysisKind::ALL))
    });
}

#[test]
fn no_certificate_covers_a_leak() {
    holds(100, 30, |tape| {
        let (noise, mut program) =
            (Vec::from_iter((0..100).map(|_| tape.below(256) as u8)), program(tape));
        let Some(checked) = mended(&mut program, true)?.filter(|it| !it.is_accepted()) else {
            return Ok(false);
        };
        let (mut json, mut noise) = (
            checked.analyzer.certify(checked.file, &[]).map_err(|why| why.reason)?,
            Tape(noise.iter()),
        );
        for _ in 0..6 {
            if checked.analyzer.verify(checked.file, &json).is_ok() {
                runs_agree(&program, 1).map_err(|why| format!("{why}\nverified by\n{json}"))?;
            }
            json = forge(&json, program.lattice, &mut noise);
        }
        Ok(true)
    });
}

#[test]
fn signatures_stand_in_for_the_classes_of_a_library() {
    holds(150, 50, |tape| {
        let (choice, mut program) = (tape.below(256), program(tape));
        let whole = program.lines.clone();
        let starts = Vec::from_iter(
            (0..whole.len())
                .filter(|&it| whole[it].starts_with("class") || whole[it] == "main =")
                .skip(1),
        );
        let (start, Some(_)) = (starts[choice % starts.len()], mended(&mut program, false)?) else {
            return Ok(false);
        };
        let library = program.lines[..start].join("\n") + "\n";
        let signatures = Checked::well_typed(&library)?.signatures();
        ensure!(Checked::any(&signatures).is_accepted(), "an error in\n{signatures}");
        let client = whole[start..].join("\n");
        let verdicts = |library: &str| {
            let verdict = |it: &Diagnostic| {
                line_of(&client, usize::from(it.location.range.start()) - library.len())
            };
            let mut lines = Vec::from_iter(
                Checked::well_typed(&(library.to_owned() + &client))?.errors.iter().map(verdict),
            );
            lines.dedup();
            Ok::<_, String>(lines)
        };
        let [given, standing_in] = [verdicts(&library)?, verdicts(&signatures)?];
        ensure!(
            given == standing_in,
            "lines {given:?} leak with\n{library}\nand {standing_in:?} with\n{signatures}\nin\n{client}"
        );
        verifies(&Checked::well_typed(&(signatures + &program.lines[start..].join("\n")))?, &[])
    });
}
