//! The type of an object as its ancestor, and that of a method for a subclass.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{Class, DataId};

use super::Derivation;
use crate::checker::{BROKEN, Outcome, World};
use crate::schemes::{Scheme, Substitution, Variables};
use crate::terms::{Atom, Declared, Sort, Term};
use crate::types::{Head, MISMATCH, Parts, Ty};

impl<'db> World<'db> {
    pub(crate) fn class_of(&self, ty: Ty) -> Outcome<&'db Class> {
        self.data[&self.data_of(ty.at(Term::BOTTOM))?].class.ok_or(MISMATCH)
    }

    /// For each parameter of `ancestor`, which of those of `class` it is.
    fn inherited(&mut self, class: DataId, ancestor: DataId) -> Outcome<Vec<usize>> {
        let (mut class, mut places) = (class, Vec::from_iter(0..self.data[&class].variances.len()));
        while class != ancestor {
            self.budget.spend(1 + places.len())?;
            let parent =
                self.data[&class].class.and_then(|it| it.parent.as_ref()).ok_or(MISMATCH)?;
            (class, places) =
                (parent.class, parent.arguments.iter().map(|&it| places[it]).collect());
            self.data.get(&class).filter(|it| it.variances.len() == places.len()).ok_or(BROKEN)?;
        }
        Ok(places)
    }

    /// That of a method of `owner`, for any object of its `subclass`. It has new variables, which are
    /// within the ranges of that.
    pub(super) fn with_receiver(
        &mut self,
        method: Derivation,
        owner: DataId,
        subclass: DataId,
    ) -> Outcome<Derivation> {
        let (old, start, inherited) = (
            method.scheme.variables.atoms.clone(),
            self.next_atom(),
            self.inherited(subclass, owner)?,
        );
        let (renamed, mut by) =
            (|it: Atom| Atom(start.0 + it.0 - old.start.0), Substitution::of(old.clone()));
        self.budget.spend(old.end.0 - old.start.0)?;
        for atom in old.start.0..old.end.0 {
            let Declared { sort, ref bounds, is_mutable } = self.atoms[atom];
            let own = self.declare(sort, bounds.clone(), is_mutable);
            by.levels.insert(Atom(atom), self.variable(own));
        }
        let receiver = self.expect(method.scheme.value.ty, Head::Function)?[0].ty;
        let known = Some(self.expect(receiver, Head::Data(owner))?)
            .filter(|it| it.len() == method.parameters.len())
            .ok_or(BROKEN)?;
        let (mut parameters, mut levels) = (Vec::new(), Parts::new());
        for (index, range) in self.data[&subclass].ranges.clone().into_iter().enumerate() {
            let ([low, high], place) =
                (range.map(|it| self.constant(it)), inherited.iter().position(|&it| it == index));
            let own = place.map_or_else(
                || self.declare(Sort::Level, Vec::new(), true),
                |it| renamed(method.parameters[it]),
            );
            let sources = Vec::from_iter(
                place.into_iter().flat_map(|it| self.atoms_at(known[it])).map(renamed),
            );
            self.budget.spend(sources.len() + inherited.len())?;
            sources.into_iter().chain([own]).for_each(|it| self.atoms[it.0].bounds.push(high));
            let (bare, any) = (self.make(Head::Level, &[]).ty, self.variable(own));
            levels.push(self.raised(bare.at(any), &[low])?);
            by.levels.extend(place.map(|it| (method.parameters[it], levels[index].level)));
            parameters.push(own);
        }
        let value = self.substitute(method.scheme.value, &mut by)?;
        let mut arrow = self.expect(value.ty, Head::Function)?;
        for (&place, level) in inherited.iter().zip(self.expect(arrow[0].ty, Head::Data(owner))?) {
            levels[place] = self.raised(level, &[levels[place].level])?;
        }
        arrow[0].ty = self.make(Head::Data(subclass), &levels).ty;
        let variables =
            Rc::new(Variables { atoms: start..self.next_atom(), names: FxHashMap::default() });
        Ok(Derivation {
            scheme: Scheme {
                variables,
                value: self.make(Head::Function, &arrow).ty.at(value.level),
            },
            parameters,
            ..method
        })
    }

    /// It has the very levels of `ty`.
    pub(crate) fn upcast(&mut self, ty: Ty, ancestor: DataId) -> Outcome<Ty> {
        let places = self.inherited(self.class_of(ty)?.id, ancestor)?;
        let parts: Parts = places.into_iter().map(|it| self.shape(ty).parts[it]).collect();
        Ok(self.make(Head::Data(ancestor), &parts).ty)
    }
}
