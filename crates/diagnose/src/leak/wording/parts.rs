//! How to reveal a secret that is inside a value, where `declassify` of the whole would not reach.

use sfun_hir::{DataId, ExprId};
use sfun_infer::{Inspector, Slot};
use sfun_lattice::Var;

use crate::leak::causes::blame::Blamed;
use crate::view::View;

/// Code that is nested deeper is no help to read.
const MAX_DEPTH: usize = 3;

/// It completes "if revealing it is intended, …".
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
        Slot::Function => "`declassify` what the function returns".to_owned(),
        Slot::Data(data, _) if data.is_class(view.db) || data.declaration(view.db).is_record() => {
            format!("take the fields that are needed, and {general}")
        }
        Slot::Data(..) => format!("take the value apart with `match`, and {general}"),
        Slot::List | Slot::Pair => general,
        _ => format!("`declassify` it to {to}"),
    }
}

/// The code of `value`, as it can stand for an argument.
fn operand(view: &View<'_>, value: ExprId) -> String {
    match view.quotable(view.map.span(value)) {
        Some(code) if view.is_atom(value) => code,
        Some(code) => format!("({code})"),
        None => "(…)".to_owned(),
    }
}

struct Writer<'a> {
    view: &'a View<'a>,
    to: &'a str,
    slots: &'a [Slot],
    /// For each slot, whether it is too secret. That holds up to the first function or array.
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
