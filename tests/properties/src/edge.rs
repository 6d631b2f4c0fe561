//! Brings a generated program to the edge of acceptance, and shrinks one that shows a fault.
//!
//! A program over the whole language nearly always leaks in many places. Only what the checker
//! objects to is dropped. So every flow that it overlooks is still there in the end, and is
//! printed.

use sfun_ide::{Code, Diagnostic};

use crate::draft::{Draft, Part, Rendering};
use crate::harness::Checked;

/// Drops parts until the program is accepted, or has one leak if it `keeps_a_leak`. `None` if an
/// error lies in nothing that can be dropped.
pub(crate) fn mended(draft: &mut Draft, keeps_a_leak: bool) -> Result<Option<Checked>, String> {
    let mut checked = Checked::any("");
    loop {
        let rendering = draft.render();
        checked.replace(&rendering.text);
        // Very rarely, indices inside indices grow beyond what the parser takes.
        if checked.errors.iter().any(|error| error.code == Code::LimitNesting) {
            return Ok(None);
        }
        if let Some(error) = checked.errors.iter().find(|error| !is_foreseen(error)) {
            let (range, text) = (error.location.range, &rendering.text);
            return Err(format!("{} at `{}` in\n{text}", error.message, &text[range]));
        }
        let kept = usize::from(keeps_a_leak && checked.only_leaks());
        if checked.errors.len() <= kept {
            return Ok(Some(checked));
        }
        let errors = checked.errors[kept..].iter();
        let parts = Vec::from_iter(errors.filter_map(|error| culprit(&checked, &rendering, error)));
        if parts.is_empty() {
            return Ok(None);
        }
        draft.drop_all(parts);
    }
}

/// The generator gets plain types right. It knows nothing of levels, and so of these.
fn is_foreseen(error: &Diagnostic) -> bool {
    error.leak.is_some()
        || error.code.as_str().starts_with("proof/")
        || matches!(error.code, Code::LimitProof | Code::TypePolymorphicState)
}

/// Mostly the part that is underlined. Now and then one on the secret's way, which leaves the
/// output in place for other secrets.
fn culprit(checked: &Checked, rendering: &Rendering, error: &Diagnostic) -> Option<Part> {
    let trace =
        error.leak.iter().flat_map(|leak| leak.trace.iter().rev()).map(|step| step.location);
    let places = [error.location].into_iter().chain(trace).filter(|at| at.file == checked.file);
    let parts = Vec::from_iter(places.filter_map(|at| rendering.part_around(at.range.into())));
    let whim = usize::from(error.location.range.start());
    parts.get(if whim % 4 == 0 { whim / 4 % parts.len().max(1) } else { 0 }).copied()
}

/// Drops every part and every line without which the program still `fails`.
pub(crate) fn shrunk(mut draft: Draft, fails: impl Fn(&Draft) -> bool) -> Draft {
    loop {
        let (before, mut next) = (draft.render().text, 0);
        while let Some(&part) = draft.render().parts().get(next) {
            let mut smaller = draft.clone();
            smaller.drop_all(vec![part]);
            if fails(&smaller) { draft = smaller } else { next += 1 }
        }
        for line in (0..before.lines().count()).rev() {
            draft = draft.without_line(line).filter(&fails).unwrap_or(draft);
        }
        if draft.render().text == before {
            return draft;
        }
    }
}
