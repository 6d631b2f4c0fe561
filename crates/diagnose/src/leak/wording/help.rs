//! The advice at the end of a leak.

use super::parts;
use crate::code::Code;
use crate::diagnostic::ItemDiagnostic;
use crate::leak::causes::blame::Blamed;
use crate::view::View;

/// What to do about the leak. `declassification` is code that mends it, if a fix has found any.
pub(super) fn help(view: &View<'_>, leak: &Blamed, declassification: Option<&str>) -> String {
    let (from, to) = (view.lattice.name(leak.from), view.lattice.name(leak.to));
    let advice = match (leak.code, declassification) {
        (Code::LeakProtectLowers, _) => {
            "if revealing it is intended, write `declassify` in place of `protect`".to_owned()
        }
        (Code::LeakEffect, Some(code)) => {
            format!(
                "move the write out from under the condition, or if revealing that is intended: `{code}`"
            )
        }
        (Code::LeakEffect, None) => {
            "move the write out from under the condition, or `declassify` that".to_owned()
        }
        (Code::LeakSignature, Some(code)) => {
            format!("raise the level in the signature, or if revealing it is intended: `{code}`")
        }
        (_, Some(code)) => format!("if revealing it is intended, say so: `{code}`"),
        (_, None) if parts::is_raised_by_invariance(view, leak) => format!(
            "the cells of an array have one level wherever it goes, and here that is {from}; pass a copy, or \
             write a level variable for those cells, as in `Array Int^l`"
        ),
        (_, None) => format!("if revealing it is intended, {}", parts::advice(view, leak)),
    };
    match view.lattice.leq(leak.to, leak.from) {
        true => advice,
        false => format!("neither of {from} and {to} is below the other; {advice}"),
    }
}

/// Rewords a leak whose source is an arrow without an effect, as in `Int -> Int`. That arrow brings
/// in the top level as a context, but there is no secret to speak of.
pub(super) fn blame_plain_arrow(
    view: &View<'_>,
    leak: &Blamed,
    diagnostic: &mut ItemDiagnostic<'_>,
) {
    let to = view.lattice.name(leak.to);
    if leak.code != Code::LeakEffect {
        let from = view.lattice.name(leak.from);
        diagnostic.help = Some(format!(
            "what is written under a plain arrow must be {from}; give that arrow an effect, as in `-[l]->`"
        ));
        return diagnostic.fixes.clear();
    }
    diagnostic.message = format!("a function that writes at {to} is used where none may write");
    diagnostic.label = Some("so it could be called under any condition".to_owned());
    diagnostic.help =
        Some(format!("to allow it, give the arrows of that type an effect, as in `-[{to}]->`"));
}
