//! Split arrays keep their secrets cell by cell, and what is proved is true.

use sfun_ide::{AnalysisKind, Code};

use super::certificates::verifies;
use super::formatting::is_formatted_well;
use crate::forgery::forge;
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::lattices::{Bits, is_below};
use crate::split_arrays::{LENGTH, Program, program};
use crate::tape::Tape;

/// Takes out each line with an error, but with `keeps_a_leak` the last of those. `None` if a line
/// has one that holds more than a command.
fn mended(program: &mut Program, keeps_a_leak: bool) -> Result<Option<Checked>, String> {
    loop {
        let source = program.lines.join("\n");
        let checked = Checked::any(&source);
        if checked.is_accepted()
            || keeps_a_leak && checked.errors.len() == 1 && checked.only_leaks()
        {
            return Ok(Some(checked));
        }
        let has_others = !checked.only_leaks();
        for (index, error) in checked.errors.iter().enumerate() {
            let code = error.code.as_str();
            ensure!(
                code.starts_with("leak/")
                    || code.starts_with("proof/")
                    || error.code == Code::LimitProof,
                "{} in\n{source}",
                error.message
            );
            let line = &mut program.lines
                [source[..error.location.range.start().into()].matches('\n').count()];
            let is_command = line.starts_with("invariant")
                || line.ends_with(';') && !line.starts_with("()") && !line.ends_with("done;");
            if error.code == Code::LimitProof || !is_command && !line.is_empty() {
                return Ok(None);
            }
            if error.leak.is_none() || !has_others && (index > 0 || !keeps_a_leak) {
                line.clear();
            }
        }
        if program.lines.join("\n") == source {
            return Ok(None);
        }
    }
}

/// All that `observer` may see is the same for each `run`.
fn inputs(program: &Program, observer: Bits, seed: usize, run: usize) -> Vec<(String, String)> {
    let value = |level: Bits, place: usize| {
        ((seed + place * place + if is_below(level, observer) { 0 } else { run * (place + 1) }) % 7)
            as i64
            - 1
    };
    let cells =
        Vec::from_iter((0..LENGTH).map(|it| value(program.splits[0].level(it), it as usize)));
    let plain = program
        .lattice
        .levels
        .iter()
        .map(|it| (format!("in{}", it.1), value(it.1, it.1.into()).to_string()));
    plain.chain([("book".to_owned(), format!("{cells:?}"))]).collect()
}

fn runs_agree(program: &Program, seed: usize) -> Verdict {
    let mut has_run = false;
    for &(_, observer) in program.lattice.levels {
        let cells = ["book", "out"].into_iter().zip(&program.splits).flat_map(|(name, split)| {
            (0..LENGTH)
                .filter(|&it| is_below(split.level(it), observer))
                .map(move |it| format!("{name}.[{it}]"))
        });
        let source = format!(
            "{}\nseen = print [{}]",
            program.lines.join("\n"),
            Vec::from_iter(cells.chain(["0".to_owned()])).join(", ")
        );
        let checked = Checked::well_typed(&source)?;
        let outputs = (0..4)
            .map(|run| checked.output(&inputs(program, observer, seed, run)))
            .collect::<Result<Vec<_>, _>>()?;
        let finished = Vec::from_iter(outputs.into_iter().flatten());
        ensure!(
            finished.iter().all(|it| *it == finished[0]),
            "{} sees {finished:?} of\n{source}",
            program.lattice.name(observer)
        );
        has_run |= finished.len() > 1;
    }
    Ok(has_run)
}

#[test]
fn no_observer_can_tell_runs_apart_by_any_cell() {
    holds(400, 80, |tape| {
        let (seed, mut program) = (tape.below(256), program(tape));
        mended(&mut program, false)?.map_or(Ok(false), |_| runs_agree(&program, seed))
    });
}

#[test]
fn what_is_proved_holds_in_each_run() {
    holds(400, 50, |tape| {
        let (seed, mut program) = (tape.below(256), program(tape));
        let Some(_) = mended(&mut program, false)? else { return Ok(false) };
        let mut lines = program.lines.clone();
        for (index, line) in program.lines.iter().enumerate() {
            let test = |claim: &str| {
                format!("if not {} then print \"wrong\";", claim.trim_end_matches(';'))
            };
            if let Some(claim) = line.strip_prefix("assert ") {
                lines[index] = test(claim);
            } else if let Some(claim) = line.strip_prefix("invariant ") {
                lines[index - 1] =
                    lines[index - 1].replace(" while ", &format!(" while {} ", test(claim)));
                lines[index].clear();
            }
        }
        let checked = Checked::well_typed(&lines.join("\n"))?;
        for run in 0..4 {
            let inputs = inputs(&program, 0, seed + run, run);
            ensure!(
                checked.output(&inputs)?.iter().flatten().all(|it| it != "wrong"),
                "with {inputs:?}:\n{}",
                program.lines.join("\n")
            );
        }
        Ok(lines != program.lines)
    });
}

#[test]
fn an_accepted_program_has_a_certificate_and_a_leaking_one_has_none() {
    holds(150, 80, |tape| {
        mended(&mut program(tape), false)?.map_or(Ok(false), |it| verifies(&it, &AnalysisKind::ALL))
    });
    holds(150, 40, |tape| {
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
fn a_printed_split_stands_in_for_the_inferred_one_and_can_be_formatted() {
    holds(150, 80, |tape| {
        let mut program = program(tape);
        let Some(_) = mended(&mut program, false)? else { return Ok(false) };
        let source = program.lines.join("\n").trim_end_matches("()").to_owned() + "own";
        let signatures = Checked::well_typed(&source)?.signatures();
        let ty = signatures
            .lines()
            .find_map(|it| it.strip_prefix("main :: "))
            .ok_or(signatures.clone())?;
        let written = source.replace("Array Int^(i => _)", ty);
        let checked = Checked::any(&written);
        ensure!(checked.is_accepted(), "{:?} in\n{written}", checked.errors[0]);
        is_formatted_well(&checked)
    });
}
