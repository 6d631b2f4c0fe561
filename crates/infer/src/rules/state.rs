//! Variables, loops and arrays. Tags such as `[ASSIGN]` name the rules of Hristova's Fig. 2.

use sfun_hir::{BaseType, Expr, ExprId, LevelRef, LocalId, LocalKind, TypeId};
use sfun_lattice::{Level, Var};

use crate::analysis::LocalType;
use crate::context::Context;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Shape, Ty};
use crate::{Expectation, ReachedCells, Reason, Rule, TypeError};

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    ty: Ty,
    level: Storage,
    /// That of its declaration.
    context: Context,
}

#[derive(Clone, Copy)]
enum Storage {
    /// The level that its type names. Each use copies that, so each wrong one is reported.
    Declared(Level, Reason),
    Single(Var),
    /// The first of its consecutive versions.
    Versions(Var),
}

impl Inference<'_> {
    /// [LETID]
    pub(super) fn declare(
        &mut self,
        name: LocalId,
        ty: Option<TypeId>,
        value: ExprId,
    ) -> Outcome<()> {
        let errors_before = self.found.errors.len();
        let declared = ty.map(|ty| self.annotation(name, ty, false)).transpose()?;
        let given = match declared {
            Some(declared) => self.expr_expecting(value, declared.ty)?,
            None => self.expr(value)?,
        };
        let mark = ty.and_then(|ty| self.body.types[ty].level);
        let named = mark.filter(|&it| matches!(self.body.levels[it], LevelRef::Named(_)));
        let history = self.versions.histories.remove(&name).filter(|_| mark.is_none());
        let level = match (named.and_then(|at| Some((self.named_level(at)?, at))), history) {
            (Some((level, at)), _) => Storage::Declared(level, Rule::Annotated(name).at(at)),
            (None, Some(history)) => {
                let first = self.found.graph.fresh_run(self.depth, history.count);
                for (from, to, round) in history.steps {
                    let reason = round.map_or(Rule::Alias.at(name), |it| Rule::NextRound.at(it));
                    self.flow(first.plus(from), first.plus(to), reason);
                }
                Storage::Versions(first)
            }
            (None, None) => {
                Storage::Single(declared.map_or_else(|| self.fresh_level(), |it| it.level))
            }
        };
        let variable = Variable { ty: declared.unwrap_or(given).ty, level, context: self.context };
        let fits = match ty {
            Some(ty) => self.expect(value, given.ty, variable.ty, Expectation::Annotation(ty))?,
            None => true,
        };
        let place = self.level_to_write(variable, 0);
        if fits {
            self.flow(given.level, place, Rule::Initial.at(value));
        }
        // Without a type, a name whose first value is ill-typed stays unbound and fits every use.
        if ty.is_none() && self.found.errors.len() > errors_before {
            return Ok(());
        }
        let shown = Annotated { ty: variable.ty, level: self.level_to_read(variable, 0) };
        self.found.locals.insert(name, LocalType::Variable(shown));
        self.variables.insert(name, variable);
        if self.body.locals[name].kind == LocalKind::Captured {
            self.add_cell(shown);
            self.allocating_steps += 1;
        }
        Ok(())
    }

    fn level_to_read(&mut self, variable: Variable, version: usize) -> Var {
        let level = self.level_to_write(variable, version);
        if let Storage::Declared(declared, reason) = variable.level {
            self.flow(declared, level, reason);
        }
        level
    }

    fn level_to_write(&mut self, variable: Variable, version: usize) -> Var {
        match variable.level {
            Storage::Single(level) => level,
            Storage::Versions(first) => first.plus(version),
            Storage::Declared(declared, reason) => {
                let level = self.fresh_level();
                self.flow(level, declared, reason);
                level
            }
        }
    }

    fn version_at(&self, used: ExprId) -> usize {
        self.versions.at.get(used).copied().unwrap_or(0)
    }

    /// [ID] and [R-VAL]
    pub(super) fn read(&mut self, id: ExprId, name: LocalId) -> Annotated {
        let variable = self.variables[&name];
        let (level, value) =
            (self.level_to_read(variable, self.version_at(id)), self.annotate(variable.ty));
        self.flow(level, value.level, Rule::Variable.at(id));
        self.found.variable_levels.insert(id, level);
        value
    }

    /// [ASSIGN] and [ARRASSIGN]
    pub(super) fn assign(
        &mut self,
        id: ExprId,
        target: ExprId,
        value: ExprId,
    ) -> Outcome<Annotated> {
        let mut conditions = vec![self.context.level];
        let place = match self.body.exprs[target] {
            Expr::Local(name) if let Some(&variable) = self.variables.get(&name) => {
                conditions = self.conditions_since(variable.context);
                let version = self.version_at(target);
                let shown = self.read(target, name);
                self.found.exprs.insert(target, shown);
                Some(Annotated { ty: variable.ty, level: self.level_to_write(variable, version) })
            }
            Expr::Index { array, index } => {
                self.cell(target, array, index, true)?.map(|(cells, array, index)| {
                    self.flow(array, cells.level, Rule::WrittenArray.at(value));
                    self.flow(index, cells.level, Rule::WriteIndex.at(value));
                    let shown = self.annotate(cells.ty);
                    self.flow(cells.level, shown.level, Rule::Cell.at(target));
                    self.found.exprs.insert(target, shown);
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
            return Ok(self.base(BaseType::Unit));
        };
        let given = self.expr_expecting(value, place.ty)?;
        if self.expect(value, given.ty, place.ty, Expectation::Assigned(target))? {
            self.flow(given.level, place.level, Rule::Assigned.at(value));
        }
        conditions
            .into_iter()
            .for_each(|it| self.flow(it, place.level, Rule::WriteContext.at(value)));
        self.found.writes.insert(id, place.level);
        Ok(self.base(BaseType::Unit))
    }

    /// [LOC]. Reports any other `target`, unless an error elsewhere hides what it is.
    fn location(&mut self, target: ExprId) -> Outcome<Option<Annotated>> {
        let errors_before = self.found.errors.len();
        self.expr(target)?;
        match self.body.exprs[target] {
            _ if self.found.errors.len() > errors_before => return Ok(None),
            Expr::Global(index) => match self.globals[index].scheme() {
                Some(scheme) if scheme.is_location => {
                    return self.instantiate_for_writing(index, scheme, target.into()).map(Some);
                }
                Some(_) => {}
                None => return Ok(None),
            },
            Expr::Local(name) if self.body.locals[name].kind != LocalKind::Constant => {
                return Ok(None);
            }
            Expr::Missing => return Ok(None),
            _ => {}
        }
        self.report_at(target, TypeError::NotAssignable { at: target });
        Ok(None)
    }

    /// [ARRACCESS]. The length decides whether a cell is read, so the array's own level counts.
    pub(super) fn index(&mut self, id: ExprId, array: ExprId, index: ExprId) -> Outcome<Annotated> {
        let Some((cells, array, index)) = self.cell(id, array, index, false)? else {
            return Ok(self.recovered());
        };
        let value = self.annotate(cells.ty);
        self.flow(cells.level, value.level, Rule::Cell.at(id));
        self.flow(array, value.level, Rule::WhichCell.at(id));
        self.flow(index, value.level, Rule::WhichCell.at(id));
        Ok(value)
    }

    /// The cells of `array` that `access` can mean, its own level, and that of `index`.
    fn cell(
        &mut self,
        access: ExprId,
        array: ExprId,
        index: ExprId,
        is_written: bool,
    ) -> Outcome<Option<(Annotated, Var, Var)>> {
        let given = self.expr(array)?;
        let cells = match self.found.types.shape(given.ty) {
            Shape::Array(cells) => Some(cells),
            shape @ Shape::Split(split, _) => {
                let parts = self.found.types.parts(shape);
                let cells = self.annotate(parts[0].ty);
                for part in self.parts_reached(access, split) {
                    let reason = Rule::Reached(self.found.reached.alloc(ReachedCells {
                        split,
                        part,
                        is_written,
                    }))
                    .at(access);
                    let [from, to] =
                        if is_written { [cells, parts[part]] } else { [parts[part], cells] };
                    self.budget.spend(4)?;
                    self.flow(from.level, to.level, reason);
                }
                Some(cells)
            }
            _ => {
                let cells = self.unknown();
                let ty = self.found.types.make(Shape::Array(cells));
                self.expect(array, given.ty, ty, Expectation::Array)?.then_some(cells)
            }
        };
        let index = self.expect_base(index, BaseType::Int, Expectation::Index)?;
        Ok(cells.map(|cells| (cells, given.level, index)))
    }

    /// [WHILE]. Whether the condition is evaluated again depends on it too.
    pub(super) fn repeat(
        &mut self,
        condition: ExprId,
        invariants: &[ExprId],
        body: ExprId,
    ) -> Outcome<Annotated> {
        let (outer, tested) = (self.context, self.fresh_level());
        self.enter_guarded(condition, tested);
        let level = self.expect_base(condition, BaseType::Bool, Expectation::Condition)?;
        self.flow(level, tested, Rule::Alias.at(condition));
        invariants.iter().try_for_each(|&it| self.claim(it).map(drop))?;
        self.expr(body)?;
        self.context = outer;
        Ok(self.base(BaseType::Unit))
    }
}
