//! The certificate of an accepted program verifies, and none lets a leaking program pass.

use sfun_ide::AnalysisKind;

use super::noninterference::{distort, runs_agree, with_variable_split};
use super::schemes::with_signatures;
use crate::forgery::forge;
use crate::generator::{
    Declassify, polymorphic_helper, program, program_with, program_with_meetings,
};
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::program::{Declaration, Program};
use crate::reference::{Inner, accepts};
use crate::tape::Tape;

pub(super) fn verifies(checked: &Checked, analyses: &[AnalysisKind]) -> Verdict {
    if !checked.is_accepted() {
        return Ok(false);
    }
    let (analyzer, source) = (&checked.analyzer, checked.analyzer.text(checked.file));
    let json =
        analyzer.certify(checked.file, analyses).map_err(|why| format!("{why:?} for\n{source}"))?;
    let verified = analyzer
        .verify(checked.file, &json)
        .map_err(|why| format!("{why:?} for\n{source}\n{json}"))?;
    ensure!(
        verified.declassifications.len() == source.matches("declassify").count(),
        "not all are listed in\n{source}"
    );
    ensure!(
        verified.analyses.len() == analyses.len(),
        "not all analyses are verified in\n{source}"
    );
    Ok(true)
}

#[test]
fn every_accepted_program_has_one_that_verifies() {
    holds(3_000, 30, |tape| {
        verifies(&Checked::well_typed(&program(tape, Declassify::Sometimes).to_string())?, &[])
    });
}

#[test]
fn also_with_state_and_for_each_analysis() {
    holds(3_000, 20, |tape| {
        verifies(
            &Checked::well_typed(&program_with(tape, Declassify::Sometimes, true).to_string())?,
            &AnalysisKind::ALL,
        )
    });
}

#[test]
fn also_where_values_meet() {
    holds(3_000, 30, |tape| {
        let has_state = tape.one_in(2);
        verifies(&Checked::well_typed(&program_with_meetings(tape, has_state).to_string())?, &[])
    });
}

/// The program with the signatures that sfun prints, of which some are changed.
fn signed(program: &Program, tape: &mut Tape<'_>) -> Result<Option<Checked>, String> {
    let (source, is_exact) = (program.to_string(), tape.one_in(2));
    let plain = Checked::well_typed(&source)?;
    let scheme = |it: &str| {
        (!tape.one_in(5)).then(|| if is_exact { it.to_owned() } else { distort(it, program, tape) })
    };
    Ok(plain.only_leaks().then(|| Checked::any(&with_signatures(&source, &plain, scheme))))
}

fn noise(tape: &mut Tape<'_>) -> Vec<u8> {
    (0..150).map(|_| tape.below(256) as u8).collect()
}

#[test]
fn also_with_signatures() {
    holds(3_000, 15, |tape| {
        let noise = noise(tape);
        signed(&program(tape, Declassify::Sometimes), &mut Tape(noise.iter()))?
            .map_or(Ok(false), |it| verifies(&it, &[]))
    });
}

fn with_forgeries(json: &str, program: &Program, noise: &mut Tape<'_>) -> Vec<String> {
    let mut all = vec![json.to_owned()];
    for _ in 0..8 {
        all.push(forge(&noise.pick(&all), program.lattice, noise));
    }
    all
}

/// Tries `json` and forgeries of it. Counts if one is turned down.
fn passes_only_if_secure(
    program: &Program,
    checked: &Checked,
    json: &str,
    noise: &mut Tape<'_>,
) -> Verdict {
    let (seed, attempts) = (noise.below(256), with_forgeries(json, program, noise));
    let passing = Vec::from_iter(
        attempts.iter().filter(|it| checked.analyzer.verify(checked.file, it).is_ok()),
    );
    if let Some(json) = passing.first() {
        runs_agree(program, checked, 0, seed)
            .map_err(|why| format!("{why}\nverified by\n{json}"))?;
    }
    Ok(passing.len() < attempts.len() && !checked.is_accepted())
}

/// What inference finds for a leaking program is wrong in as few places as can be.
#[test]
fn forgeries_for_a_leaking_program_fail() {
    holds(3_000, 20, |tape| {
        let (noise, program) = (noise(tape), program(tape, Declassify::Never));
        let mut noise = Tape(noise.iter());
        let checked = if noise.one_in(3) {
            signed(&program, &mut noise)?
        } else {
            Some(Checked::well_typed(&program.to_string())?)
        };
        let Some(checked) = checked.filter(Checked::only_leaks) else { return Ok(false) };
        let json = checked.analyzer.certify(checked.file, &[]).map_err(|why| why.reason)?;
        passes_only_if_secure(&program, &checked, &json, &mut noise)
    });
}

/// The certificate is that of the program whose inputs are public on the outside.
#[test]
fn that_of_a_harmless_program_does_not_cover_a_changed_one() {
    holds(3_000, 10, |tape| {
        let (noise, program) = (noise(tape), program(tape, Declassify::Never));
        let mut harmless = program.clone();
        for declaration in &mut harmless.declarations {
            if let Declaration::Input(_, ty) = declaration {
                *ty = ty.clone().at(program.lattice.levels[0]);
            }
        }
        let (original, changed) = (
            Checked::well_typed(&harmless.to_string())?,
            Checked::well_typed(&program.to_string())?,
        );
        if !original.is_accepted() || !changed.only_leaks() {
            return Ok(false);
        }
        let json = original.analyzer.certify(original.file, &[]).map_err(|why| why.reason)?;
        passes_only_if_secure(&program, &changed, &json, &mut Tape(noise.iter()))
    });
}

/// Runs can miss a leak. Without state there is a reference that cannot.
#[test]
fn none_verifies_what_structural_subtyping_rejects() {
    holds(3_000, 20, |tape| {
        let (noise, program) = (noise(tape), program_with(tape, Declassify::Sometimes, false));
        if accepts(&program, Inner::Subtyped) != Some(false) {
            return Ok(false);
        }
        let (checked, mut noise) = (Checked::well_typed(&program.to_string())?, Tape(noise.iter()));
        let json = checked.analyzer.certify(checked.file, &[]).map_err(|why| why.reason)?;
        for json in with_forgeries(&json, &program, &mut noise) {
            ensure!(
                checked.analyzer.verify(checked.file, &json).is_err(),
                "{program}\nis verified by\n{json}"
            );
        }
        Ok(true)
    });
}

#[test]
fn also_with_signatures_that_relate_type_variables() {
    holds(2_000, 3, |tape| {
        let source = polymorphic_helper(tape).to_string();
        let plain = Checked::well_typed(&source)?;
        if !plain.is_accepted() {
            return Ok(false);
        }
        let signed =
            with_signatures(&source, &plain, |scheme| Some(with_variable_split(scheme, tape)));
        Ok(verifies(&Checked::any(&signed), &[])? && signed.contains("other^"))
    });
}
