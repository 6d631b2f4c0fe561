//! Quantifies variables, and puts levels and types in their place. The certificate says what each
//! use of a polymorphic name puts there, and the verifier checks that against the variables'
//! bounds.
//!
//! ```text
//! single x = array 1 x
//! shared = single 0
//! ```
//!
//! `single` is polymorphic in the type of `x`, since each call makes a new array. `shared` may not
//! be polymorphic, since all its users see one array.
//!
//! State is kept monomorphic as by Tofte's imperative type variables: a variable that a cell holds
//! must be marked `mutable`, and may not be quantified where evaluating the binding can make that
//! cell. Whatever replaces a marked variable counts as held by a cell in turn.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::BaseType;
use sfun_levels::Variance;

use crate::checker::{Checker, Fault, Outcome, World};
use crate::format::{Instance, Quantified};
use crate::notation::UNREADABLE;
use crate::terms::{Atom, Join, Role, Sort, Term};
use crate::types::{Annotated, Head, Shape, Ty};

#[derive(Clone)]
pub(crate) struct Scheme {
    pub(crate) variables: Rc<Variables>,
    pub(crate) value: Annotated,
}

pub(crate) struct Variables {
    pub(crate) atoms: Range<Atom>,
    pub(crate) names: FxHashMap<String, Atom>,
}

/// Replaces the variables in `atoms`. One without a replacement becomes the bottom, or `Unit`, or
/// `Never` if it has supertypes.
pub(crate) struct Substitution {
    atoms: Range<Atom>,
    pub(crate) levels: FxHashMap<Atom, Term>,
    /// The replacements of type variables, and a cache of the result for each type met so far.
    types: FxHashMap<Ty, Ty>,
}

impl Substitution {
    pub(crate) fn of(atoms: Range<Atom>) -> Substitution {
        Substitution { atoms, levels: FxHashMap::default(), types: FxHashMap::default() }
    }

    pub(crate) fn set_type(&mut self, world: &mut World<'_>, atom: Atom, ty: Ty) {
        self.types.insert(world.make(Head::Variable(atom), &[]).ty, ty);
    }
}

impl World<'_> {
    pub(crate) fn next_atom(&self) -> Atom {
        Atom(self.atoms.len())
    }

    pub(crate) fn substitute(
        &mut self,
        value: Annotated,
        by: &mut Substitution,
    ) -> Outcome<Annotated> {
        if by.atoms.is_empty() {
            return Ok(value);
        }
        let level = self.substitute_level(value.level, by)?;
        if let Some(known) = by.types.get(&value.ty) {
            return Ok(known.at(level));
        }
        let Shape { head, mut parts } = self.shape(value.ty).clone();
        for part in &mut parts {
            *part = self.deeper(|world| world.substitute(*part, by))?;
        }
        let ty = match head {
            Head::Variable(atom) if by.atoms.contains(&atom) => {
                match self.atoms[atom.0].supertypes.is_empty() {
                    true => self.base(BaseType::Unit).ty,
                    false => self.union([])?,
                }
            }
            Head::Union(_) => self.union(parts.iter().map(|member| member.ty))?,
            _ => self.make(head, &parts).ty,
        };
        by.types.insert(value.ty, ty);
        Ok(ty.at(level))
    }

    fn substitute_level(&mut self, term: Term, by: &Substitution) -> Outcome<Term> {
        let Join { level, atoms } = self.parts_of(term).clone();
        self.budget.spend(atoms.len())?;
        let kept = self.term(Join {
            level,
            atoms: atoms.iter().copied().filter(|atom| !by.atoms.contains(atom)).collect(),
        });
        self.join(atoms.iter().filter_map(|atom| by.levels.get(atom).copied()).chain([kept]))
    }
}

impl Checker<'_, '_> {
    /// Each name is declared once, so no later binding can quantify an earlier variable.
    pub(crate) fn name(&mut self, name: &str, atom: Atom) -> Outcome {
        self.vocabulary
            .variables
            .insert(name.to_owned(), atom)
            .map_or(Ok(()), |_| Err(Fault("it declares a variable twice")))
    }

    pub(crate) fn quantify(&mut self, quantified: &Quantified) -> Outcome<Rc<Variables>> {
        let (start, mut names) = (self.world.next_atom(), FxHashMap::default());
        for (sort, variables) in
            [(Sort::Level, &quantified.levels), (Sort::Type, &quantified.types)]
        {
            for variable in variables {
                let bounds = variable
                    .at_most
                    .iter()
                    .map(|text| self.read_level(text))
                    .collect::<Outcome<_>>()?;
                let supertypes = variable.subtype_of.iter().map(|text| self.read_type(text));
                let supertypes = supertypes.collect::<Outcome<_>>()?;
                let atom = self.world.declare(sort, bounds, variable.mutable);
                self.world.atoms[atom.0].supertypes = supertypes;
                self.name(&variable.name, atom)?;
                names.insert(variable.name.clone(), atom);
            }
        }
        Ok(Rc::new(Variables { atoms: start..self.world.next_atom(), names }))
    }

    /// Checks that quantifying `variables` makes none of the cells from index `first` on
    /// polymorphic.
    pub(crate) fn generalise(
        &mut self,
        variables: &Variables,
        first: usize,
        can_make_cells: bool,
    ) -> Outcome {
        for &cell in self.cells[first..].iter().filter(|_| !variables.atoms.is_empty()) {
            self.world.for_each_place(cell, Variance::GIVES, |world, place, _| {
                let mut held = world.atoms_at(place).filter(|atom| variables.atoms.contains(atom));
                match held.any(|atom| can_make_cells || !world.atoms[atom.0].is_mutable) {
                    true => Err(Fault("it makes a cell polymorphic here")),
                    false => Ok(()),
                }
            })?;
        }
        Ok(())
    }

    /// [t-ins], [t-ann-ins] and [t-res]
    pub(crate) fn instantiate(
        &mut self,
        scheme: &Scheme,
        instance: Option<&Instance>,
    ) -> Outcome<Annotated> {
        let (mut by, mut chosen) = (Substitution::of(scheme.variables.atoms.clone()), Vec::new());
        let unit = self.world.base(BaseType::Unit).ty;
        for (name, text) in instance.into_iter().flatten() {
            let atom = *scheme.variables.names.get(name).ok_or(UNREADABLE)?;
            let is_type = self.world.atoms[atom.0].sort == Sort::Type;
            let value = if is_type {
                self.read_type(text)?.at(Term::BOTTOM)
            } else {
                unit.at(self.read_level(text)?)
            };
            match is_type {
                true => by.set_type(self.world, atom, value.ty),
                false => _ = by.levels.insert(atom, value.level),
            }
            chosen.push((atom, is_type, value));
        }
        for (atom, is_type, value) in chosen {
            for bound in self.world.atoms[atom.0].bounds.clone() {
                let bound = self.world.substitute_level(bound, &by)?;
                let (own, role) = if is_type {
                    (self.world.inside(value.ty)?, Role::Value)
                } else {
                    (value.level, Role::Place)
                };
                self.world.require(own, bound, role)?;
            }
            for bound in self.world.atoms[atom.0].supertypes.clone() {
                let bound = self.world.substitute(bound.at(Term::BOTTOM), &mut by)?;
                self.world.relate_types(value.ty, bound.ty, Variance::GIVES)?;
            }
            self.cells.extend(self.world.atoms[atom.0].is_mutable.then_some(value));
        }
        self.world.substitute(scheme.value, &mut by)
    }
}
