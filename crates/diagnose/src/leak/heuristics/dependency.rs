//! Blames a flow that plain types do not have, and that a programmer may therefore not expect.
//!
//! ```text
//! isOwner :: Bool^High
//! main = print (if isOwner then "yes" else "no")
//! ```
//!
//! Both branches are public, so the surprise is that the result depends on the condition. Each step
//! applies only if its flow alone causes the leak. Of several such flows, the one nearest the
//! source is blamed, as the others follow from it.

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::case::Case;

/// The result of an `if` is as secret as its condition, and that of a `match` as all it tests.
pub(super) fn condition(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    sole_cause(case, candidates, |edge| !case.is_write && case.view.rule(edge) == Rule::Condition)
}

/// The head of a list is as secret as the list's structure.
pub(super) fn list_structure(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    sole_cause(case, candidates, |edge| is_projection(case, edge, Rule::ListStructure))
}

/// What a function returns or writes is as secret as the function.
pub(super) fn function_level(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    let rule = if case.is_write { Rule::WriterLevel } else { Rule::FunctionLevel };
    sole_cause(case, candidates, |edge| case.view.rule(edge) == rule)
}

/// A part of a pair is as secret as the pair. The paper leaves this one out.
pub(super) fn pair_level(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    sole_cause(case, candidates, |edge| is_projection(case, edge, Rule::PairLevel))
}

/// A field is as secret as its record, even if the field has a level of its own.
pub(super) fn record_level(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    sole_cause(case, candidates, |edge| !case.is_write && case.view.rule(edge) == Rule::RecordLevel)
}

/// Whether `edge` has `rule`, and comes from a projection that is applied. In `map hd lists` there
/// is no `hd e` to underline.
fn is_projection(case: &Case<'_, '_>, edge: EdgeId, rule: Rule) -> bool {
    let reason = case.view.edge(edge).reason;
    !case.is_write
        && reason.rule == rule
        && reason.expr().is_some_and(|function| case.view.call_of(function).is_some())
}

/// The first candidate to which the step `applies` and without which there would be no leak, if
/// any.
fn sole_cause(
    case: &Case<'_, '_>,
    candidates: &[EdgeId],
    applies: impl Fn(EdgeId) -> bool,
) -> Vec<EdgeId> {
    let mut causes = candidates.iter().copied().filter(|&edge| case.is_only_cause(edge));
    causes.find(|&edge| applies(edge)).into_iter().collect()
}
