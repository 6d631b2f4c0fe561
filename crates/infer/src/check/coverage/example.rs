//! Writes a set of values that no arm matches as a pattern.
//!
//! The facts on one path of the decision tree give the heads of some places, and every other place
//! is `_`.
//!
//! ```text
//! match pair with | (0, _) => 1   -- `(1, _)` is an example, and `(_, _)` covers the rest
//! ```
//!
//! The text is a valid pattern, unless it is cut short with `…`.

use rustc_hash::FxHashMap;
use sfun_hir::{DataId, Literal, Pattern, PatternId};

use super::{Coverage, Fact, Head, Place};
use crate::declared::data::Field;

/// A larger example is cut short.
const MAX_PARTS: usize = 40;

/// The pattern for the path of facts that ends at `last`. With `is_example`, it shows a particular
/// number or string where the pattern for all the missed values has `_`.
pub(super) fn describe(
    coverage: &Coverage<'_>,
    arms: &[PatternId],
    facts: &[Fact],
    last: Option<usize>,
    is_example: bool,
) -> String {
    let known = std::iter::successors(last, |&index| facts[index].earlier);
    let facts = known
        .map(|index| &facts[index])
        .filter(|fact| is_example || !fact.is_any)
        .map(|fact| (fact.place, fact))
        .collect();
    let mut pending = arms.to_vec();
    let mut qualifiers = FxHashMap::default();
    while let Some(pattern) = pending.pop().map(|id| &coverage.env.body.patterns[id]) {
        if let Pattern::Constructor { constructor, qualifier, .. } = pattern {
            qualifiers.insert(constructor.data, qualifier.as_str());
        }
        pattern.for_each_part(|part| pending.push(part));
    }
    Writer { coverage, facts, qualifiers, left: MAX_PARTS }.pattern(0, false)
}

struct Writer<'a> {
    coverage: &'a Coverage<'a>,
    facts: FxHashMap<Place, &'a Fact>,
    /// How the arms name the constructors of each type.
    qualifiers: FxHashMap<DataId, &'a str>,
    /// How many more parts may be written.
    left: usize,
}

impl Writer<'_> {
    /// The pattern for the value at `place`. As the argument of a constructor it may need brackets.
    fn pattern(&mut self, place: Place, is_argument: bool) -> String {
        let Some(left) = self.left.checked_sub(1) else { return "…".to_owned() };
        self.left = left;
        let Some(&fact) = self.facts.get(&place) else { return "_".to_owned() };
        let parts = fact.first_part..fact.first_part + self.coverage.arity(&fact.head);
        let name = match fact.head {
            Head::Literal(Literal::Unit) => return "()".to_owned(),
            Head::Literal(Literal::Bool(value)) => if value { "True" } else { "False" }.to_owned(),
            Head::Literal(Literal::Int(value)) if value < 0 && is_argument => format!("({value})"),
            Head::Literal(Literal::Int(value)) => value.to_string(),
            Head::Literal(Literal::Text(ref text)) => {
                format!("{:?}", text.chars().take(MAX_PARTS).collect::<String>())
            }
            Head::Pair => return format!("({})", self.each(parts, false).join(", ")),
            Head::Nil | Head::Cons => match self.items(place) {
                Some(items) => {
                    return format!("[{}]", self.each(items.into_iter(), false).join(", "));
                }
                None => "Cons".to_owned(),
            },
            Head::Data(data, constructor) => {
                let qualifier = self.qualifiers.get(&data).unwrap_or(&"");
                let data = self.coverage.env.data(data);
                if data.is_record() {
                    return self.record(fact.first_part, &data.fields[0]);
                }
                format!("{qualifier}{}", data.constructors[constructor])
            }
        };
        if parts.is_empty() {
            return name;
        }
        let applied = format!("{name} {}", self.each(parts, true).join(" "));
        if is_argument { format!("({applied})") } else { applied }
    }

    /// A record pattern with only the fields that some fact speaks of.
    fn record(&mut self, first: Place, fields: &[Field]) -> String {
        let known = (first..).zip(fields).filter(|(place, _)| self.facts.contains_key(place));
        let known: Vec<_> = known.take(self.left).collect();
        let field = |&(place, field): &(Place, &Field)| {
            format!("{} = {}", field.name, self.pattern(place, false))
        };
        match known.iter().map(field).collect::<Vec<_>>() {
            fields if fields.is_empty() => "_".to_owned(),
            fields => format!("{{ {} }}", fields.join(", ")),
        }
    }

    fn each(&mut self, places: impl Iterator<Item = Place>, are_arguments: bool) -> Vec<String> {
        places.take(self.left + 1).map(|place| self.pattern(place, are_arguments)).collect()
    }

    /// The places of the items of the list at `place`, if the facts fix its length.
    fn items(&self, mut place: Place) -> Option<Vec<Place>> {
        let mut items = Vec::new();
        while let &Fact { head: Head::Cons, first_part, .. } = *self.facts.get(&place)? {
            items.push(first_part);
            place = first_part + 1;
        }
        Some(items)
    }
}
