//! Says in a few sentences what a scheme says in symbols.
//!
//! ```text
//! total :: (List Int^l)^l -[Low]-> Int^l
//!
//! The result is as secret as `xs` and its items. Prints, so it cannot be called under a secret
//! condition.
//! ```
//!
//! Each sentence reads one kind of port in the scheme's summary:
//!
//! | Ports | Sentence |
//! | --- | --- |
//! | The outputs in the result | How secret it is |
//! | The inputs that have a bound | What the arguments may be |
//! | The function's own effects | Under which conditions it can be called |
//! | The outputs in the parameters | What a callback may write, or how secret a cell must be |
//!
//! **Invariant.** A sentence may be left out, but each one is true of the scheme. "As secret as"
//! lists all that flows to a place, and "at least as secret as" lists some of it.

use std::ops::Range;

use sfun_hir::{BaseType, Db};
use sfun_infer::{Scheme, Slot};
use sfun_lattice::{Lattice, Level, Polarity};

use super::listed;
use super::places::{Phrase, Places, Spine};

/// Sentences about a larger scheme would be no easier to read than the scheme.
const MAX_PORTS: usize = 200;
/// The most clauses that one sentence has.
const MAX_CLAUSES: usize = 3;
const CAPTURED: &str = "something that it captures";

/// What the definition of a name tells beside its scheme.
#[derive(Default)]
pub(super) struct Known {
    /// For each of its first parameters, the name, unless that parameter is a pattern.
    pub(super) parameters: Vec<Option<String>>,
    pub(super) prints: bool,
}

pub(super) fn sentences(
    db: &dyn Db,
    scheme: &Scheme,
    known: &Known,
    lattice: &Lattice,
) -> Option<String> {
    if scheme.summary.ports.len() > MAX_PORTS {
        return None;
    }
    let reader = Reader { db, scheme, known, lattice, spine: Spine::at(&scheme.slots, 0) };
    let mut clauses = vec![reader.result(), reader.limits(), reader.conditions()];
    clauses.retain(|clauses| !clauses.is_empty());
    if clauses.len() < 2 {
        clauses.extend(Some(reader.demands()).filter(|demands| !demands.is_empty()));
    }
    if clauses.is_empty() {
        clauses.push(vec![reader.when_nothing_flows()]);
    }
    let sentence = |clauses: Vec<String>| {
        let mut text = clauses[..clauses.len().min(MAX_CLAUSES)].join("; ") + ".";
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        text
    };
    Some(Vec::from_iter(clauses.into_iter().map(sentence)).join(" "))
}

/// All that flows to some outputs: a level, and input ports in order.
#[derive(Clone, PartialEq)]
struct Inflow {
    level: Level,
    inputs: Vec<usize>,
}

impl Inflow {
    fn is_empty(&self) -> bool {
        self.level == Level::BOTTOM && self.inputs.is_empty()
    }
}

struct Reader<'a> {
    db: &'a dyn Db,
    scheme: &'a Scheme,
    known: &'a Known,
    lattice: &'a Lattice,
    spine: Spine,
}

impl Reader<'_> {
    /// How secret each part of the result is. Parts that the same things flow to share a clause.
    fn result(&self) -> Vec<String> {
        let result = self.spine.result;
        let gives = |&slot: &usize| self.is_output(slot) && self.scheme.slots[slot] != Slot::Effect;
        let inflows = self.slots_of(result).filter(gives).map(|slot| {
            // Calling a secret function gives a secret result.
            let functions = self.spine.arrows.iter().map(|arrow| arrow.function);
            let outputs = functions.filter(|_| slot == result).chain([slot]);
            let mut inflow = self.inflow(&Vec::from_iter(outputs));
            // The caller chooses how much more secret such a cell is.
            let halves = inflow.inputs.len();
            inflow.inputs.retain(|&input| self.slot_of(input) != slot);
            let is_open = inflow.inputs.len() < halves;
            ((inflow, is_open), slot)
        });
        let is_function = !self.spine.arrows.is_empty();
        let mut name = Phrase::singular(if is_function { "the result" } else { "it" });
        let mut clauses = Vec::new();
        let groups = grouped(inflows);
        // Beside the secret parts of a nested value, a list of all its public parts is only noise.
        let is_nested = groups.len() > 1 && self.slots_of(result).len() > 3;
        for ((inflow, is_open), slots) in groups {
            if inflow.is_empty() && (is_function || is_open || is_nested) {
                continue;
            }
            let is_chosen = |slot| slots.contains(&slot);
            let mut subject = self.places(&is_chosen, &|_| false).named(result, &name);
            if let [whole, _, ..] = &mut subject[..]
                && whole.text == "it"
            {
                *whole = Phrase::singular("the value");
            }
            let is_plural = subject.len() > 1 || subject.iter().any(|phrase| phrase.is_plural);
            let verb = if is_plural { "are" } else { "is" };
            let least = if is_open { "at least " } else { "" };
            let secrecy = self.as_secret_as(&inflow, &subject);
            let is_stored = |&(input, output): &(u32, u32)| {
                inflow.inputs.contains(&(input as usize)) && is_chosen(output as usize)
            };
            let calls = match self.scheme.summary.stored.iter().any(is_stored) {
                true => ", in this call or another",
                false => "",
            };
            clauses.push(format!("{} {verb} {least}{secrecy}{calls}", list(&subject, None)));
            name = Phrase::singular("it");
        }
        clauses.truncate(MAX_CLAUSES - usize::from(self.declared_level() != Level::BOTTOM));
        if self.declared_level() != Level::BOTTOM {
            let level = self.lattice.name(self.declared_level());
            clauses.push(format!("{} can hold {level} data in its fields", name.text));
        }
        clauses
    }

    /// The join of the levels that type declarations fix inside the result.
    fn declared_level(&self) -> Level {
        let given = self.slots_of(self.spine.result).filter(|&slot| self.is_output(slot));
        let levels = given.map(|slot| self.scheme.declared_level(self.db, slot, self.lattice));
        levels.fold(Level::BOTTOM, |joined, level| self.lattice.join(joined, level))
    }

    /// The bounds on the inputs, but for the function's own effects and the cells of its result.
    fn limits(&self) -> Vec<String> {
        let ports = self.scheme.summary.ports.iter().enumerate().take(self.scheme.slots.len());
        let is_in_result = |port| self.slots_of(self.spine.result).contains(&self.slot_of(port));
        let limited = ports.filter(|&(index, port)| {
            port.polarity == Polarity::Input
                && port.bound != self.lattice.top()
                && !self.is_own_effect(index)
                && !(self.slot_of(index) != index && is_in_result(index))
        });
        let clause = |(bound, inputs): (Level, Vec<usize>)| {
            format!("{} must be {}", list(&self.inputs(&inputs), None), self.at_most(bound))
        };
        let groups = grouped(limited.map(|(index, port)| (port.bound, index)));
        groups.into_iter().map(clause).chain(self.secrets_for_callbacks()).collect()
    }

    /// The callbacks that are given a secret whatever the other arguments are.
    fn secrets_for_callbacks(&self) -> impl Iterator<Item = String> {
        self.spine.arrows.iter().enumerate().filter_map(|(index, arrow)| {
            let callback = Spine::at(&self.scheme.slots, arrow.parameter);
            let given = callback.arrows.iter().flat_map(|arrow| self.slots_of(arrow.parameter));
            let values = given.filter(|&slot| self.scheme.slots[slot] != Slot::Effect);
            let level = self.inflow(&Vec::from_iter(values)).level;
            let name = self.parameter(index).text;
            (level != Level::BOTTOM)
                .then(|| format!("{name} must accept {} data", self.lattice.name(level)))
        })
    }

    /// What limits the condition around a call, or around an assignment.
    fn conditions(&self) -> Vec<String> {
        let effects = self.spine.arrows.iter().map(|arrow| self.scheme.bound_of(arrow.effect));
        let (bound, verb) = match self.scheme.is_location {
            true => (self.scheme.bound_of(0), "assigned"),
            false => (effects.fold(self.lattice.top(), |a, b| self.lattice.meet(a, b)), "called"),
        };
        let level = self.lattice.name(bound);
        let limit = match bound {
            _ if bound == self.lattice.top() => return Vec::new(),
            Level::BOTTOM if matches!(level, "Low" | "Public") => {
                format!("it cannot be {verb} under a secret condition")
            }
            // The levels of another lattice may be about trust, and not about secrets.
            Level::BOTTOM => format!("it cannot be {verb} under a condition above {level}"),
            _ => format!("it can be {verb} only under conditions that are at most {level}"),
        };
        vec![match self.known.prints && bound == Level::BOTTOM {
            _ if self.scheme.is_location => limit,
            true => format!("prints, so {limit}"),
            false => format!("may write to something {level}, so {limit}"),
        }]
    }

    /// What flows into the arguments: to the effects of callbacks, and to cells.
    fn demands(&self) -> Vec<String> {
        let mut demands = Vec::new();
        for (index, arrow) in self.spine.arrows.iter().enumerate() {
            let (name, whole) = (self.parameter(index), self.slots_of(arrow.parameter));
            let callback = Spine::at(&self.scheme.slots, arrow.parameter);
            let effects = Vec::from_iter(callback.arrows.iter().map(|arrow| arrow.effect));
            // A curried callback may write at any arrow, so only what flows to all of them counts.
            let mut inflows = effects.iter().map(|&effect| self.inflow(&[effect]));
            if let Some(mut common) = inflows.next() {
                for other in inflows {
                    common.level = self.lattice.meet(common.level, other.level);
                    common.inputs.retain(|input| other.inputs.contains(input));
                }
                common.inputs.retain(|input| !whole.contains(input));
                demands.push((common, Phrase::singular(format!("what {} writes", name.text))));
            }
            let is_cell = |&slot: &usize| self.scheme.slots.contains(&Slot::InputHalf(slot as u32));
            for cell in whole.clone().filter(is_cell) {
                let mut inflow = self.inflow(&[cell]);
                inflow.inputs.retain(|&input| self.slot_of(input) != cell);
                let is_chosen = |slot| slot == cell;
                let subject = self.places(&is_chosen, &|_| false).named(arrow.parameter, &name);
                demands.extend(subject.into_iter().map(|subject| (inflow.clone(), subject)));
            }
        }
        // What a local function captures has no name here, so one such demand stands for all.
        let mut captured = (self.scheme.slots.len()..self.scheme.summary.ports.len()).map(|port| {
            let mut inflow = self.inflow(&[port]);
            inflow.inputs.retain(|&input| input < self.scheme.slots.len());
            (inflow, Phrase::singular(CAPTURED))
        });
        demands.extend(captured.find(|(inflow, _)| !inflow.is_empty()));
        demands.retain(|(inflow, _)| !inflow.is_empty());
        let clause = |(inflow, subjects): (Inflow, Vec<Phrase>)| {
            format!(
                "{} must be at least {}",
                list(&subjects, None),
                self.as_secret_as(&inflow, &[])
            )
        };
        grouped(demands.into_iter()).into_iter().map(clause).collect()
    }

    fn when_nothing_flows(&self) -> String {
        let (result, bottom) = (self.spine.result, self.lattice.name(Level::BOTTOM));
        let has_effects = || {
            let mut inputs = self.scheme.summary.flows.iter().map(|&(input, _)| input as usize);
            inputs.any(|input| self.is_own_effect(input))
        };
        match self.scheme.slots[result] {
            Slot::Base(BaseType::Unit) if !has_effects() => {
                "it can be called with any argument, under any condition".to_owned()
            }
            Slot::Base(_) | Slot::Data(_, 0) => {
                format!("the result is {bottom}, whatever it is given")
            }
            _ => format!("the result itself is {bottom}, whatever it is given"),
        }
    }

    /// Completes "`subject` is".
    fn as_secret_as(&self, inflow: &Inflow, subject: &[Phrase]) -> String {
        let level = self.lattice.name(inflow.level);
        let only_subject = subject.first().filter(|_| subject.len() == 1);
        let sources = list(&self.inputs(&inflow.inputs), only_subject);
        match inflow.level {
            _ if sources.is_empty() => level.to_owned(),
            Level::BOTTOM => format!("as secret as {sources}"),
            _ => format!("as secret as {sources}, and at least {level}"),
        }
    }

    fn at_most(&self, level: Level) -> String {
        let most = if level == Level::BOTTOM { "" } else { "at most " };
        format!("{most}{}", self.lattice.name(level))
    }

    /// Names these input ports.
    fn inputs(&self, ports: &[usize]) -> Vec<Phrase> {
        let slots = &self.scheme.slots;
        let is_chosen = |slot| ports.iter().any(|&port| self.slot_of(port) == slot);
        let is_deep =
            |variable| ports.iter().any(|&port| slots.get(port) == Some(&Slot::Deep(variable)));
        let takes = |slot| !self.is_output(slot) || slots.contains(&Slot::InputHalf(slot as u32));
        let is_inside_chosen = |slot| matches!(slots[slot], Slot::Variable(variable) if is_deep(variable) && takes(slot));
        let places = self.places(&is_chosen, &is_inside_chosen);
        let arrows = self.spine.arrows.iter().enumerate();
        let mut arguments = Vec::from_iter(
            arrows.map(|(index, arrow)| places.named(arrow.parameter, &self.parameter(index))),
        );
        // "The length of `xs` and `n`" would read as two lengths, so whole arguments come first.
        arguments
            .sort_by_key(|phrases| phrases.first().is_some_and(|phrase| phrase.noun.is_some()));
        let mut phrases = arguments.concat();
        let result = if self.spine.arrows.is_empty() { "it" } else { "the result" };
        phrases.extend(places.named(self.spine.result, &Phrase::singular(result)));
        if ports.iter().any(|&port| self.is_own_effect(port)) {
            phrases.push(Phrase::singular("the condition around the call"));
        }
        if ports.iter().any(|&port| port >= slots.len()) {
            phrases.push(Phrase::singular(CAPTURED));
        }
        // `Deep` may be about a type variable that no argument has.
        if phrases.is_empty() && !ports.is_empty() {
            phrases.push(Phrase::singular("what it looks into"));
        }
        phrases
    }

    fn parameter(&self, index: usize) -> Phrase {
        const ORDINALS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];
        Phrase::singular(match (self.known.parameters.get(index), ORDINALS.get(index)) {
            (Some(Some(name)), _) => format!("`{name}`"),
            _ if self.spine.arrows.len() == 1 => "the argument".to_owned(),
            (_, Some(ordinal)) => format!("the {ordinal} argument"),
            (_, None) => format!("argument {}", index + 1),
        })
    }

    fn inflow(&self, outputs: &[usize]) -> Inflow {
        let outputs = Vec::from_iter(outputs.iter().copied().filter(|&port| self.is_output(port)));
        let bounds = outputs.iter().map(|&output| self.scheme.bound_of(output));
        let level = bounds.fold(Level::BOTTOM, |joined, bound| self.lattice.join(joined, bound));
        let flows = self.scheme.summary.flows.iter();
        let flows = flows.filter(|&&(_, output)| outputs.contains(&(output as usize)));
        let mut inputs = Vec::from_iter(flows.map(|&(input, _)| input as usize));
        inputs.dedup();
        inputs.retain(|&input| !self.lattice.leq(self.scheme.bound_of(input), level));
        Inflow { level, inputs }
    }

    fn places<'a>(
        &'a self,
        is_chosen: &'a dyn Fn(usize) -> bool,
        is_inside_chosen: &'a dyn Fn(usize) -> bool,
    ) -> Places<'a> {
        Places { db: self.db, scheme: self.scheme, is_chosen, is_inside_chosen }
    }

    /// Both halves of an invariant place have one slot.
    fn slot_of(&self, port: usize) -> usize {
        match self.scheme.slots.get(port) {
            Some(&Slot::InputHalf(slot)) => slot as usize,
            _ => port,
        }
    }

    fn slots_of(&self, ty: usize) -> Range<usize> {
        ty..ty + Slot::type_length(&self.scheme.slots[ty..])
    }

    fn is_output(&self, port: usize) -> bool {
        self.scheme.summary.ports[port].polarity == Polarity::Output
    }

    fn is_own_effect(&self, port: usize) -> bool {
        self.spine.arrows.iter().any(|arrow| arrow.effect == port)
    }
}

/// The values of each key, with the keys in the order in which they first appear.
fn grouped<K: PartialEq, V>(pairs: impl Iterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, values)) => values.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

/// `before` is the phrase that the list is compared with, if there is one.
fn list(phrases: &[Phrase], before: Option<&Phrase>) -> String {
    let mut phrases = Vec::from_iter(phrases);
    phrases.dedup_by(|later, earlier| later.text == earlier.text);
    let earlier = [before].into_iter().chain(phrases.iter().copied().map(Some));
    listed(phrases.iter().zip(earlier).map(|(phrase, earlier)| phrase.following(earlier)))
        .unwrap_or_default()
}
