//! Keeps fixes from deleting comments.

/// No fix may take one with it.
pub(crate) fn comments_in(text: &str) -> usize {
    text.matches("--").count() + text.matches("(*").count()
}
