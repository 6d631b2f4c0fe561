//! What a leak says, and where. No message speaks of constraints or variables.

use sfun_hir::{LevelRef, Site};
use sfun_infer::{Passage, Rule};
use sfun_lattice::{EdgeId, Level};

use super::{Blamed, fields, objects, parts, state};
use crate::diagnostic::Place;
use crate::heuristics::Case;
use crate::view::{Receiver, View};
use crate::{Code, Diagnostic, Note};

/// More marks than this make a snippet harder to read, not easier.
const MAX_ENTRIES_SHOWN: usize = 4;

/// The code that a leak has if `culprit` is blamed, and what it underlines.
pub(crate) fn underline<'db>(case: &Case<'_, 'db>, culprit: EdgeId) -> (Code, Place<'db>) {
    let view = case.view;
    let reason = view.edge(culprit).reason;
    let own = view.place(reason.site);
    let call = view.call_at(culprit);
    let projection =
        || reason.expr().and_then(|e| view.call_of(e)).map_or(own, |c| view.at(c.span));
    let is_only_cause = case.is_only_cause(culprit);
    match (reason.rule, reason.expr(), call) {
        (Rule::Promise { binding }, _, _) => {
            (Code::LeakSignature, view.place(view.body.bindings[binding as usize].name))
        }
        (Rule::ProtectLimit, Some(form), _) => (Code::LeakProtectLowers, view.relabel(form)),
        (Rule::Condition, _, _) => (Code::LeakCondition, own),
        (Rule::ListStructure, _, _) => (Code::LeakListStructure, projection()),
        (Rule::PairLevel, _, _) => (Code::LeakPair, projection()),
        (Rule::RecordLevel, _, _) => (Code::LeakRecord, own),
        (_, _, Some(call)) if call.receiver == Receiver::Place => (
            if case.is_write { Code::LeakEffect } else { Code::LeakAssignment },
            view.at(call.whole),
        ),
        (_, _, Some(call)) if matches!(call.receiver, Receiver::Local(_)) => {
            (Code::LeakSignature, view.at(call.callee))
        }
        (Rule::FunctionLevel | Rule::WriterLevel, _, Some(call)) if is_only_cause => {
            (Code::LeakFunction, view.at(call.callee))
        }
        (Rule::CallContext | Rule::WriterLevel, _, Some(call)) if case.is_write => {
            (Code::LeakEffect, view.at(call.span))
        }
        (_, _, Some(call)) if case.is_write => (Code::LeakEffect, view.at(call.whole)),
        _ if case.is_write => (Code::LeakEffect, own),
        _ => (Code::LeakArgument, own),
    }
}

pub(super) fn headline<'db>(case: &Case<'_, 'db>, leak: &Blamed) -> Diagnostic<Place<'db>> {
    let view = case.view;
    let (from, to) = (view.lattice.name(leak.from), view.lattice.name(leak.to));
    let limit = if leak.to == Level::BOTTOM { to.to_owned() } else { format!("at most {to}") };
    let place = view.at(leak.place);
    let is_match = view.edge(leak.culprit).reason.expr().is_some_and(|it| view.is_in_match(it));
    let (message, label) = match leak.code {
        _ if let Some(said) =
            objects::headline(case, leak).or_else(|| state::headline(case, leak)) =>
        {
            said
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

/// What the level of a signature at `site`, which may be as low as `level`, does.
pub(super) fn promise(view: &View<'_>, site: Site, level: Level) -> String {
    match site {
        Site::Level(at) if let LevelRef::Variable(variable) = &view.body.levels[at] => {
            format!("lets a caller choose {} for `{variable}`", view.lattice.name(level))
        }
        _ => format!("allows {}", view.at_most(level)),
    }
}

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
    let receives =
        if is_stored { view.edge(leak.culprit).reason.expr() } else { call.map(|it| it.function) };
    let noun = if is_stored { "value" } else { "argument" };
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

/// Marks the two ends of the trace, and where the level enters the declaration.
pub(super) fn point_out<'db>(
    diagnostic: &mut Diagnostic<Place<'db>>,
    trace: &[Note<Place<'db>>],
    entries: impl Iterator<Item = Note<Place<'db>>>,
) {
    let own = diagnostic.location;
    // A sink that is part of what is underlined is already named by the message.
    let sink = trace
        .last()
        .filter(|it| it.location.item != own.item || !own.span.contains(it.location.span));
    for note in
        trace.first().into_iter().chain(sink).cloned().chain(entries.take(MAX_ENTRIES_SHOWN))
    {
        if note.location == own {
            diagnostic.label.get_or_insert(note.message);
        } else if diagnostic.related.iter().all(|other| other.location != note.location) {
            diagnostic.related.push(note);
        }
    }
}

/// A plain arrow is the top level as a context, but there is no secret to speak of.
pub(super) fn blame_plain_arrow(
    view: &View<'_>,
    leak: &Blamed,
    diagnostic: &mut Diagnostic<Place<'_>>,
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

/// `declassification` is code that mends the leak, if some is short enough to quote.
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
        (_, None) => format!("if revealing it is intended, {}", parts::advice(view, leak)),
    };
    match view.lattice.leq(leak.to, leak.from) {
        true => advice,
        false => format!("neither of {from} and {to} is below the other; {advice}"),
    }
}
