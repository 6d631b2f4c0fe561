//! The type of an object as its ancestor, and that of a method for a subclass.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{Class, DataId};
use sfun_levels::Level;

use super::Derivation;
use crate::checker::{BROKEN, Outcome, World};
use crate::schemes::{Scheme, Substitution, Variables};
use crate::terms::{Atom, Declared, Join, Sort, Term};
use crate::types::{Annotated, Head, MISMATCH, Parts, Ty};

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

    /// Whether no object of `subclass` can be the receiver of this `method` of `owner`. That is so if
    /// `new` makes a parameter High, and the method takes only objects in which it is Low.
    pub(super) fn excludes_receiver(
        &mut self,
        method: &Derivation,
        owner: DataId,
        subclass: DataId,
    ) -> Outcome<bool> {
        let receiver = self.expect(method.scheme.value.ty, Head::Function)?[0].ty;
        let known = self.expect(receiver, Head::Data(owner))?;
        for (place, index) in known.iter().zip(self.inherited(subclass, owner)?) {
            let least = self.data[&subclass].ranges.get(index).ok_or(BROKEN)?[0];
            if !self.lattice.leq(least, self.at_most(place.level)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A level that `term` cannot exceed, by the constant bounds of its variables.
    fn at_most(&mut self, term: Term) -> Outcome<Level> {
        let Join { mut level, atoms } = self.parts_of(term).clone();
        for atom in atoms {
            self.budget.spend(1 + self.atoms[atom.0].bounds.len())?;
            let bounds = self.atoms[atom.0].bounds.iter().map(|&bound| self.parts_of(bound));
            let constants = bounds.filter(|bound| bound.atoms.is_empty()).map(|bound| bound.level);
            let own = constants.fold(self.lattice.top(), |all, it| self.lattice.meet(all, it));
            level = self.lattice.join(level, own);
        }
        Ok(level)
    }

    /// That of a method of `owner`, for any object of its `subclass`. It has new variables, which are
    /// within the ranges of that.
    pub(super) fn with_receiver(
        &mut self,
        method: Derivation,
        owner: DataId,
        subclass: DataId,
    ) -> Outcome<Derivation> {
        let (old, start) = (method.scheme.variables.atoms.clone(), self.next_atom());
        let copy_of = |it: Atom| Atom(start.0 + it.0 - old.start.0);
        let mut by = self.copy_variables(old.clone())?;
        let inherited = self.inherited(subclass, owner)?;
        let receiver = self.expect(method.scheme.value.ty, Head::Function)?[0].ty;
        let known = Some(self.expect(receiver, Head::Data(owner))?)
            .filter(|it| it.len() == method.parameters.len())
            .ok_or(BROKEN)?;

        let (mut parameters, mut levels) = (Vec::new(), Vec::new());
        for (index, range) in self.data[&subclass].ranges.clone().into_iter().enumerate() {
            let [low, high] = range.map(|it| self.constant(it));
            let place = inherited.iter().position(|&it| it == index);
            let own = place.map_or_else(
                || self.declare(Sort::Level, Vec::new(), true),
                |it| copy_of(method.parameters[it]),
            );
            // All that flows to the parameter is at most what that is.
            let sources = Vec::from_iter(
                place.into_iter().flat_map(|it| self.atoms_at(known[it])).map(copy_of),
            );
            self.budget.spend(sources.len() + inherited.len())?;
            sources.into_iter().chain([own]).for_each(|it| self.atoms[it.0].bounds.push(high));
            // The flows of a scheme are transitive. So each place that has this variable is at least
            // the whole parameter, and with that at least `low`.
            let any = self.variable(own);
            levels.push(self.join([any, low])?);
            by.levels.extend(place.map(|it| (method.parameters[it], levels[index])));
            parameters.push(own);
        }
        let value = self.substitute(method.scheme.value, &mut by)?;
        let value = self.replace_receiver(value, subclass, &inherited, levels)?;
        let variables =
            Rc::new(Variables { atoms: start..self.next_atom(), names: FxHashMap::default() });
        Ok(Derivation { scheme: Scheme { variables, value }, parameters, ..method })
    }

    /// Declares one like each, in their order. Those of a signature have only constants as bounds.
    fn copy_variables(&mut self, atoms: Range<Atom>) -> Outcome<Substitution> {
        let mut by = Substitution::of(atoms.clone());
        self.budget.spend(atoms.end.0 - atoms.start.0)?;
        for atom in atoms.start.0..atoms.end.0 {
            let Declared { sort, ref bounds, is_mutable } = self.atoms[atom];
            let own = self.declare(sort, bounds.clone(), is_mutable);
            by.levels.insert(Atom(atom), self.variable(own));
        }
        Ok(by)
    }

    /// The new receiver has these `levels`, and those of the old one at the `inherited` places.
    fn replace_receiver(
        &mut self,
        method: Annotated,
        class: DataId,
        inherited: &[usize],
        mut levels: Vec<Term>,
    ) -> Outcome<Annotated> {
        let mut arrow = self.expect(method.ty, Head::Function)?;
        for (&place, old) in inherited.iter().zip(self.shape(arrow[0].ty).parts.clone()) {
            levels[place] = self.join([levels[place], old.level])?;
        }
        let bare = self.make(Head::Level, &[]).ty;
        arrow[0].ty = self
            .make(Head::Data(class), &Parts::from_iter(levels.into_iter().map(|it| bare.at(it))))
            .ty;
        Ok(self.make(Head::Function, &arrow).ty.at(method.level))
    }

    /// It has the very levels of `ty`.
    pub(crate) fn upcast(&mut self, ty: Ty, ancestor: DataId) -> Outcome<Ty> {
        let places = self.inherited(self.class_of(ty)?.id, ancestor)?;
        let parts: Parts = places.into_iter().map(|it| self.shape(ty).parts[it]).collect();
        Ok(self.make(Head::Data(ancestor), &parts).ty)
    }
}
