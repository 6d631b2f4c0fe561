//! Names sets of places in a type, in words.
//!
//! ```text
//! xs :: (List (Int^m, Int^n)^p)^l      l: "the length of `xs`"      l and p: "`xs` and its items"
//!                                      m: "the first part of the items of `xs`"
//! ```
//!
//! One descent over the slots of the type names each chosen place after the place that holds it.
//! Where all of a nested type is chosen, one phrase stands for it.
//!
//! **Invariant.** The phrases cover each chosen place. They cover no other place that could have
//! been chosen, and say "part of" where they cannot tell which.

use sfun_hir::{DataId, Db, LevelRef, Sort, TypeId, TypeShape, item_body};
use sfun_infer::{Scheme, Slot};

/// A place that is nested more deeply is only called a part of what holds it.
const MAX_DEPTH: usize = 3;

#[derive(Clone)]
pub(super) struct Phrase {
    pub(super) text: String,
    pub(super) is_plural: bool,
    /// The word for the part, as "items" is in "the items of `xs`" and in "its items".
    pub(super) noun: Option<String>,
}

impl Phrase {
    pub(super) fn singular(text: impl Into<String>) -> Phrase {
        Phrase { text: text.into(), is_plural: false, noun: None }
    }

    fn pronoun(&self) -> Phrase {
        let text = if self.is_plural { "they" } else { "it" };
        Phrase { is_plural: self.is_plural, ..Phrase::singular(text) }
    }

    /// The text, after a phrase about the `earlier` part. The same part is not named twice: "the
    /// items of `xs` and those of `ys`".
    pub(super) fn following(&self, earlier: Option<&Phrase>) -> String {
        let shared =
            self.noun.as_ref().filter(|_| earlier.is_some_and(|earlier| earlier.noun == self.noun));
        match shared.and_then(|noun| self.text.strip_prefix(&format!("the {noun} of "))) {
            Some(whole) => format!("{} of {whole}", if self.is_plural { "those" } else { "that" }),
            None => self.text.clone(),
        }
    }

    /// The phrase after a preposition.
    fn object(&self) -> &str {
        if self.text == "they" { "them" } else { &self.text }
    }

    /// "its items", or "the items of `xs`".
    fn part(&self, noun: &str, is_plural: bool) -> Phrase {
        let text = match self.text.as_str() {
            "it" => format!("its {noun}"),
            "they" => format!("their {noun}"),
            whole => format!("the {noun} of {whole}"),
        };
        Phrase { text, is_plural, noun: Some(noun.to_owned()) }
    }

    /// "what `f` returns". The verb is given for one function and for several.
    fn what(&self, [one, several]: [&str; 2]) -> Phrase {
        Phrase::singular(format!(
            "what {} {}",
            self.text,
            if self.is_plural { several } else { one }
        ))
    }

    /// The outer level of the value, as opposed to the levels inside.
    fn itself(&self) -> Phrase {
        let reflexive = if self.is_plural { "themselves" } else { "itself" };
        match self.text.as_str() {
            "it" => Phrase::singular("the value itself"),
            text => Phrase {
                text: format!("{text} {reflexive}"),
                is_plural: self.is_plural,
                noun: None,
            },
        }
    }

    fn after(&self, words: &str) -> Phrase {
        Phrase::singular(format!("{words} {}", self.object()))
    }
}

/// Some places in the type of a scheme.
pub(super) struct Places<'a> {
    pub(super) db: &'a dyn Db,
    pub(super) scheme: &'a Scheme,
    pub(super) is_chosen: &'a dyn Fn(usize) -> bool,
    /// Whether all inside the type variable at this slot is chosen, as by `Deep`.
    pub(super) is_inside_chosen: &'a dyn Fn(usize) -> bool,
}

impl Places<'_> {
    /// Names those in the type that starts at `slot`, whose value is called `name`.
    pub(super) fn named(&self, slot: usize, name: &Phrase) -> Vec<Phrase> {
        self.at_depth(slot, name, 0)
    }

    fn at_depth(&self, slot: usize, name: &Phrase, depth: usize) -> Vec<Phrase> {
        let slots = &self.scheme.slots;
        let mut whole = slot..slot + Slot::type_length(&slots[slot..]);
        let has_inside = whole.clone().any(self.is_inside_chosen);
        if !has_inside && !whole.clone().any(self.is_chosen) {
            return Vec::new();
        }
        let is_opaque =
            |place: usize| matches!(slots[place], Slot::Variable(_) | Slot::Captured(_));
        let is_object = matches!(slots[slot], Slot::Data(data, 1..) if data.is_class(self.db));
        let is_nested = has_inside || is_object || whole.len() > 2;
        if is_nested
            && whole.all(|place| {
                (self.is_chosen)(place) && (!is_opaque(place) || (self.is_inside_chosen)(place))
            })
        {
            return vec![name.after("all of")];
        }
        let (is_chosen, parts) = ((self.is_chosen)(slot), parts_of(slots, slot));
        if parts.is_empty() {
            return vec![if is_chosen { name.clone() } else { name.after("what is inside") }];
        }
        if depth == MAX_DEPTH {
            return vec![name.after("part of")];
        }
        // Deeper down, "its" could mean this part as well as the whole.
        let is_clear = depth == 0 || name.is_plural || slots[slot] == Slot::Function;
        let holder = if is_chosen && is_clear { name.pronoun() } else { name.clone() };
        let mut inner = self.in_parts(slot, &parts, &holder, depth);
        inner.dedup_by(|later, earlier| later.text == earlier.text);
        let outer = match slots[slot] {
            _ if !is_chosen => return inner,
            _ if !inner.is_empty() => name.clone(),
            Slot::List => name.part("length", false),
            Slot::Data(data, _) if data.declaration(self.db).constructors.len() > 1 => {
                name.part("constructor", false)
            }
            _ => name.itself(),
        };
        [outer].into_iter().chain(inner).collect()
    }

    fn in_parts(&self, slot: usize, parts: &[usize], holder: &Phrase, depth: usize) -> Vec<Phrase> {
        if self.scheme.slots[slot] == Slot::Function {
            return self.in_function(slot, holder, depth);
        }
        let ports = &self.scheme.summary.ports;
        let in_part = |(index, &part): (usize, &usize)| {
            let name = match self.scheme.slots[slot] {
                Slot::List => holder.part("items", true),
                Slot::Array => holder.part("cells", true),
                Slot::Split(..) => {
                    Phrase { is_plural: true, ..holder.part("cells", true).after("some of") }
                }
                Slot::Pair => holder.part(["first part", "second part"][index], false),
                Slot::Data(data, _) => {
                    let is_held = ports[part].polarity == ports[slot].polarity
                        || self.scheme.slots.contains(&Slot::InputHalf(part as u32));
                    self.argument(data, index, is_held, holder)
                }
                _ => holder.after("part of"),
            };
            self.at_depth(part, &name, depth + 1)
        };
        parts.iter().enumerate().flat_map(in_part).collect()
    }

    /// A curried function counts as one function, so its partial applications are among what it
    /// returns.
    fn in_function(&self, slot: usize, function: &Phrase, depth: usize) -> Vec<Phrase> {
        let Spine { arrows, result } = Spine::at(&self.scheme.slots, slot);
        let mut phrases = Vec::new();
        for arrow in &arrows {
            let given = function.what(["is given", "are given"]);
            phrases.extend(self.at_depth(arrow.parameter, &given, depth + 1));
        }
        if arrows.iter().any(|arrow| (self.is_chosen)(arrow.effect)) {
            phrases.push(function.after("the condition around a call of"));
        }
        let returned = function.what(["returns", "return"]);
        let in_result = self.at_depth(result, &returned, depth + 1);
        if !(self.is_chosen)(result)
            && arrows[1..].iter().any(|arrow| (self.is_chosen)(arrow.function))
        {
            phrases.push(function.after("the partial applications of"));
        }
        phrases.extend(in_result);
        phrases
    }

    /// The argument at `index` of a declared type: the one field that has it, if there is such a
    /// field. `is_held` says that a value has such parts, and does not just take them in a
    /// function.
    fn argument(&self, data: DataId, index: usize, is_held: bool, holder: &Phrase) -> Phrase {
        let declaration = data.declaration(self.db);
        let body = &item_body(self.db, data.item(self.db)).body;
        let Some((parameter, sort)) = declaration.parameters.get(index) else {
            return holder.after("part of");
        };
        let has_it = |ty: TypeId| {
            let written = &body.types[ty];
            matches!(&written.shape, TypeShape::Variable(name) if *name == parameter.name)
                || written.level.is_some_and(|level| {
                    matches!(&body.levels[level], LevelRef::Variable(name) if *name == parameter.name)
                })
        };
        let mentions_it = |ty: TypeId| {
            let mut pending = vec![ty];
            std::iter::from_fn(|| {
                pending.pop().inspect(|&ty| pending.extend(body.types[ty].shape.parts()))
            })
            .any(has_it)
        };
        let fields = declaration.fields.iter().flatten().filter(|field| mentions_it(field.ty));
        let is_variant = !declaration.constructors.is_empty();
        match Vec::from_iter(fields)[..] {
            [only] if !is_variant && has_it(only.ty) => {
                holder.part(&format!("field `{}`", only.owner.name), false)
            }
            [only] if !is_variant => {
                holder.part(&format!("field `{}`", only.owner.name), false).after("part of")
            }
            _ if *sort == Sort::Level => holder.after("part of"),
            _ if is_held && declaration.parameters.len() == 1 => holder.part("contents", true),
            [only] if has_it(only.ty) => {
                holder.part(&format!("`{}` value", only.owner.name), false)
            }
            _ => holder.after(&format!("each `{}` in", parameter.name)),
        }
    }
}

/// The slots at which the parts of the type at `slot` start.
fn parts_of(slots: &[Slot], slot: usize) -> Vec<usize> {
    let end = slot + Slot::type_length(&slots[slot..]);
    let starting = |part: usize| (part < end).then_some(part);
    let next = |&part: &usize| starting(part + Slot::type_length(&slots[part..]));
    std::iter::successors(starting(slot + 1), next).collect()
}

/// The slots of one arrow.
pub(super) struct Arrow {
    pub(super) function: usize,
    pub(super) parameter: usize,
    pub(super) effect: usize,
}

/// A curried function taken apart. Any other type has no arrows, and is its own result.
pub(super) struct Spine {
    pub(super) arrows: Vec<Arrow>,
    pub(super) result: usize,
}

impl Spine {
    pub(super) fn at(slots: &[Slot], slot: usize) -> Spine {
        let mut spine = Spine { arrows: Vec::new(), result: slot };
        while slots[spine.result] == Slot::Function {
            let (function, parameter) = (spine.result, spine.result + 1);
            let effect = parameter + Slot::type_length(&slots[parameter..]);
            spine.arrows.push(Arrow { function, parameter, effect });
            spine.result = effect + 1;
        }
        spine
    }
}
