//! Guesses at the name that was meant.

use sfun_hir::Name;

use crate::diagnostic::{Diagnostic, Fix};

/// A guess reads every name in sight, so only so many are made for a file.
pub(crate) const MAX_GUESSES: usize = 50;

/// Adds the guess to `error`, or the help if there is no guess.
pub(crate) fn suggest<P: Copy, T: Into<String>>(
    error: Diagnostic<P>,
    guess: Option<&str>,
    help: impl FnOnce() -> T,
) -> Diagnostic<P> {
    match guess {
        Some(guess) => did_you_mean(error, guess),
        None => error.with_help(help()),
    }
}

/// Adds `guess` to the message, with a fix that writes it.
pub(crate) fn did_you_mean<P: Copy>(error: Diagnostic<P>, guess: &str) -> Diagnostic<P> {
    let fix = Fix::replace(format!("Write `{guess}`"), error.location, guess).preferred();
    let message = format!("{}; did you mean `{guess}`?", error.message);
    Diagnostic { message, ..error }.with_fix(fix)
}

/// The first of the names nearest to `wrong`, if a slip of the fingers explains the difference.
pub(crate) fn closest<'ours>(
    wrong: &str,
    known: impl Iterator<Item = &'ours str>,
) -> Option<&'ours str> {
    let length = wrong.chars().count();
    let tolerance = (length / 3).min(3);
    let wrong = wrong.to_lowercase();
    let wrong_letters = letters(&wrong);
    // One slip adds at most one letter, and removes at most one.
    let may_be_near = |name: &&str| {
        wrong_letters.zip(letters(name)).is_none_or(|(ours, theirs)| {
            (ours & !theirs).count_ones().max((theirs & !ours).count_ones()) as usize <= tolerance
        })
    };
    let similar =
        known.filter(|name| length <= 64 && name.chars().count().abs_diff(length) <= tolerance);
    let similar = similar.filter(may_be_near);
    let scored = similar.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    scored
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// The set of characters in `name`, or `None` if it is not ASCII. Comparing two sets is far cheaper
/// than an edit distance.
fn letters(name: &str) -> Option<u128> {
    name.bytes()
        .try_fold(0, |set, byte| Some(set | 1u128.checked_shl(byte.to_ascii_lowercase().into())?))
}

/// More fields than this are not listed by name.
pub(super) const MAX_LISTED: usize = 8;

/// The names in backticks, with commas between them.
pub(crate) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a Name>) -> String {
    let more = if names.len() > MAX_LISTED { ", …" } else { "" };
    let names: Vec<String> = names.take(MAX_LISTED).map(|name| format!("`{name}`")).collect();
    names.join(", ") + more
}
