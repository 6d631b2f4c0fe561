//! The code that blaming a constraint would underline. The last heuristic breaks ties by its
//! position, and the causes stage records it for the culprit.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::Case;
use crate::code::Code;
use crate::diagnostic::Place;
use crate::view::calls::Receiver;

/// The diagnostic code that a leak has if `culprit` is blamed, and the place to underline.
pub(crate) fn underline<'db>(case: &Case<'_, 'db>, culprit: EdgeId) -> (Code, Place<'db>) {
    let view = case.view;
    let reason = view.edge(culprit).reason;
    let place = view.place(reason.site);
    let call = view.call_at(culprit);
    // The site of a projection is the name `hd`, but all of `hd list` is underlined.
    let projection = || {
        reason
            .expr()
            .and_then(|function| view.call_of(function))
            .map_or(place, |call| view.at(call.span))
    };
    let is_only_cause = case.is_only_cause(culprit);
    match (reason.rule, reason.expr(), call) {
        (Rule::Promise { binding }, _, _) => {
            (Code::LeakSignature, view.place(view.body.bindings[binding as usize].name))
        }
        (Rule::ProtectLimit, Some(form), _) => (Code::LeakProtectLowers, view.relabel(form)),
        (Rule::Condition, _, _) => (Code::LeakCondition, place),
        (Rule::ListStructure, _, _) => (Code::LeakListStructure, projection()),
        (Rule::PairLevel, _, _) => (Code::LeakPair, projection()),
        (Rule::RecordLevel, _, _) => (Code::LeakRecord, place),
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
        _ if case.is_write => (Code::LeakEffect, place),
        _ => (Code::LeakArgument, place),
    }
}
