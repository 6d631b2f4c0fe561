//! Declared types. What their fields imply is a fixed point, so the certificate states it, and each
//! field is checked against that statement.
//!
//! ```text
//! type Sink a = { send :: a -[Low]-> Unit }
//! ```
//!
//! The certificate says that `Sink` only takes its parameter, and that it holds a function. If it
//! said that `Sink` only gives its parameter, the place of `a` in `send` would not be covered.
//!
//! The statements for a whole group are stored before any field is read, so a recursive type is
//! checked against its own statement, in one pass.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{
    BaseType, Class, DataDeclaration, DataId, LevelId, LevelRef, Name, TypeId, TypeShape,
};
use sfun_levels::{Level, Variance};

use crate::checker::{BROKEN, Checker, Fault, Outcome, World};
use crate::notation::{LEFT_OUT, UNREADABLE};
use crate::schemes::Substitution;
use crate::terms::{Atom, Sort, Term};
use crate::types::{Annotated, Head, MISMATCH, Parts, Shape};

const UNCOVERED: Fault = Fault("what it says of this type leaves out one of its fields");

/// A declared type. A certificate may overstate what the type holds, so no rule may accept more
/// programs because one of these claims is larger.
pub(crate) struct Data<'db> {
    pub(crate) class: Option<&'db Class>,
    /// The least and the greatest level of each parameter of a class, which `new` enforces.
    pub(crate) ranges: Vec<[Level; 2]>,
    pub(crate) variances: Vec<Variance>,
    pub(crate) inside: Level,
    pub(crate) holds_function: bool,
    pub(crate) holds_array: bool,
    pub(crate) has_array: bool,
    /// The level of the value that holds a field, and then a level and a type for each parameter.
    atoms: Range<Atom>,
    /// The types of each constructor's fields. A record has one such list.
    pub(crate) fields: Rc<[Vec<Annotated>]>,
    /// For each named field, its index in that list.
    pub(crate) places: FxHashMap<Name, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Held,
    InFunction,
    Result,
}

/// The variables of the type that is being read.
struct Scope<'a> {
    has_array: bool,
    holder: Atom,
    parameters: FxHashMap<&'a Name, usize>,
}

impl Scope<'_> {
    /// The level variable and the type variable of `parameter`.
    fn atoms(&self, parameter: &Name) -> Outcome<[Atom; 2]> {
        let index = self.parameters.get(parameter).ok_or(BROKEN)?;
        Ok([1, 2].map(|offset| Atom(self.holder.0 + 2 * index + offset)))
    }
}

impl World<'_> {
    pub(crate) fn data_of(&self, value: Annotated) -> Outcome<DataId> {
        if let Head::Data(data) = self.shape(value.ty).head { Ok(data) } else { Err(MISMATCH) }
    }

    /// The substitution that turns the declared types of fields into their types in `holder`.
    pub(crate) fn arguments_of(&mut self, holder: Annotated) -> Outcome<Substitution> {
        let atoms = self.data[&self.data_of(holder)?].atoms.clone();
        let (mut by, Shape { parts, .. }) =
            (Substitution::of(atoms.clone()), self.shape(holder.ty).clone());
        self.budget.spend(parts.len())?;
        by.levels.insert(atoms.start, holder.level);
        for (argument, first) in parts.into_iter().zip((atoms.start.0 + 1..).step_by(2)) {
            by.levels.insert(Atom(first), argument.level);
            by.set_type(self, Atom(first + 1), argument.ty);
        }
        Ok(by)
    }
}

impl Checker<'_, '_> {
    pub(crate) fn type_group(&mut self) -> Outcome {
        let (item, body) = (self.item, self.body);
        let all = || {
            body.data
                .iter()
                .enumerate()
                .map(|(index, declaration)| (DataId::new(item, index), declaration))
        };
        for (id, declaration) in all() {
            let claim = self.claims.data.get(id.index()).ok_or(LEFT_OUT)?;
            let variances = Vec::from_iter(
                claim.variances.iter().map(|&[gives, takes]| Variance { gives, takes }),
            );
            if variances.len() != declaration.parameters.len()
                || variances.contains(&Variance::default())
            {
                return Err(LEFT_OUT);
            }
            let class = declaration.class.as_deref();
            let hides_state = claim.holds_function
                && claim.holds_array
                && claim.has_array
                && variances.iter().all(|&variance| variance == Variance::BOTH);
            if class.is_some() && !(hides_state && claim.ranges.len() == variances.len()) {
                return Err(UNCOVERED);
            }
            let level = |name: &String| self.world.lattice.level(name).ok_or(UNREADABLE);
            let ranges = claim
                .ranges
                .iter()
                .map(|[low, high]| Ok([level(low)?, level(high)?]))
                .collect::<Outcome<_>>()?;
            let start = self.world.declare(Sort::Level, Vec::new(), false);
            for sort in variances.iter().flat_map(|_| [Sort::Level, Sort::Type]) {
                self.world.declare(sort, Vec::new(), false);
            }
            let named = declaration.fields.iter().filter(|_| declaration.is_record()).flatten();
            let data = Data {
                class,
                ranges,
                variances,
                inside: self.world.lattice.level(&claim.inside).ok_or(UNREADABLE)?,
                holds_function: claim.holds_function,
                holds_array: claim.holds_array,
                has_array: claim.has_array,
                atoms: start..self.world.next_atom(),
                fields: Rc::new([]),
                places: named.map(|field| field.owner.name.clone()).zip(0..).collect(),
            };
            self.world.data.insert(id, data);
            self.world.data_names.entry(declaration.name.name.clone()).or_default().push(id);
        }
        all().try_for_each(|(id, declaration)| self.fields(id, declaration))
    }

    fn fields(&mut self, id: DataId, declaration: &DataDeclaration) -> Outcome {
        self.at = declaration.name.local.into();
        let parameters =
            declaration.parameters.iter().map(|(parameter, _)| &parameter.name).zip(0..).collect();
        let scope = Scope {
            has_array: self.world.data[&id].has_array,
            holder: self.world.data[&id].atoms.start,
            parameters,
        };
        let mut fields = Vec::new();
        for declared in Some(declaration)
            .filter(|declaration| !declaration.is_malformed)
            .ok_or(BROKEN)?
            .fields
            .iter()
        {
            let types =
                declared.iter().map(|field| self.field_type(field.ty, Position::Held, &scope));
            fields.push(types.collect::<Outcome<Vec<_>>>()?);
        }
        for &field in fields.iter().flatten() {
            self.world.for_each_place(field, Variance::GIVES, |world, place, variance| {
                is_covered(world, &world.data[&id], place, variance).then_some(()).ok_or(UNCOVERED)
            })?;
        }
        self.world.data.entry(id).and_modify(|data| data.fields = fields.into());
        Ok(())
    }

    fn field_type(
        &mut self,
        id: TypeId,
        position: Position,
        scope: &Scope<'_>,
    ) -> Outcome<Annotated> {
        let written = &self.body.types[id];
        let inner = if position == Position::Held { position } else { Position::InFunction };
        let ty = match written.shape {
            TypeShape::Function { parameter, effect, result } => {
                let parameter = self.field_type(parameter, Position::InFunction, scope)?;
                let effect = effect
                    .map(|level| self.field_level(level, scope))
                    .transpose()?
                    .unwrap_or(self.world.top());
                let result = self.field_type(result, Position::Result, scope)?;
                self.world.function(parameter, effect, result).ty
            }
            ref shape => {
                let head = self.head_of(shape, |name| Ok(scope.atoms(name)?[1]))?;
                let is_array = head.is_array()
                    || matches!(head, Head::Data(held) if self.world.data.get(&held).is_none_or(|data| data.has_array));
                if is_array && position == Position::Held && !scope.has_array {
                    return Err(UNCOVERED);
                }
                let parts: Parts = shape
                    .parts()
                    .into_iter()
                    .map(|part| self.field_type(part, inner, scope))
                    .collect::<Outcome<_>>()?;
                self.world.make(head, &parts).ty
            }
        };
        Ok(ty.at(match (written.level, &written.shape, position) {
            (Some(level), ..) => self.field_level(level, scope)?,
            (None, TypeShape::Variable(name), _) => self.world.variable(scope.atoms(name)?[0]),
            (None, _, Position::Held) => self.world.variable(scope.holder),
            (None, TypeShape::Base(BaseType::Unit), _)
            | (None, TypeShape::Function { .. }, Position::Result) => Term::BOTTOM,
            _ => return Err(BROKEN),
        }))
    }

    fn field_level(&mut self, at: LevelId, scope: &Scope<'_>) -> Outcome<Term> {
        match &self.body.levels[at] {
            LevelRef::Variable(name) => Ok(self.world.variable(scope.atoms(name)?[0])),
            _ => Ok(self.world.constant(self.named_level(at)?)),
        }
    }
}

/// Whether what is claimed of `data` accounts for a place in one of its fields.
fn is_covered(world: &World<'_>, data: &Data<'_>, place: Annotated, variance: Variance) -> bool {
    let claimed = |atom: Atom| {
        (atom.0 - data.atoms.start.0)
            .checked_sub(1)
            .map_or(Variance::GIVES, |offset| data.variances[offset / 2])
    };
    let (inside, holds_function, holds_array) = match world.shape(place.ty).head {
        Head::Data(held) => (
            world.data[&held].inside,
            world.data[&held].holds_function,
            world.data[&held].holds_array,
        ),
        head => (Level::BOTTOM, head == Head::Function, head.is_array()),
    };
    world.atoms_at(place).all(|atom| claimed(atom).or(variance) == claimed(atom))
        && world
            .lattice
            .leq(world.lattice.join(inside, world.parts_of(place.level).level), data.inside)
        && holds_function <= data.holds_function
        && holds_array <= data.holds_array
}

impl Checker<'_, '_> {
    /// The head of a written type. `variable` resolves the name of a type variable.
    pub(crate) fn head_of(
        &mut self,
        shape: &TypeShape,
        variable: impl FnOnce(&Name) -> Outcome<Atom>,
    ) -> Outcome<Head> {
        Ok(match *shape {
            TypeShape::Missing => return Err(BROKEN),
            TypeShape::Base(base) => Head::Base(base),
            TypeShape::Variable(ref name) => Head::Variable(variable(name)?),
            TypeShape::List(_) => Head::List,
            TypeShape::Array(_) => Head::Array,
            TypeShape::Split { .. } => self.written_split(shape)?,
            TypeShape::Pair(..) => Head::Pair,
            TypeShape::Function { .. } => Head::Function,
            TypeShape::Data { data, .. } => Head::Data(data),
            TypeShape::Level => Head::Level,
        })
    }
}
