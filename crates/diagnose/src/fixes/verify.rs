//! Tries a fix: applies it to a copy of the text, and parses, lowers and infers the result.
//!
//! ```text
//! pin :: Int^High
//! main = print (pin + pin)
//! ```
//!
//! Declassifying just one `pin` here leaves the leak, and only inferring again can be sure of that.
//! A fix *holds* if the findings that it is meant to mend are gone, and nothing new is wrong in the
//! items that are inferred again. Those are the leaking item, the edited item, and the items
//! between them. The edited text never enters the database.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Item, Part, SourceMap, item_body, item_source_map, lower_item};
use sfun_infer::{Analysis, Export, Rule, analyse, item_analysis, item_exports};
use sfun_lattice::EdgeId;
use sfun_syntax::{SyntaxKind, TextSize, parse};

use crate::diagnostic::{Edit, Fix, Place};
use crate::effort::Effort;
use crate::view::View;

/// How many expressions may be inferred again for the fixes of one item. Each try costs the whole
/// item, so one with very many leaks gets fixes for its first ones only.
const BUDGET: usize = 400_000;

/// So many steps of a proof take about as long as inferring one expression.
const PROOF_STEPS_PER_EXPRESSION: usize = 10;

/// Something wrong with an item, named so that it can be recognised after an edit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Finding {
    /// A sink, by where its expression starts and which limit of that expression it is.
    Sink { part: usize, start: TextSize, limit: usize },
    /// The signature of this binding is not kept.
    Signature(usize),
}

/// Tries the fixes for one item, within one budget.
pub(crate) struct Verifier<'a, 'db> {
    view: &'a View<'db>,
    effort: Effort,
    spent: Cell<usize>,
}

impl<'a, 'db> Verifier<'a, 'db> {
    pub(crate) fn new(view: &'a View<'db>, effort: Effort) -> Verifier<'a, 'db> {
        Verifier { view, effort, spent: Cell::new(0) }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.effort == Effort::Verdict || self.spent.get() > BUDGET
    }

    /// The finding for a sink of this item.
    pub(crate) fn finding(&self, sink: EdgeId) -> Finding {
        finding(self.view.analysis, self.view.map, sink)
    }

    /// Whether `fix` removes all of `mended` and adds nothing wrong. If it edits another item, all
    /// that lie between that one and this are checked again too.
    pub(crate) fn holds(&self, fix: &Fix<Place<'db>>, mended: &[Finding]) -> bool {
        let (db, leaking, edited) = (self.view.db, self.view.item, fix.edits[0].location.item);
        // The users of a class look it up in the database, so they cannot be tried against an
        // edited class.
        let can_be_tried = |items: &Vec<_>| {
            items.contains(&edited)
                && (edited == leaking || item_body(db, edited).body.data.is_empty())
        };
        let Some(items) = self.dependencies_down_to(edited).filter(can_be_tried) else {
            return false;
        };
        // The new exports of each item that has been inferred again.
        let mut changed = FxHashMap::default();
        items.into_iter().all(|item| {
            let uses_changed =
                || item_body(db, item).uses.iter().any(|used| changed.contains_key(&used.item));
            if item != edited && !uses_changed() {
                return true;
            }
            let edits = if item == edited { &fix.edits[..] } else { &[] };
            let exports =
                self.retry(item, edits, if item == leaking { mended } else { &[] }, &changed);
            exports.map(|exports| changed.insert(item, exports)).is_some()
        })
    }

    /// This item and all that it depends on, without the dependencies of `last`. Each item comes
    /// after the items that it uses. `None` if they are too many.
    fn dependencies_down_to(&self, last: Item<'db>) -> Option<Vec<Item<'db>>> {
        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(self.view.item, false)];
        while let Some((item, is_expanded)) = pending.pop() {
            if is_expanded {
                order.push(item);
            } else if seen.insert(item) {
                self.spent.set(self.spent.get() + 1);
                if seen.len() > self.effort.bindings() || self.is_exhausted() {
                    return None;
                }
                pending.push((item, true));
                let uses = item_body(self.view.db, item).uses.iter().filter(|_| item != last);
                pending.extend(uses.map(|used| (used.item, false)));
            }
        }
        Some(order)
    }

    /// Infers `item` again with `edits`, and against the `changed` exports of other items. Returns
    /// its new exports, if `mended` are gone and nothing new is wrong.
    fn retry(
        &self,
        item: Item<'db>,
        edits: &[Edit<Place<'db>>],
        mended: &[Finding],
        changed: &FxHashMap<Item<'db>, Vec<Export>>,
    ) -> Option<Vec<Export>> {
        let db = self.view.db;
        if self.is_exhausted() {
            return None;
        }
        self.spent.set(self.spent.get() + item_body(db, item).body.exprs.len() + 10);
        let parts =
            item.parts(db).iter().enumerate().map(|(index, part)| edited(part, index, edits));
        let (resolved, map) = lower_item(db, item, &parts.collect::<Option<Vec<_>>>()?);
        let export = |used: &sfun_hir::Definition<'db>| match changed.get(&used.item) {
            Some(exports) => &exports[used.binding],
            None => &item_exports(db, used.item)[used.binding],
        };
        let globals: Vec<&Export> = resolved.uses.iter().map(export).collect();
        let later_analysis = analyse(db, item.file(db), &resolved.body, &globals);

        self.spent.set(self.spent.get() + later_analysis.proof_steps / PROOF_STEPS_PER_EXPRESSION);

        let earlier_analysis = item_analysis(db, item);
        let tolerated: FxHashSet<Finding> = findings(earlier_analysis, item_source_map(db, item))
            .filter(|finding| !mended.contains(finding))
            .map(|finding| moved(finding, edits))
            .collect();
        let is_no_worse = later_analysis.findings.errors.len()
            <= earlier_analysis.findings.errors.len()
            && resolved.body.problems.len() <= item_body(db, item).body.problems.len()
            && later_analysis.findings.unproved.len() <= earlier_analysis.findings.unproved.len()
            && later_analysis.findings.override_violations.len()
                <= earlier_analysis.findings.override_violations.len()
            && later_analysis.findings.raising_declassifications.len()
                <= earlier_analysis.findings.raising_declassifications.len()
            && findings(&later_analysis, &map).all(|finding| tolerated.contains(&finding));
        is_no_worse.then_some(later_analysis.exports)
    }
}

/// The part at `index` with its edits applied. `None` if the result is not one well-formed
/// declaration. The edits are in the order of the text.
fn edited(part: &Part, index: usize, edits: &[Edit<Place<'_>>]) -> Option<Part> {
    let mut of_part = edits.iter().filter(|edit| edit.location.span.part == index).rev().peekable();
    if of_part.peek().is_none() {
        return Some(part.clone());
    }
    let mut text = part.green.to_string();
    for edit in of_part {
        text.replace_range(std::ops::Range::<usize>::from(edit.location.span.range), &edit.text);
    }
    // A part that starts with `and` parses only after the start of a group, so put one before it.
    let is_class = part.green.kind() == SyntaxKind::ClassDefinition.into();
    let parse = parse(&format!("{}\n{text}", if is_class { "class C {}" } else { "fun f x = x" }));
    let declarations: Vec<_> = parse.syntax().children().collect();
    match (&declarations[..], parse.errors()) {
        ([_, only], []) => Some(Part { green: only.green().to_owned(), is_malformed: false }),
        _ => None,
    }
}

fn findings(analysis: &Analysis, map: &SourceMap) -> impl Iterator<Item = Finding> {
    let sinks = analysis.findings.leaks.iter().map(|&sink| finding(analysis, map, sink));
    sinks.chain(
        analysis
            .findings
            .signature_violations
            .iter()
            .map(|breach| Finding::Signature(breach.binding)),
    )
}

fn finding(analysis: &Analysis, map: &SourceMap, sink: EdgeId) -> Finding {
    let edge = &analysis.graph[sink];
    let limit = match edge.reason.rule {
        Rule::Promise { binding } => return Finding::Signature(binding as usize),
        Rule::ProtectLimit => None,
        // One use of a name may have several limits. The use makes all its variables together, so
        // their distance tells the limits apart, and survives any edit.
        _ => (edge.reason.expr().and_then(|name| analysis.level_of(name)).zip(edge.from.var()))
            .map(|(outer, limited)| outer.index().abs_diff(limited.index())),
    };
    let (part, start) = map.span(edge.reason.site).position();
    Finding::Sink { part, start, limit: limit.unwrap_or(0) }
}

/// Where `finding` is in the text once `edits` are applied.
fn moved(finding: Finding, edits: &[Edit<Place<'_>>]) -> Finding {
    let Finding::Sink { part, start, limit } = finding else { return finding };
    let earlier = edits.iter().map(|edit| (edit.location.span, TextSize::of(&edit.text)));
    let earlier = earlier.filter(|(span, _)| span.part == part && span.range.end() <= start);
    let start = earlier.fold(start, |start, (span, length)| start + length - span.range.len());
    Finding::Sink { part, start, limit }
}
