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

    /// For each parameter of `ancestor`, its index among the parameters of `class`.
    fn inherited(&mut self, class: DataId, ancestor: DataId) -> Outcome<Vec<usize>> {
        let (mut class, mut places) = (class, Vec::from_iter(0..self.data[&class].variances.len()));
        while class != ancestor {
            self.budget.spend(1 + places.len())?;
            let parent =
                self.data[&class].class.and_then(|class| class.parent.as_ref()).ok_or(MISMATCH)?;
            (class, places) =
                (parent.class, parent.arguments.iter().map(|&argument| places[argument]).collect());
            self.data
                .get(&class)
                .filter(|data| data.variances.len() == places.len())
                .ok_or(BROKEN)?;
        }
        Ok(places)
    }

    /// Whether no object of `subclass` can be the receiver of this `method` of `owner`. That is so
    /// if `new` makes a parameter High, and the method takes only objects in which it is Low.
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
            let own = constants
                .fold(self.lattice.top(), |so_far, bound| self.lattice.meet(so_far, bound));
            level = self.lattice.join(level, own);
        }
        Ok(level)
    }

    /// The derivation of a `method` of `owner`, restated for any object of `subclass`. It has new
    /// variables, which lie within the ranges of the subclass's parameters.
    pub(super) fn with_receiver(
        &mut self,
        method: Derivation,
        owner: DataId,
        subclass: DataId,
    ) -> Outcome<Derivation> {
        let (old, start) = (method.scheme.variables.atoms.clone(), self.next_atom());
        let copy_of = |atom: Atom| Atom(start.0 + atom.0 - old.start.0);
        let mut by = self.copy_variables(old.clone())?;
        let inherited = self.inherited(subclass, owner)?;
        let receiver = self.expect(method.scheme.value.ty, Head::Function)?[0].ty;
        let known = Some(self.expect(receiver, Head::Data(owner))?)
            .filter(|parameters| parameters.len() == method.parameters.len())
            .ok_or(BROKEN)?;

        let (mut parameters, mut levels) = (Vec::new(), Vec::new());
        for (index, range) in self.data[&subclass].ranges.clone().into_iter().enumerate() {
            let [low, high] = range.map(|level| self.constant(level));
            let place = inherited.iter().position(|&position| position == index);
            let own = place.map_or_else(
                || self.declare(Sort::Level, Vec::new(), true),
                |place| copy_of(method.parameters[place]),
            );
            // The parameter's upper bound also bounds all that flows to the parameter.
            let sources = Vec::from_iter(
                place.into_iter().flat_map(|place| self.atoms_at(known[place])).map(copy_of),
            );
            self.budget.spend(sources.len() + inherited.len())?;
            sources.into_iter().chain([own]).for_each(|atom| self.atoms[atom.0].bounds.push(high));
            // The flows of a scheme are transitive. So each place that has this variable is at
            // least the whole parameter, and with that at least `low`.
            let any = self.variable(own);
            levels.push(self.join([any, low])?);
            by.levels.extend(place.map(|place| (method.parameters[place], levels[index])));
            parameters.push(own);
        }
        let value = self.substitute(method.scheme.value, &mut by)?;
        let value = self.replace_receiver(value, subclass, &inherited, levels)?;
        let variables =
            Rc::new(Variables { atoms: start..self.next_atom(), names: FxHashMap::default() });
        Ok(Derivation { scheme: Scheme { variables, value }, parameters, ..method })
    }

    /// Declares a copy of each of `atoms`, in order. The bounds need no renaming, because a
    /// signature's variables have only constants as bounds.
    fn copy_variables(&mut self, atoms: Range<Atom>) -> Outcome<Substitution> {
        let mut by = Substitution::of(atoms.clone());
        self.budget.spend(atoms.end.0 - atoms.start.0)?;
        for atom in atoms.start.0..atoms.end.0 {
            let Declared { sort, ref bounds, supertypes: _, is_mutable } = self.atoms[atom];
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
            .make(
                Head::Data(class),
                &Parts::from_iter(levels.into_iter().map(|level| bare.at(level))),
            )
            .ty;
        Ok(self.make(Head::Function, &arrow).ty.at(method.level))
    }

    /// The type `ty` of an object as its `ancestor`, with exactly the levels that it has in `ty`.
    pub(crate) fn upcast(&mut self, ty: Ty, ancestor: DataId) -> Outcome<Ty> {
        let places = self.inherited(self.class_of(ty)?.id, ancestor)?;
        let parts: Parts = places.into_iter().map(|place| self.shape(ty).parts[place]).collect();
        Ok(self.make(Head::Data(ancestor), &parts).ty)
    }
}
