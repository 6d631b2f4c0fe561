//! Advises how to reveal a secret that is inside a value. `declassify` changes only the outer
//! level, so it must be applied to the parts.
//!
//! ```text
//! pins :: (List Int^High)^Low
//! main = print pins
//! ```
//!
//! The advice here is `map (fn x => declassify x Low) pins`. The code is built by recursion over
//! the slots of the type, and declassifies only those that are too secret. It is shown, but not
//! tried.

use sfun_hir::{DataId, ExprId};
use sfun_infer::{Inspector, Passage, Rule, Slot};
use sfun_lattice::Var;

use crate::leak::causes::blame::Blamed;
use crate::view::View;

/// Code that is nested deeper is no help to read.
const MAX_DEPTH: usize = 3;

/// The advice, as it completes "if revealing it is intended, …".
pub(super) fn advice(view: &View<'_>, leak: &Blamed) -> String {
    let (from, to) = (view.lattice.name(leak.from), view.lattice.name(leak.to));
    let general = format!("`declassify` each {from} part");
    let Some(value) = view.edge(leak.culprit).reason.expr() else { return general };
    let contents = Inspector::new(view.db, view.body, view.analysis).contents(value.into());
    let Some(contents) = contents else { return general };
    let is_secret = |&var: &Var| !view.lattice.leq(view.analysis.ranges.lower(var), leak.to);
    let secrets =
        Vec::from_iter([&contents.outer].into_iter().chain(&contents.inner).map(is_secret));
    let writer = Writer { view, to, slots: &contents.slots, secrets: &secrets };
    // Code is written only for lists, pairs and options. Other types get advice in words.
    if matches!(contents.slots[0], Slot::List | Slot::Pair | Slot::Data(..))
        && secrets[1..].contains(&true)
        && let Some(code) = writer.revealed(0, &operand(view, value), 0)
    {
        let is_bare = view.map.span(value) == view.map.span_with_parentheses(value);
        let needs_brackets = is_bare && view.parent(value).is_some();
        let code = if needs_brackets { format!("({code})") } else { code };
        return format!("{general}: `{code}`");
    }
    match contents.slots[0] {
        Slot::Array | Slot::Split(..) => {
            format!("{general} as it is stored in the array or read from it")
        }
        Slot::Function if view.rule(leak.culprit) == Rule::Unified(Passage::In) => {
            format!(
                "`declassify` what the function is given, as in `(fn x => {} (declassify x {to}))`",
                operand(view, value)
            )
        }
        Slot::Function => "`declassify` what the function returns".to_owned(),
        Slot::Data(data, _) if data.is_class(view.db) || data.declaration(view.db).is_record() => {
            format!("take the fields that are needed, and {general}")
        }
        Slot::Data(..) => format!("take the value apart with `match`, and {general}"),
        Slot::List | Slot::Pair => general,
        _ => format!("`declassify` it to {to}"),
    }
}

/// Whether the blamed value is an array whose cells get their level from the place that it is
/// passed to.
pub(super) fn is_raised_by_invariance(view: &View<'_>, leak: &Blamed) -> bool {
    let reason = view.edge(leak.culprit).reason;
    let contents = || Inspector::new(view.db, view.body, view.analysis).contents(reason.site);
    reason.rule == Rule::Unified(Passage::Backward)
        && contents().is_some_and(|contents| contents.slots[0] == Slot::Array)
}

/// The code of `value`, in parentheses if it needs them as an argument.
fn operand(view: &View<'_>, value: ExprId) -> String {
    match view.quotable(view.map.span(value)) {
        Some(code) if view.is_atom(value) => code,
        Some(code) => format!("({code})"),
        None => "(…)".to_owned(),
    }
}

/// Writes the code that declassifies the parts of one value.
struct Writer<'a> {
    view: &'a View<'a>,
    /// The name of the level to declassify to.
    to: &'a str,
    /// The type of the value, in prefix order.
    slots: &'a [Slot],
    /// For each slot, whether its level is too high. The two lists line up only until the first
    /// function or array, for which no code is written.
    secrets: &'a [bool],
}

impl Writer<'_> {
    /// Code that declassifies all that is too secret in `value`, whose type starts at `slot`.
    fn revealed(&self, slot: usize, value: &str, depth: usize) -> Option<String> {
        let part = |slot: usize, name: &str| self.revealed(slot, name, depth + 1);
        let end = |slot: usize| slot + Slot::type_length(&self.slots[slot..]);
        let inside = match *self.slots.get(slot).filter(|_| depth <= MAX_DEPTH)? {
            Slot::Base(_) => None,
            Slot::List => Some(format!("Prelude.map (fn x => {}) {value}", part(slot + 1, "x")?)),
            Slot::Data(data, _) if self.is_option(data) => {
                Some(format!("Prelude.mapOption (fn x => {}) {value}", part(slot + 1, "x")?))
            }
            Slot::Pair => {
                let (first, second) = (part(slot + 1, "a")?, part(end(slot + 1), "b")?);
                Some(format!("let (a, b) = {value} in ({first}, {second})"))
            }
            _ => return None,
        };
        let holds_secret = self.secrets.get(slot + 1..end(slot))?.contains(&true);
        Some(match (inside.filter(|_| holds_secret), *self.secrets.get(slot)?) {
            (Some(code), true) => format!("declassify ({code}) {}", self.to),
            (Some(code), false) => code,
            (None, true) => format!("declassify {value} {}", self.to),
            (None, false) => value.to_owned(),
        })
    }

    fn is_option(&self, data: DataId) -> bool {
        let db = self.view.db;
        data.item(db).file(db).is_prelude(db) && self.view.type_name(data) == "Option"
    }
}
