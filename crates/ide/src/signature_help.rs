//! The type of the function that is being called, and which of its parameters comes next.

use std::ops::Range;

use sfun_hir::{Db, SourceFile};
use sfun_syntax::{SyntaxKind, TextSize};

use crate::hover::hover;
use crate::occurrences;
use crate::probe::Probe;

#[derive(Debug, PartialEq, Eq)]
pub struct CallHelp {
    /// The name with its scheme.
    pub label: String,
    /// Bytes of the label.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub documentation: Option<String>,
}

/// For the innermost call that has the cursor among its arguments, and room for that argument.
pub(crate) fn at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<CallHelp> {
    let probe = Probe::at(db, file, offset)?;
    let cursor = probe.token.text_range().start();
    let is_outside_call =
        |kind| !matches!(kind, SyntaxKind::Block | SyntaxKind::Lambda | SyntaxKind::Arm);
    let calls = probe
        .token
        .parent_ancestors()
        .take_while(|it| is_outside_call(it.kind()))
        .filter(|it| it.kind() == SyntaxKind::Apply);
    calls.take(8).find_map(|call| {
        let active =
            call.children().filter(|it| it.text_range().end() <= cursor).count().checked_sub(1)?;
        let function = call
            .first_child()
            .filter(|it| matches!(it.kind(), SyntaxKind::NameRef | SyntaxKind::Projection))?;
        let name = function.last_token()?.text_range().start() + probe.start;
        let found = hover(db, file, name)?;
        let is_method = occurrences::at(db, file, name)
            .is_some_and(|it| it.symbol.lineage(db).next().is_some());
        let first_type = found.signature.split("\n--").next().unwrap_or_default();
        let label = first_type.split_whitespace().collect::<Vec<_>>().join(" ");
        let parameters =
            Vec::from_iter(parameters_in(&label).into_iter().skip(usize::from(is_method)));
        (active < parameters.len()).then_some(CallHelp {
            label,
            parameters,
            active,
            documentation: found.documentation,
        })
    })
}

/// What stands before each arrow that is outside all brackets.
fn parameters_in(label: &str) -> Vec<Range<usize>> {
    let Some(mut start) = label.find(" :: ").map(|at| at + " :: ".len()) else { return Vec::new() };
    let (mut depth, mut found) = (0, Vec::new());
    for (at, character) in label.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        let rest = if depth == 0 && at > start { &label[at..] } else { "" };
        if rest.starts_with(" => ") {
            // All so far were constraints.
            start = at + " => ".len();
        } else if let Some(length) = rest.strip_prefix(" -").and_then(|it| it.find("> ")) {
            found.push(start..at);
            start = at + " -> ".len() + length;
        }
    }
    found
}
