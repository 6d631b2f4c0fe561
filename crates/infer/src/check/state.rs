//! Variables, loops and arrays (Hristova et al., Fig. 2).
//!
//! A write must be to a place that is at least as secret as all that decides it:
//!
//! ```text
//! if c then a.[i] := v      level(v), level(c), level(i) and level(a) all flow to the cells of `a`
//! ```
//!
//! Unless its type names a level, a local `var` has a level for each of its *versions*, which
//! `control/versions.rs` finds. So it can be secret at one point and public at the next. Each
//! version has a type of its own too, so the same holds for the items of a list in the variable.
//!
//! **Invariant.** Every write constrains its place by the value and by the program counter. For a
//! local, only the conditions entered since its declaration count.

use rustc_hash::FxHashMap;
use sfun_hir::{BaseType, Expr, ExprId, LevelRef, LocalId, LocalKind, TypeId, TypeRef, TypeShape};
use sfun_lattice::{Level, Var};

use crate::Outcome;
use crate::check::Checker;
use crate::control::program_counter::Context;
use crate::control::versions::{History, Step, Versions};
use crate::head::Slot;
use crate::result::errors::{Expectation, TypeError};
use crate::result::provenance::{Origin, ReachedCells};
use crate::result::reason::{Reason, Rule};
use crate::result::typed::LocalType;
use crate::scheme::instantiate::Use;
use crate::solver::relation::Relation;
use crate::solver::types::{Annotated, Ty};

/// The local `var`s of a body.
pub(super) struct Variables {
    versions: Versions,
    declared: FxHashMap<LocalId, Variable>,
    /// The type of each version, for the variables whose inner levels can change.
    types: Vec<Ty>,
}

impl Variables {
    pub(super) fn new(versions: Versions) -> Variables {
        Variables { versions, declared: FxHashMap::default(), types: Vec::new() }
    }

    fn type_of(&self, variable: Variable, version: usize) -> Ty {
        variable.first_type.map_or(variable.ty, |first| self.types[first + version])
    }
}

#[derive(Clone, Copy)]
struct Variable {
    /// The type of its first version.
    ty: Ty,
    /// Where the types of its versions start in `Variables::types`, unless all have `ty`.
    first_type: Option<usize>,
    level: Storage,
    /// The program counter at its declaration.
    context: Context,
}

/// Where the level of a local `var` comes from.
#[derive(Clone, Copy)]
enum Storage {
    /// The level that its type names, as in `var n :: Int^Low`. Each read and write gets a variable
    /// of its own for that level, so that every wrong write is reported.
    Declared(Level, Reason),
    /// One level variable for the whole life of the `var`.
    Single(Var),
    /// A level variable for each version. They are consecutive, and this is the first.
    Versions(Var),
}

fn reason_for(step: &Step, variable: LocalId) -> Reason {
    step.round_of.map_or(Rule::Alias.at(variable), |repeated| Rule::NextRound.at(repeated))
}

impl Checker<'_> {
    /// [T-Var]
    pub(super) fn declare(
        &mut self,
        name: LocalId,
        ty: Option<TypeId>,
        value: ExprId,
    ) -> Outcome<()> {
        let errors_before = self.findings.errors.len();
        let declared = ty.map(|ty| self.annotation(name, ty, false)).transpose()?;
        let given = match declared {
            Some(declared) => self.expr_expecting(value, declared.ty)?,
            None => self.expr(value)?,
        };
        let outer_level = ty.and_then(|ty| self.env.body.types[ty].level);
        let named =
            outer_level.filter(|&at| matches!(self.env.body.levels[at], LevelRef::Named(_)));
        let history = self.variables.versions.take_history(name).filter(|_| outer_level.is_none());
        let level = match (named.and_then(|at| Some((self.named_level(at)?, at))), &history) {
            (Some((level, at)), _) => Storage::Declared(level, Rule::Annotated(name).at(at)),
            (None, Some(history)) => {
                let first = self.solver.fresh_levels(history.count);
                for step in &history.steps {
                    self.flow(first.plus(step.from), first.plus(step.to), reason_for(step, name));
                }
                Storage::Versions(first)
            }
            (None, None) => Storage::Single(
                declared.map_or_else(|| self.solver.fresh_level(), |declared| declared.level),
            ),
        };
        let (own_type, fits) = match ty.zip(declared) {
            Some((ty, declared)) => (
                declared.ty,
                self.expect(value, given.ty, declared.ty, Expectation::Annotation(ty))?,
            ),
            None => (self.related_type(value, given.ty, self.if_run(Relation::Subtype))?, true),
        };
        let first_type = match history.filter(|_| ty.is_none_or(|ty| self.is_plain(ty))) {
            Some(history) => self.types_of_versions(name, own_type, &history)?,
            None => None,
        };
        let variable = Variable { ty: own_type, first_type, level, context: self.pc.save() };
        let place = self.level_to_write(variable, 0);
        if fits {
            self.flow(given.level, place, Rule::Initial.at(value));
        }
        // After `var n = 1 + "a"`, nothing is known of `n`. It stays unbound, and so fits every
        // use.
        if ty.is_none() && self.findings.errors.len() > errors_before {
            return Ok(());
        }
        let shown = Annotated { ty: variable.ty, level: self.level_to_read(variable, 0) };
        self.typed.locals.insert(name, LocalType::Variable(shown));
        self.variables.declared.insert(name, variable);
        // A `var` that a closure captures can outlive this call, so it is a cell, as those of an
        // array are.
        if self.env.body.locals[name].kind == LocalKind::Captured {
            self.cells.add_holding(shown);
            self.cells.note_allocating_step();
        }
        Ok(())
    }

    /// Whether the written type `ty` says nothing of levels. An arrow says what the function
    /// writes, and a type variable stands for one type with all its levels.
    fn is_plain(&self, ty: TypeId) -> bool {
        let TypeRef { shape, level } = &self.env.body.types[ty];
        level.is_none_or(|level| self.env.body.levels[level] == LevelRef::LeftOut)
            && !matches!(shape, TypeShape::Function { .. } | TypeShape::Variable(_))
            && shape.parts().into_iter().all(|part| self.is_plain(part))
    }

    /// Gives each version of the variable `name` a type of the shape of `first`, and makes each
    /// step a subtyping. Returns where those types start, or `None` if no level inside them can
    /// change.
    fn types_of_versions(
        &mut self,
        name: LocalId,
        first: Ty,
        history: &History,
    ) -> Outcome<Option<usize>> {
        if !self.solver.has_subtypes(first) {
            return Ok(None);
        }
        let start = self.variables.types.len();
        self.variables.types.push(first);
        for _ in 1..history.count {
            let version = self.solver.unknown_type();
            self.solver.relate_alike(first, Relation::Alike, version, Rule::Alias.at(name))?;
            self.variables.types.push(version);
        }
        for step in &history.steps {
            let [from, to] =
                [step.from, step.to].map(|version| self.variables.types[start + version]);
            self.solver.relate_alike(from, Relation::Subtype, to, reason_for(step, name))?;
        }
        Ok(Some(start))
    }

    /// The level variable that a read of this version flows out of.
    fn level_to_read(&mut self, variable: Variable, version: usize) -> Var {
        let level = self.level_to_write(variable, version);
        if let Storage::Declared(declared, reason) = variable.level {
            self.flow(declared, level, reason);
        }
        level
    }

    /// The level variable that a write of this version flows into.
    fn level_to_write(&mut self, variable: Variable, version: usize) -> Var {
        match variable.level {
            Storage::Single(level) => level,
            Storage::Versions(first) => first.plus(version),
            Storage::Declared(declared, reason) => {
                let level = self.solver.fresh_level();
                self.flow(level, declared, reason);
                level
            }
        }
    }

    /// [T-Read]
    pub(super) fn read(&mut self, id: ExprId, name: LocalId) -> Annotated {
        let variable = self.variables.declared[&name];
        let version = self.variables.versions.at(id);
        let level = self.level_to_read(variable, version);
        let value = self.solver.annotate(self.variables.type_of(variable, version));
        self.flow(level, value.level, Rule::Variable.at(id));
        self.typed.variable_levels.insert(id, level);
        value
    }

    /// [T-AssignLocal] and [T-AssignCell]
    pub(super) fn assign(
        &mut self,
        id: ExprId,
        target: ExprId,
        value: ExprId,
    ) -> Outcome<Annotated> {
        let mut conditions = vec![self.pc.level()];
        let place = match self.env.body.exprs[target] {
            Expr::Local(name) if let Some(&variable) = self.variables.declared.get(&name) => {
                conditions = self.pc.guards_since(&mut self.solver, variable.context);
                let version = self.variables.versions.at(target);
                // The target is not read. It gets a type for the editor to show.
                let shown = self.read(target, name);
                self.typed.exprs.insert(target, shown);
                Some(Annotated { ty: shown.ty, level: self.level_to_write(variable, version) })
            }
            Expr::Index { array, index } => {
                self.cell(target, array, index, true)?.map(|(cells, array, index)| {
                    // Whoever sees a cell change learns which array and which index were written.
                    self.flow(array, cells.level, Rule::WrittenArray.at(value));
                    self.flow(index, cells.level, Rule::WriteIndex.at(value));
                    let shown = self.solver.annotate(cells.ty);
                    self.flow(cells.level, shown.level, Rule::Cell.at(target));
                    self.typed.exprs.insert(target, shown);
                    cells
                })
            }
            Expr::Field { record, subject, field } => {
                self.field_to_write(target, (subject, record, field), value)?
            }
            _ => self.location(target)?,
        };
        let Some(place) = place else {
            self.expr(value)?;
            return Ok(self.solver.base(BaseType::Unit));
        };
        let given = self.expr_expecting(value, place.ty)?;
        if self.expect(value, given.ty, place.ty, Expectation::Assigned(target))? {
            self.flow(given.level, place.level, Rule::Assigned.at(value));
        }
        for condition in conditions {
            self.flow(condition, place.level, Rule::WriteContext.at(value));
        }
        self.typed.writes.insert(id, place.level);
        Ok(self.solver.base(BaseType::Unit))
    }

    /// [T-AssignGlobal]: the place that `target` means, if it is a top-level `var`. Any other
    /// target is reported, unless an error elsewhere hides what it is.
    fn location(&mut self, target: ExprId) -> Outcome<Option<Annotated>> {
        let errors_before = self.findings.errors.len();
        self.expr(target)?;
        match self.env.body.exprs[target] {
            _ if self.findings.errors.len() > errors_before => return Ok(None),
            Expr::Global(index) => match self.env.globals[index].scheme() {
                Some(scheme) if scheme.is_location => {
                    let used = Use {
                        solver: &mut self.solver,
                        pc: &self.pc,
                        instances: &mut self.provenance.instances,
                        origin: Origin::Global(index),
                        at: target.into(),
                    };
                    return used.instantiate_for_writing(scheme).map(Some);
                }
                Some(_) => {}
                None => return Ok(None),
            },
            // A local `var` that an error in its first value has left unbound.
            Expr::Local(name) if self.env.body.locals[name].kind != LocalKind::Constant => {
                return Ok(None);
            }
            Expr::Missing => return Ok(None),
            _ => {}
        }
        self.report_at(target, TypeError::NotAssignable { at: target });
        Ok(None)
    }

    /// [T-Index]. The length decides whether a cell is read, so the array's own level counts.
    pub(super) fn index(&mut self, id: ExprId, array: ExprId, index: ExprId) -> Outcome<Annotated> {
        let Some((cells, array, index)) = self.cell(id, array, index, false)? else {
            return Ok(self.recovered());
        };
        let value = self.solver.annotate(cells.ty);
        self.flow(cells.level, value.level, Rule::Cell.at(id));
        self.flow(array, value.level, Rule::WhichCell.at(id));
        self.flow(index, value.level, Rule::WhichCell.at(id));
        Ok(value)
    }

    /// Infers both sides of `array.[index]`. Returns the type and level of the cells that `access`
    /// can reach, the level of the array itself, and the level of the index. Returns `None` if
    /// `array` is no array.
    fn cell(
        &mut self,
        access: ExprId,
        array: ExprId,
        index: ExprId,
        is_written: bool,
    ) -> Outcome<Option<(Annotated, Var, Var)>> {
        let given = self.expr(array)?;
        let cells = match self.solver.head(given.ty) {
            Some(Slot::Array) => Some(self.solver.parts(given.ty)[0]),
            // [T-Split]: only the sets of cells that the index can reach count.
            Some(Slot::Split(split, _)) => {
                let parts = self.solver.parts(given.ty);
                let cells = self.solver.annotate(parts[0].ty);
                for part in self.proofs.parts_reached(self.env, access, split) {
                    let reached =
                        self.provenance.reached.alloc(ReachedCells { split, part, is_written });
                    let reason = Rule::Reached(reached).at(access);
                    let [from, to] =
                        if is_written { [cells, parts[part]] } else { [parts[part], cells] };
                    self.solver.spend(4)?;
                    self.flow(from.level, to.level, reason);
                }
                Some(cells)
            }
            _ => {
                let cells = self.solver.unknown();
                let ty = self.solver.make_type(Slot::Array, &[cells]);
                self.expect_shape(array, given.ty, ty, Expectation::Array)?.then_some(cells)
            }
        };
        let index = self.expect_base(index, BaseType::Int, Expectation::Index)?;
        Ok(cells.map(|cells| (cells, given.level, index)))
    }

    /// [T-While]. The condition is inferred under its own guard, since its value decides whether it
    /// is evaluated again: in `while (print 1; n < pin) do … done`, the number of prints reveals
    /// `pin`.
    pub(super) fn repeat(
        &mut self,
        condition: ExprId,
        invariants: &[ExprId],
        body: ExprId,
    ) -> Outcome<Annotated> {
        let outer = self.pc.save();
        let tested = self.solver.fresh_level();
        self.pc.enter_guarded(&mut self.solver, condition, tested);
        let level = self.expect_base(condition, BaseType::Bool, Expectation::Condition)?;
        self.flow(level, tested, Rule::Alias.at(condition));
        for &invariant in invariants {
            self.claim(invariant)?;
        }
        self.expr(body)?;
        self.pc.restore(outer);
        Ok(self.solver.base(BaseType::Unit))
    }
}
