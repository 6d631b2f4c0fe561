//! What stands between two tokens: comments, and the line breaks around them.

use sfun_syntax::{SyntaxKind, SyntaxNode};

pub(crate) struct Comment {
    pub(crate) breaks_before: usize,
    /// Before one at the end of a line, so that comments which are lined up stay so.
    pub(crate) spaces_before: usize,
    pub(crate) is_indented: bool,
    pub(crate) text: String,
}

pub(crate) struct Gap {
    pub(crate) comments: Vec<Comment>,
    /// After the last comment.
    pub(crate) breaks: usize,
    pub(crate) next: SyntaxKind,
    pub(crate) is_next_indented: bool,
}

impl Gap {
    pub(crate) fn has_break(&self) -> bool {
        self.breaks > 0 || self.comments.iter().any(|comment| comment.breaks_before > 0)
    }
}

/// The one before each token, and the one at the end.
pub(crate) fn gaps(root: &SyntaxNode) -> Vec<Gap> {
    let mut gaps = Vec::new();
    let (mut comments, mut breaks, mut spaces) = (Vec::new(), 0, 1);
    let mut is_indented = false;
    for token in root.descendants_with_tokens().filter_map(|it| it.into_token()) {
        let text = || token.text().replace("\r\n", "\n").replace('\r', "\n");
        match token.kind() {
            SyntaxKind::Whitespace => {
                (breaks, spaces) = (text().matches('\n').count(), token.text().chars().count());
                is_indented = breaks > 0 && !text().ends_with('\n');
                continue;
            }
            kind if kind.is_comment() => {
                let text = text().trim_end_matches([' ', '\t']).to_owned();
                comments.push(Comment {
                    breaks_before: breaks,
                    spaces_before: spaces,
                    is_indented,
                    text,
                });
            }
            next => gaps.push(Gap {
                comments: std::mem::take(&mut comments),
                breaks,
                next,
                is_next_indented: is_indented,
            }),
        }
        (breaks, spaces, is_indented) = (0, 1, false);
    }
    gaps.push(Gap { comments, breaks, next: SyntaxKind::End, is_next_indented: false });
    gaps
}
