//! The message and the label of a leak.

use sfun_infer::{Passage, Rule};
use sfun_lattice::Level;

use super::{objects, state};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::leak::causes::blame::Blamed;
use crate::leak::heuristics::case::Case;
use crate::leak::trace::fields;
use crate::leak::trace::steps::promise;

/// The diagnostic with only its message and label. A new `Code` for a leak gets an arm here.
pub(super) fn headline<'db>(case: &Case<'_, 'db>, leak: &Blamed) -> ItemDiagnostic<'db> {
    let view = case.view;
    let (from, to) = (view.lattice.name(leak.from), view.lattice.name(leak.to));
    let limit = if leak.to == Level::BOTTOM { to.to_owned() } else { format!("at most {to}") };
    let place = view.at(leak.place);
    let is_match = view.edge(leak.culprit).reason.expr().is_some_and(|expr| view.is_in_match(expr));
    let (message, label) = match leak.code {
        _ if let Some(worded) =
            objects::headline(case, leak).or_else(|| state::headline(case, leak)) =>
        {
            worded
        }
        Code::LeakCondition if is_match => (
            format!("what is matched here is {from}, but the result must be {limit}"),
            "which arm runs reveals it".to_owned(),
        ),
        Code::LeakRecord => (
            format!("this record is {from}, but the field taken from it must be {limit}"),
            "a field is as secret as the record that holds it".to_owned(),
        ),
        Code::LeakCondition => (
            format!("this condition is {from}, but the result must be {limit}"),
            "which branch runs reveals it".to_owned(),
        ),
        Code::LeakListStructure => (
            format!("the structure of this list is {from}, but its first item must be {limit}"),
            "which item comes first, if any, is part of that secret".to_owned(),
        ),
        Code::LeakPair => (
            format!("this pair is {from}, but the part taken from it must be {limit}"),
            "a part is as secret as the pair that holds it".to_owned(),
        ),
        Code::LeakFunction if case.is_write => (
            format!("this function is itself {from}, but it writes at {to}"),
            "what is written reveals which function this is".to_owned(),
        ),
        Code::LeakFunction => (
            format!("this function is itself {from}, but its result must be {limit}"),
            "the result reveals which function this is".to_owned(),
        ),
        Code::LeakProtectLowers => (
            format!("this value is {from}, so `protect` cannot make it {to}"),
            "`protect` can only raise a level".to_owned(),
        ),
        Code::LeakEffect => (
            format!("this call writes at {to}, but whether it does depends on something {from}"),
            "whoever sees the write learns that it happened".to_owned(),
        ),
        Code::LeakSignature => {
            let site = view.edge(case.sink).reason.site;
            let (name, promise) = (view.declared_name(site), promise(view, site, leak.to));
            let message = format!("`{name}` reveals something {from}, but its signature {promise}");
            (message, "users of this name rely on the signature".to_owned())
        }
        _ => return Diagnostic::new(leak.code, place, argument(case, leak)),
    };
    Diagnostic::new(leak.code, place, message).with_label(label)
}

/// The message for a secret that is passed, or stored in a field.
fn argument(case: &Case<'_, '_>, leak: &Blamed) -> String {
    let view = case.view;
    let (from, at_most) = (view.lattice.name(leak.from), view.at_most(leak.to));
    let sink = view.edge(case.sink).reason.expr();
    let receiver = match (view.rule(case.sink), sink) {
        (Rule::Written(written), _) => fields::owner(view, written),
        (Rule::Annotated(name), _) => format!("`{}`", view.body.locals[name].name),
        (_, Some(sink)) => view.named_or(sink, "a function"),
        _ => "a function".to_owned(),
    };
    let call = view.call_at(leak.culprit);
    let is_stored = call.is_some_and(|call| call.field().is_some());
    let receives = if is_stored {
        view.edge(leak.culprit).reason.expr()
    } else {
        call.map(|call| call.function)
    };
    let noun = if is_stored { "value" } else { "argument" };
    // `print pin` hands the secret straight to the sink. In `each print pins` it only reaches the
    // sink.
    let but = match receives.is_some() && receives == sink {
        true => format!("{receiver} accepts {at_most}"),
        false => format!("it reaches {receiver}, which accepts {at_most}"),
    };
    match (view.rule(leak.culprit), call) {
        (Rule::Argument | Rule::Stored, _) => format!("this {noun} is {from}, but {but}"),
        (Rule::Inside, Some(_)) => format!("this argument holds something {from}, but {but}"),
        (Rule::Unified(Passage::Out), Some(_)) => {
            format!("this {noun} holds or gives something {from}, but {but}")
        }
        (Rule::Unified(Passage::In), Some(call)) => {
            let caller = view.receiver(call);
            format!("{caller} calls this with something {from}, but {but}")
        }
        _ => format!("this must have the same type as something that holds {from}, but {but}"),
    }
}
