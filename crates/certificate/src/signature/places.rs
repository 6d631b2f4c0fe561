//! Takes a signature apart: its places in prefix order, and what it says of their levels.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Constraint, LevelId, LevelRef, Name, Signature, TypeId, TypeShape};
use sfun_levels::{Level, Variance};

use super::order::{Closure, End, Order};
use crate::checker::{BROKEN, Checker, Outcome, World};
use crate::terms::Atom;
use crate::types::Head;

#[derive(Default)]
pub(super) struct Places {
    /// The places, which are also the first nodes of `order`.
    pub(super) all: Vec<Place>,
    /// For each type variable, the node for all inside it.
    pub(super) deep: Vec<Option<usize>>,
    pub(super) order: Order,
    /// Each `lower <= upper` between type variables, by their numbers.
    pub(super) subtypes: Vec<(usize, usize)>,
    pub(super) has_join: bool,
    levels: FxHashMap<Name, usize>,
    pub(super) types: FxHashMap<Name, usize>,
    marked: Vec<Name>,
}

pub(super) struct Place {
    /// A type variable has its number in place of an atom.
    pub(super) head: Head,
    pub(super) variance: Variance,
    pub(super) is_written: bool,
    /// The place is in an array that the value has from the start.
    pub(super) is_fixed_cell: bool,
    /// The place is in an array that a call may make.
    is_made_cell: bool,
    level: Option<LevelId>,
    /// For the whole function and each of its partial applications, the place of that arrow's
    /// effect.
    spine_effect: Option<usize>,
}

/// What is around a place.
#[derive(Clone, Copy, Default)]
struct Around {
    variance: Variance,
    is_on_spine: bool,
    in_array: bool,
    in_function: bool,
    /// In a list or a variant, which need not hold anything.
    is_optional: bool,
}

impl Places {
    pub(super) fn read(checker: &mut Checker<'_, '_>, signature: &Signature) -> Outcome<Places> {
        let (mut places, body) = (Places::default(), checker.body);
        let signature =
            Some(signature).filter(|signature| !signature.is_malformed).ok_or(BROKEN)?;
        places.add(
            checker,
            signature.ty,
            Around { variance: Variance::GIVES, is_on_spine: true, ..Around::default() },
        )?;
        places.all.iter().for_each(|_| _ = places.order.node());
        let in_type = places.types.len();
        places.read_subtypes(body, signature)?;
        places.deep = vec![None; places.types.len()];
        for node in 0..places.all.len() {
            let stated = match places.all[node].level {
                Some(level) if let LevelRef::Join(members) = &body.levels[level] => {
                    places.join(checker, node, members)?;
                    continue;
                }
                Some(level) => places.end(checker, level)?,
                // A plain arrow writes nothing.
                None if places.all[node].is_written => End::Level(checker.world.lattice.top()),
                None => continue,
            };
            places.order.equate(node, stated);
        }
        let mut is_meant = FxHashSet::from_iter(&signature.quantified);
        for constraint in &signature.constraints {
            let (low, high) = match *constraint {
                Constraint::Order { low, high } => {
                    if let (LevelRef::Variable(a), LevelRef::Variable(b)) =
                        (&body.levels[low], &body.levels[high])
                    {
                        is_meant.extend([a, b]);
                    }
                    (places.end(checker, low)?, high)
                }
                Constraint::Deep { subject, bound } => {
                    let TypeShape::Variable(name) = &body.types[subject].shape else { continue };
                    let deep = &mut places.deep[*places.types.get(name).ok_or(BROKEN)?];
                    (End::Node(*deep.get_or_insert_with(|| places.order.node())), bound)
                }
                Constraint::Subtype { .. } => continue,
                Constraint::Mutable(ref name) => {
                    places.marked.push(name.clone());
                    continue;
                }
            };
            let high = places.end(checker, high)?;
            places.order.add(low, high);
        }
        places.share_deep_bounds(checker.world)?;
        places.deep.truncate(in_type);
        let is_misspelt = |name: &Name| {
            !is_meant.contains(name) && checker.world.lattice.is_spelled_like_a_level(name)
        };
        let written = places.all.iter().filter_map(|place| place.level.as_ref());
        let members = written.flat_map(|level| match &body.levels[*level] {
            LevelRef::Join(members) => members,
            _ => std::slice::from_ref(level),
        });
        let mut in_type = members.map(|&level| &body.levels[level]);
        if in_type.any(|level| matches!(level, LevelRef::Variable(name) if is_misspelt(name))) {
            Err(BROKEN)
        } else {
            Ok(places)
        }
    }

    /// Each member flows to the place `node`, which must only give. If all members are named
    /// levels, the place is exactly their join.
    fn join(&mut self, checker: &Checker<'_, '_>, node: usize, members: &[LevelId]) -> Outcome {
        if self.all[node].variance != Variance::GIVES {
            return Err(BROKEN);
        }
        self.has_join = true;
        let mut named = Some(Level::BOTTOM);
        for &member in members {
            let member = self.end(checker, member)?;
            self.order.add(member, End::Node(node));
            named = match member {
                End::Level(level) => named.map(|so_far| checker.world.lattice.join(so_far, level)),
                End::Node(_) => None,
            };
        }
        if let Some(level) = named {
            self.order.add(End::Node(node), End::Level(level));
        }
        Ok(())
    }

    fn end(&mut self, checker: &Checker<'_, '_>, level: LevelId) -> Outcome<End> {
        match &checker.body.levels[level] {
            LevelRef::Variable(name) => {
                Ok(End::Node(*self.levels.entry(name.clone()).or_insert_with(|| self.order.node())))
            }
            _ => checker.named_level(level).map(End::Level),
        }
    }

    fn push(
        &mut self,
        checker: &Checker<'_, '_>,
        head: Head,
        level: Option<LevelId>,
        around: Around,
    ) {
        let is_variable = matches!(head, Head::Variable(_))
            || level
                .is_some_and(|level| matches!(checker.body.levels[level], LevelRef::Variable(_)));
        self.all.push(Place {
            head,
            variance: around.variance,
            is_written: level.is_some(),
            is_fixed_cell: around.in_array
                && !around.in_function
                && !(around.is_optional && is_variable),
            is_made_cell: around.in_array && around.in_function,
            level,
            spine_effect: None,
        });
    }

    fn add(&mut self, checker: &mut Checker<'_, '_>, id: TypeId, around: Around) -> Outcome {
        let (written, own, count) = (&checker.body.types[id], self.all.len(), self.types.len());
        let head = checker.head_of(&written.shape, |name| {
            Ok(Atom(*self.types.entry(name.clone()).or_insert(count)))
        })?;
        self.push(checker, head, written.level, around);
        let (makes_arrays, holds_array, has_choice) = match head {
            Head::Data(id) => checker
                .world
                .data
                .get(&id)
                .map(|data| {
                    (data.holds_array && !data.has_array, data.holds_array, data.fields.len() > 1)
                })
                .ok_or(BROKEN)?,
            _ => (head == Head::Function, head.is_array(), head == Head::List),
        };
        let part = |inner: Variance| Around {
            variance: around.variance.around(inner),
            is_on_spine: false,
            in_array: around.in_array
                || holds_array && around.variance.gives && inner == Variance::BOTH,
            in_function: around.in_function || makes_arrays && !around.in_array,
            is_optional: around.is_optional || has_choice,
        };
        let TypeShape::Function { parameter, effect, result } = written.shape else {
            let mut parts = written.shape.parts().into_iter().zip(checker.world.variances(head));
            parts.try_for_each(|(ty, inner)| self.add(checker, ty, part(inner)))?;
            // An inferred split has more parts than are written.
            let others = written.shape.parts().len()..checker.world.variances(head).len();
            others.for_each(|_| self.push(checker, Head::Level, None, part(Variance::BOTH)));
            return Ok(());
        };
        self.add(checker, parameter, part(Variance::TAKES))?;
        let place = self.all.len();
        let is_left_out =
            effect.is_some_and(|effect| checker.body.levels[effect] == LevelRef::LeftOut);
        self.push(checker, Head::Level, effect.filter(|_| !is_left_out), part(Variance::TAKES));
        (self.all[own].spine_effect, self.all[place].is_written) =
            (around.is_on_spine.then_some(place), !is_left_out);
        self.add(
            checker,
            result,
            Around { is_on_spine: around.is_on_spine, ..part(Variance::GIVES) },
        )
    }

    /// Makes the levels that an assumption leaves out one variable. The function itself and its
    /// partial applications are exempt: the variable flows to their effects instead.
    pub(super) fn share_left_out_levels(&mut self) {
        let shared = End::Node(self.order.node());
        for (node, place) in self.all.iter().enumerate().filter(|(_, place)| !place.is_written) {
            match place.spine_effect {
                Some(effect) => self.order.add(shared, End::Node(effect)),
                None => self.order.equate(node, shared),
            }
        }
    }

    /// The nodes whose level a use chooses. Sorted.
    pub(super) fn inputs(&self) -> Vec<usize> {
        let taking = (0..self.all.len()).filter(|&node| self.all[node].variance.takes);
        let mut inputs = Vec::from_iter(taking.chain(self.deep.iter().flatten().copied()));
        inputs.sort_unstable();
        inputs
    }

    pub(super) fn name_of(&self, input: usize) -> String {
        let deep = || {
            self.deep
                .iter()
                .position(|&node| node == Some(input))
                .map(|number| format!("d{number}"))
        };
        (input >= self.all.len()).then(deep).flatten().unwrap_or_else(|| format!("s{input}"))
    }

    pub(super) fn node_named(&self, name: &str) -> Option<usize> {
        match name.split_at_checked(1)? {
            ("s", number) => number.parse().ok().filter(|&node| node < self.all.len()),
            ("d", number) => *self.deep.get(number.parse::<usize>().ok()?)?,
            _ => None,
        }
    }

    /// The names of an assumption's variables that state can reach, by `Mutable` or by its arrays.
    pub(super) fn mutable_variables(
        &self,
        closure: &Closure,
        world: &mut World<'_>,
    ) -> Outcome<Vec<String>> {
        let made = || self.all.iter().enumerate().filter(|(_, place)| place.is_made_cell);
        let in_arrays = made().filter_map(|(_, place)| {
            if let Head::Variable(number) = place.head { Some(number.0) } else { None }
        });
        let types =
            self.marked.iter().filter_map(|name| self.types.get(name).copied()).chain(in_arrays);
        let mut names = Vec::new();
        for number in types {
            let family = self.family(number, world)?;
            names.extend(family.into_iter().map(|number| format!("t{number}")));
        }
        for cell in self
            .marked
            .iter()
            .filter_map(|name| self.levels.get(name).copied())
            .chain(made().map(|(node, _)| node))
        {
            let mut outputs = self.order.reach(cell, world)?;
            outputs.retain(|&node| self.all.get(node).is_some_and(|place| place.variance.gives));
            world.budget.spend(outputs.len() * closure.sources[cell].len())?;
            let is_stored = |input: &&usize| {
                outputs.iter().any(|&output| closure.sources[output].binary_search(input).is_ok())
            };
            names.extend(
                closure.sources[cell].iter().filter(is_stored).map(|&input| self.name_of(input)),
            );
        }
        Ok(names)
    }
}
