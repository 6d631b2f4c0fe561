//! Keeps fixes from deleting comments.

/// How many comments start in `text`, or more if a string holds `--` or `(*`. A fix that would
/// remove one is not offered.
pub(crate) fn comments_in(text: &str) -> usize {
    text.matches("--").count() + text.matches("(*").count()
}
