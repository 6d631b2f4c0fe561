//! The scheme that a signature stands for. Only what it leaves out of a definition comes from the
//! certificate, and that may change nothing that is written.
//!
//! ```text
//! halve :: Int^l -> Int
//! halve n = n / 2
//! ```
//!
//! The places of a type are numbered in prefix order: here `s0` is the function, `s1` its
//! parameter, `s2` its effect and `s3` its result. The signature leaves out the level of the
//! result, and the certificate adds that `s1` flows to `s3`. It could not add that `s1` is at most
//! `Low`, because the signature promises to take any level.
//!
//! Each place that takes a level gets a variable, named `s` and its number. Each type variable is
//! `t` and its number, and all inside it `d` and that number.

mod order;
mod places;
mod subtypes;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{Binding, Signature};
use sfun_levels::Level;

use self::order::{Closure, End, Order};
use self::places::Places;
use crate::checker::{BROKEN, Checker, Fault, Outcome};
use crate::format;
use crate::notation::UNREADABLE;
use crate::schemes::{Scheme, Variables};
use crate::terms::{Atom, Join, Sort, Term};
use crate::types::{Annotated, Head, Parts};

impl Checker<'_, '_> {
    pub(crate) fn signature(
        &mut self,
        binding: &Binding,
        signature: &Signature,
        claims: &format::Binding,
    ) -> Outcome<Scheme> {
        let mut places = Places::read(self, signature)?;
        // All of a `var` can be written, so no place in it only gives.
        if binding.is_location && places.has_join {
            return Err(BROKEN);
        }
        match binding.value {
            Some(_) => self.fill_in(&mut places, claims)?,
            None => places.share_left_out_levels(),
        }
        let fixed = (0..places.all.len()).filter(|&node| {
            binding.is_location || binding.value.is_none() && places.all[node].is_fixed_cell
        });
        let fixed = Vec::from_iter(fixed);
        if fixed.iter().any(|&node| matches!(places.all[node].head, Head::Variable(_))) {
            return Err(BROKEN);
        }
        let closure = places.order.close(&places.inputs(), &fixed, self.world)?;
        let mutable = if binding.value.is_some() {
            claims.mutable.clone()
        } else {
            places.mutable_variables(&closure, self.world)?
        };
        self.scheme_of(&places, &closure, &mutable)
    }

    /// For an assumed method: all that its `signatures` say, together.
    pub(crate) fn all_of(&mut self, signatures: &[&Signature]) -> Outcome<Scheme> {
        let (mut last, mut order, mut mutable): (Option<Places>, _, _) =
            (None, Order::default(), Vec::new());
        for signature in signatures {
            let mut places = Places::read(self, signature)?;
            match &last {
                None => places.all.iter().for_each(|_| _ = order.node()),
                Some(last)
                    if last
                        .all
                        .iter()
                        .map(|place| place.head)
                        .eq(places.all.iter().map(|place| place.head)) => {}
                Some(_) => return Err(BROKEN),
            }
            places.share_left_out_levels();
            let inputs = places.deep.is_empty().then(|| places.inputs()).ok_or(BROKEN)?;
            let closure = places.order.close(&inputs, &[], self.world)?;
            mutable.extend(places.mutable_variables(&closure, self.world)?);
            inputs
                .into_iter()
                .for_each(|input| order.add(End::Node(input), End::Level(closure.upper[input])));
            for output in (0..places.all.len()).filter(|&node| places.all[node].variance.gives) {
                order.add(End::Level(closure.lower[output]), End::Node(output));
                closure.sources[output]
                    .iter()
                    .for_each(|&input| order.add(End::Node(input), End::Node(output)));
            }
            last = Some(places);
        }
        let places = last.ok_or(BROKEN)?;
        let closure = order.close(&places.inputs(), &[], self.world)?;
        self.scheme_of(&places, &closure, &mutable)
    }

    /// Adds the certificate's constraints on the levels that the signature leaves out, and checks
    /// that they change nothing about the written ones.
    fn fill_in(&mut self, places: &mut Places, claims: &format::Binding) -> Outcome {
        if claims.left_out.is_empty() {
            return Ok(());
        }
        let inputs = places.inputs();
        let stated = places.order.close(&inputs, &[], self.world)?;
        for constraint in &claims.left_out {
            let [low, high] = constraint.each_ref().map(|name| {
                self.world
                    .lattice
                    .level(name)
                    .map(End::Level)
                    .or_else(|| places.node_named(name).map(End::Node))
            });
            places.order.add(low.ok_or(UNREADABLE)?, high.ok_or(UNREADABLE)?);
        }
        let completed = places.order.close(&inputs, &[], self.world)?;
        let is_written = |&node: &usize| places.all.get(node).is_none_or(|place| place.is_written);
        let keeps_input = |input: &usize| stated.upper[*input] == completed.upper[*input];
        let keeps_output = |output: usize| {
            let is_stated = |input: &usize| {
                stated.sources[output].binary_search(input).is_ok()
                    || self.world.lattice.leq(stated.upper[*input], stated.lower[output])
            };
            stated.lower[output] == completed.lower[output]
                && completed.sources[output].iter().filter(|input| is_written(input)).all(is_stated)
        };
        let mut outputs = (0..places.all.len())
            .filter(|&node| places.all[node].variance.gives && is_written(&node));
        match inputs.iter().filter(|input| is_written(input)).all(keeps_input)
            && outputs.all(keeps_output)
        {
            true => Ok(()),
            false => Err(Fault("it changes what this signature says")),
        }
    }

    fn scheme_of(
        &mut self,
        places: &Places,
        closure: &Closure,
        mutable: &[String],
    ) -> Outcome<Scheme> {
        let mutable = rustc_hash::FxHashSet::from_iter(mutable);
        let (start, mut names, mut atoms) =
            (self.world.next_atom(), FxHashMap::default(), FxHashMap::default());
        for input in places.inputs() {
            let (name, bound) = (places.name_of(input), self.world.constant(closure.upper[input]));
            let atom = self.world.declare(Sort::Level, vec![bound], mutable.contains(&name));
            atoms.insert(input, atom);
            names.insert(name, atom);
        }
        let first_type = self.world.next_atom();
        for (number, deep) in places.deep.iter().enumerate() {
            let (name, inside) =
                (format!("t{number}"), deep.map(|node| self.world.variable(atoms[&node])));
            let atom =
                self.world.declare(Sort::Type, Vec::from_iter(inside), mutable.contains(&name));
            names.insert(name, atom);
        }
        // The places are in prefix order, so going backwards meets the parts before their whole.
        let mut done: Vec<Annotated> = Vec::new();
        for (node, place) in places.all.iter().enumerate().rev() {
            let level: Term = match place.variance.gives || closure.is_fixed[node] {
                true => self.world.term(Join {
                    level: closure.lower[node],
                    atoms: closure.sources[node].iter().map(|input| atoms[input]).collect(),
                }),
                false => self.world.term(Join {
                    level: Level::BOTTOM,
                    atoms: [atoms[&node]].into_iter().collect(),
                }),
            };
            let ty = if let Head::Variable(number) = place.head {
                let members = match place.variance.gives {
                    true => places.given_as(number.0, self.world)?,
                    false => vec![number.0],
                };
                let variable =
                    |number| self.world.make(Head::Variable(Atom(first_type.0 + number)), &[]).ty;
                let members = Vec::from_iter(members.into_iter().map(variable));
                self.world.union(members)?
            } else {
                let first_part = done.len() - self.world.variances(place.head).len();
                let parts: Parts = done.drain(first_part..).rev().collect();
                self.world.make(place.head, &parts).ty
            };
            done.push(ty.at(level));
        }
        Ok(Scheme {
            variables: Rc::new(Variables { atoms: start..self.world.next_atom(), names }),
            value: done[0],
        })
    }
}
