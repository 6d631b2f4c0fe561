//! Prints schemes in the syntax of signatures, and plain types for messages.
//!
//! A scheme has no level variables, only bounds and flows between its ports. To print one, this
//! module gives each port a *label*, which is a level, a variable or a join of those, and leaves
//! out the labels that say nothing. `Printer` then lays out the type.
//!
//! ```text
//! succ x = x + 1   -- the parameter flows to the result, so both get one label: Int^l -> Int^l
//! ```
//!
//! A scheme that is printed with its levels is a valid signature with the same meaning.

use sfun_hir::{BUILT_IN_TYPES, BaseType, Body, DataId, Db, Name};
use sfun_lattice::{Join, JoinedNaming, Label, Lattice, Level, Polarity};

use crate::declared::data::data_type;
use crate::declared::written::{Says, written_places};
use crate::head::{Slot, number};
use crate::scheme::form::Scheme;
use crate::scheme::printer::Printer;
use crate::solver::Solver;
use crate::solver::types::Ty;

/// A plain type is cut short after this many parts.
pub(crate) const MAX_PLAIN_SLOTS: usize = 40;

/// How declared types are spelled where a type is printed.
pub struct TypeNames<'a> {
    pub(crate) db: &'a dyn Db,
    spell: Box<dyn Fn(DataId) -> String + 'a>,
}

impl<'a> TypeNames<'a> {
    pub fn new(db: &'a dyn Db, spell: impl Fn(DataId) -> String + 'a) -> TypeNames<'a> {
        TypeNames { db, spell: Box::new(spell) }
    }

    pub fn of(&self, data: DataId) -> String {
        (self.spell)(data)
    }
}

/// The variable name with this number: each of the `letters`, then each with a 1, and so on.
fn letter(letters: &str, number: usize) -> String {
    let letter = &letters[number % letters.len()..][..1];
    match number / letters.len() {
        0 => letter.to_owned(),
        round => format!("{letter}{round}"),
    }
}

pub(super) fn type_variable(number: usize) -> String {
    letter("abcdefgh", number)
}

pub fn level_variable(number: usize) -> String {
    letter("lmnpqrstuvw", number)
}

/// The level of each port of a scheme as it is printed, and the constraints between them.
pub(crate) struct Labelled {
    pub(crate) labels: Vec<Join>,
    /// Pairs of a lower and an upper label.
    constraints: Vec<(Join, Label)>,
    /// The labels that are shown as `Mutable`.
    mutable: Vec<Label>,
    /// How many variables the labels use.
    pub(crate) variables: usize,
}

impl Scheme {
    /// The scheme as a signature. Above the definition that it came from, or alone as an
    /// assumption, the text means what the scheme means.
    pub fn display(&self, lattice: &Lattice, names: &TypeNames<'_>) -> String {
        self.display_keeping(lattice, names, &[])
    }

    /// Like `display`, for the top-level name `binding`. An input that takes any level is normally
    /// shown with a variable, but keeps the top level where the signature names it.
    pub fn display_for(
        &self,
        body: &Body,
        binding: usize,
        lattice: &Lattice,
        names: &TypeNames<'_>,
    ) -> String {
        let signature =
            body.bindings[binding].signature.as_ref().filter(|signature| !signature.is_malformed);
        let places = signature
            .into_iter()
            .flat_map(|signature| written_places(body, signature.ty, &self.slots));
        let names_level = Vec::from_iter(places.map(|says| says == Says::Level));
        self.display_keeping(lattice, names, &names_level)
    }

    /// `keeps_top` marks the ports that show the top level instead of a variable if unconstrained.
    fn display_keeping(
        &self,
        lattice: &Lattice,
        names: &TypeNames<'_>,
        keeps_top: &[bool],
    ) -> String {
        let Labelled { labels, constraints, mutable, .. } = self.labelled(lattice, keeps_top);
        let text = |label: Label| label_text(label, lattice);
        let marked = self.mutable.iter().map(|&number| type_variable(number as usize));
        let marked = marked.chain(mutable.into_iter().map(text));
        let mut conditions: Vec<String> = marked.map(|name| format!("Mutable {name}")).collect();
        conditions.extend(self.subtype_conditions());
        for (port, (slot, label)) in self.slots.iter().zip(&labels).enumerate() {
            if let &Slot::Deep(variable) = slot
                && !self.is_deep_implied(port, lattice)
            {
                conditions.push(format!(
                    "Deep {} <= {}",
                    type_variable(variable as usize),
                    join_text(label, lattice)
                ));
            }
        }
        for (low, high) in &constraints {
            conditions.push(format!("{} <= {}", join_text(low, lattice), text(*high)));
        }
        let mut polarities: Vec<_> = self.summary.ports.iter().map(|port| port.polarity).collect();
        // An invariant slot counts as an input, so that its level is shown even if it is the
        // bottom.
        self.invariant_ports().for_each(|(_, output)| polarities[output] = Polarity::Input);
        let polarities = polarities.into_iter();
        qualified(&conditions, &annotated(&self.slots, &labels, polarities, lattice, names, true))
    }

    /// Names that tell the declared types in this scheme apart.
    pub fn distinct_names<'db>(&self, db: &'db dyn Db) -> TypeNames<'db> {
        distinct_names(db, self.slots.iter())
    }

    /// The type that starts at `slot`, without its levels.
    pub fn display_plain_part(&self, slot: usize, names: &TypeNames<'_>) -> String {
        let part = &self.plain_slots()[slot..];
        plain(&part[..Slot::type_length(part)], &[], names)
    }

    /// The type without its levels.
    pub fn display_plain(&self, names: &TypeNames<'_>) -> String {
        plain(&self.plain_slots(), &[], names)
    }

    /// Labels each port. Variables are numbered as they appear, and an input that takes any level
    /// gets a fresh one, unless it is an effect, in a top-level `var`, or marked in `keeps_top`.
    pub(crate) fn labelled(&self, lattice: &Lattice, keeps_top: &[bool]) -> Labelled {
        // The two halves of an invariant slot are printed as one, so they need the same label.
        let tied: Vec<_> = self.invariant_ports().collect();
        let JoinedNaming { mut labels, constraints, mutable } =
            JoinedNaming::of(&self.summary, &tied, self.slots.len(), lattice);
        tied.iter().for_each(|&(input, output)| labels[input] = labels[output].clone());
        let mut renumbered = vec![None; labels.len()];
        let mut variables = 0;
        let mut rename = |label: Label| {
            let mut fresh = || {
                variables += 1;
                Label::Variable(variables - 1)
            };
            match label {
                Label::Variable(old) => *renumbered[old].get_or_insert_with(fresh),
                Label::Unconstrained => fresh(),
                Label::Level(_) => label,
            }
        };
        let labels = labels.into_iter().enumerate().map(|(port, label)| match label[..] {
            [Label::Unconstrained]
                if self.is_location
                    || self.slots.get(port) == Some(&Slot::Effect)
                    || keeps_top.get(port) == Some(&true) =>
            {
                vec![Label::Level(lattice.top())]
            }
            _ => label.into_iter().map(&mut rename).collect(),
        });
        let labels = labels.collect();
        let constraints = constraints
            .into_iter()
            .map(|(low, high)| (low.into_iter().map(&mut rename).collect(), rename(high)))
            .collect();
        let mut mutable: Vec<Label> = mutable.into_iter().map(rename).collect();
        mutable.sort_unstable();
        Labelled { labels, constraints, mutable, variables }
    }
}

/// A join without brackets: its variables in order, and then its level.
fn join_text(join: &[Label], lattice: &Lattice) -> String {
    let mut members = join.to_vec();
    members.sort_unstable_by_key(|&member| (matches!(member, Label::Level(_)), member));
    Vec::from_iter(members.into_iter().map(|member| label_text(member, lattice))).join(" + ")
}

fn label_text(label: Label, lattice: &Lattice) -> String {
    match label {
        Label::Level(level) => lattice.name(level).to_owned(),
        Label::Variable(number) => level_variable(number),
        Label::Unconstrained => lattice.name(lattice.top()).to_owned(),
    }
}

/// Puts the conditions, if there are any, before the type: `l <= m => ty`.
fn qualified(conditions: &[String], ty: &str) -> String {
    if conditions.is_empty() { ty.to_owned() } else { format!("{} => {ty}", conditions.join(", ")) }
}

/// Prints a type with a label for each slot. Leaves out the levels that say nothing: the top on an
/// arrow, and the bottom on a result that only holds other values. Without `is_exact`, an inferred
/// split is simplified.
pub(crate) fn annotated(
    slots: &[Slot],
    labels: &[Join],
    polarities: impl Iterator<Item = Polarity>,
    lattice: &Lattice,
    names: &TypeNames<'_>,
    is_exact: bool,
) -> String {
    let shown = slots.iter().zip(labels).zip(polarities).map(|((slot, label), polarity)| {
        let is_silent = match slot {
            Slot::Effect => *label == [Label::Level(lattice.top())],
            Slot::Function
            | Slot::List
            | Slot::Array
            | Slot::Split(..)
            | Slot::Pair
            | Slot::Data(_, 1..)
            | Slot::Base(BaseType::Unit) => {
                polarity == Polarity::Output && *label == [Label::Level(Level::BOTTOM)]
            }
            _ => false,
        };
        (!is_silent).then(|| join_text(label, lattice))
    });
    let mut shown = Vec::from_iter(shown);
    // The levels of all parts of a split are shown together, as the level of its first part.
    for (index, slot) in slots.iter().enumerate() {
        let &Slot::Split(split, count) = slot else { continue };
        let others =
            (index + 1 + Slot::type_length(&slots[index + 1..])..).take(usize::from(count) - 1);
        let levels = Vec::from_iter(
            [index + 1].into_iter().chain(others).map(|slot| join_text(&labels[slot], lattice)),
        );
        let levels = Vec::from_iter(levels.iter().map(String::as_str));
        shown[index + 1] =
            Some(split.display(names.db, &levels, lattice.name(Level::BOTTOM), is_exact));
    }
    // Captured type variables get the letters after those of the quantified ones.
    let quantified = slots.iter().filter_map(|slot| match slot {
        Slot::Variable(number) => Some(*number as usize + 1),
        _ => None,
    });
    let quantified = quantified.max().unwrap_or(0);
    let name = |slot: Slot| match slot {
        Slot::Captured(number) => type_variable(quantified + number as usize),
        Slot::Variable(number) => type_variable(number as usize),
        Slot::Data(data, _) => (names.spell)(data),
        _ => String::new(),
    };
    Printer::print(slots, &shown, &name, names.db)
}

/// The types as messages show them: without levels, cut short if they are large, and with their
/// unknowns named alike.
pub(crate) fn plain_types<const N: usize>(
    solver: &mut Solver<'_>,
    db: &dyn Db,
    types: [Ty; N],
) -> [String; N] {
    let mut unknowns = Vec::new();
    let slots = types.map(|ty| solver.first_slots(ty, MAX_PLAIN_SLOTS, &mut unknowns));
    let names = distinct_names(db, slots.iter().flatten());
    slots.each_ref().map(|slots| plain(slots, &[], &names))
}

/// A type without its levels. Variables that `variables` does not name get letters.
pub(crate) fn plain(slots: &[Slot], variables: &[Name], names: &TypeNames<'_>) -> String {
    let name = |slot: Slot| match slot {
        Slot::Variable(number) => (variables.get(number as usize))
            .map_or_else(|| type_variable(number as usize), Name::to_string),
        Slot::Data(data, _) => (names.spell)(data),
        _ => String::new(),
    };
    Printer::print(&slots[..slots.len().min(MAX_PLAIN_SLOTS)], &[], &name, names.db)
}

/// Calls each type by the name in its declaration.
pub fn bare_names(db: &dyn Db) -> TypeNames<'_> {
    TypeNames::new(db, move |data| data_type(db, data).name.to_string())
}

/// Tells apart the types among `slots` that have one name: by their modules, or else by primes.
pub fn distinct_names<'a, 'db>(
    db: &'db dyn Db,
    slots: impl Iterator<Item = &'a Slot>,
) -> TypeNames<'db> {
    let mut mentioned = Vec::new();
    for slot in slots {
        if let &Slot::Data(data, _) = slot {
            number(&mut mentioned, data);
        }
    }
    TypeNames::new(db, move |data| {
        let name = |data: DataId| &data_type(db, data).name;
        let module = |data: DataId| data.item(db).file(db).module(db);
        let namesakes = || mentioned.iter().copied().filter(|&other| name(other) == name(data));
        let earlier = namesakes().take_while(|&other| other != data);
        let primes = "'".repeat(earlier.filter(|&other| module(other) == module(data)).count());
        let is_built_in = BUILT_IN_TYPES.contains(&name(data).as_str());
        match !is_built_in && namesakes().all(|other| module(other) == module(data)) {
            true => format!("{}{primes}", name(data)),
            false => format!("{}.{}{primes}", module(data), name(data)),
        }
    })
}
