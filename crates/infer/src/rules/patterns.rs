//! Patterns and `match`.
//!
//! A pattern that can fail *tests* its value: that level then acts as a condition. One that cannot
//! fail tests nothing, and hands the level on to its parts instead, as `fst` does.

use sfun_hir::{Arm, Constructor, ExprId, Literal, Pattern, PatternId};
use sfun_lattice::Var;

use super::data::Access;
use crate::analysis::LocalType;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Shape, Ty, Types};
use crate::{Expectation, Rule, TypeError};

impl Inference<'_> {
    /// As [t-if]. An arm runs only if those before it failed, so it depends on their tests too.
    pub(super) fn match_with(&mut self, subject: ExprId, arms: &[Arm]) -> Outcome<Annotated> {
        let matched = self.expr(subject)?;
        let (outer, all_tests, mut result) = (self.context, self.fresh_level(), self.unknown());
        let (mut pattern_has_failed, mut body_has_failed) = (false, false);
        for arm in arms {
            let (tested, reported) = (self.fresh_level(), self.found.errors.len());
            self.pattern(arm.pattern, matched, tested)?;
            // If the subject has the wrong type, every pattern says so.
            if self.found.errors.len() > reported
                && std::mem::replace(&mut pattern_has_failed, true)
            {
                let later = self.found.errors.split_off(reported).into_iter();
                self.found
                    .errors
                    .extend(later.filter(|it| !matches!(it, TypeError::Mismatch { .. })));
            }
            self.flow(tested, all_tests, Rule::Alias.at(subject));
            self.enter_guarded(subject, tested);
            self.expect_like(arm.body, result.ty);
            let value = self.expr(arm.body)?;
            result.ty = self.wide_enough(result.ty, value.ty);
            let why = Expectation::OtherBranch(arms[0].body);
            if self.expect_among(&mut body_has_failed, (arm.body, value.ty), result.ty, why)? {
                self.flow(value.level, result.level, Rule::Branch.at(arm.body));
            }
        }
        self.context = outer;
        self.flow(all_tests, result.level, Rule::Condition.at(subject));
        Ok(if body_has_failed { self.recovered() } else { result })
    }

    /// For a parameter or a `let`. If the pattern tests anything, it misses a case.
    pub(super) fn sole_pattern(&mut self, id: PatternId, value: Annotated) -> Outcome<()> {
        let is_plain = matches!(self.body.patterns[id], Pattern::Name(_) | Pattern::Wildcard);
        let tested = if is_plain { value.level } else { self.fresh_level() };
        self.pattern(id, value, tested)
    }

    /// Binds the names of the pattern. The levels that it tests flow to `tested`. After an error
    /// its names stay unbound, and so fit every use.
    fn pattern(&mut self, id: PatternId, value: Annotated, tested: Var) -> Outcome<()> {
        self.found.patterns.insert(id, value);
        match self.body.patterns[id] {
            Pattern::Missing(_) | Pattern::Wildcard => {}
            Pattern::Name(name) if let Some(ty) = self.body.locals[name].ty => {
                let declared = self.annotation(name, ty, true)?;
                if self.fits(id, value, declared.ty)? {
                    self.flow(value.level, declared.level, Rule::Alias.at(id));
                }
                self.found.locals.insert(name, LocalType::Monomorphic(declared));
            }
            Pattern::Name(name) => {
                _ = self.found.locals.insert(name, LocalType::Monomorphic(value))
            }
            Pattern::Literal(ref literal) => {
                let ty = Types::base(literal.ty());
                if self.fits(id, value, ty)? && *literal != Literal::Unit {
                    self.flow(value.level, tested, Rule::Tested.at(id));
                }
            }
            Pattern::Pair(first, second) => {
                let fresh = Shape::Pair(self.unknown(), self.unknown());
                let Some(shape) = self.shaped_like(id, value, fresh)? else { return Ok(()) };
                for (pattern, held) in
                    [first, second].into_iter().zip(self.found.types.parts(shape))
                {
                    let part = self.annotate(held.ty);
                    self.flow(held.level, part.level, Rule::Held.at(pattern));
                    self.flow(value.level, part.level, Rule::Part.at(pattern));
                    self.pattern(pattern, part, tested)?;
                }
            }
            Pattern::List(ref items) => {
                let Some(item) = self.list_item(id, value, tested)? else { return Ok(()) };
                items.iter().try_for_each(|&pattern| self.pattern(pattern, item, tested))?;
            }
            Pattern::Cons(ref arguments) => {
                if self.has_arguments(id, arguments, 2)
                    && let Some(item) = self.list_item(id, value, tested)?
                {
                    self.pattern(arguments[0], item, tested)?;
                    self.pattern(arguments[1], value, tested)?;
                }
            }
            Pattern::Constructor { constructor, ref arguments, .. } => {
                self.constructor_pattern(id, constructor, arguments, value, tested)?;
            }
            Pattern::Record { record, ref fields } => {
                let names: Vec<_> = fields.iter().map(|field| field.0).collect();
                let holder =
                    self.as_record(id.into(), value, record, &names, Expectation::Pattern)?;
                for &(name, pattern) in fields {
                    if let Some((holder, (_, index))) = holder.as_ref().zip(self.found.field(name))
                    {
                        let part = self.part_of(holder, (0, index), pattern.into(), Rule::Part)?;
                        self.pattern(pattern, part, tested)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn constructor_pattern(
        &mut self,
        id: PatternId,
        constructor: Constructor,
        arguments: &[PatternId],
        value: Annotated,
        tested: Var,
    ) -> Outcome<()> {
        let (data, which) = (self.data(constructor.data), constructor.index as usize);
        if data.is_broken || !self.has_arguments(id, arguments, data.fields[which].len()) {
            return Ok(());
        }
        let holder = self.as_data(id.into(), value, constructor.data, Expectation::Pattern)?;
        let Some(holder) = holder else { return Ok(()) };
        let can_fail = data.constructors.len() > 1;
        if can_fail {
            self.flow(value.level, tested, Rule::Tested.at(id));
        }
        for (index, &pattern) in arguments.iter().enumerate() {
            let part = match can_fail {
                true => self.field_of(
                    &holder,
                    &data.fields[which][index],
                    Access::Read,
                    pattern.into(),
                )?,
                false => self.part_of(&holder, (which, index), pattern.into(), Rule::Part)?,
            };
            self.pattern(pattern, part, tested)?;
        }
        Ok(())
    }

    fn has_arguments(&mut self, at: PatternId, given: &[PatternId], expected: usize) -> bool {
        if given.len() != expected {
            self.found.errors.push(TypeError::PatternArguments {
                at,
                expected,
                given: given.len(),
            });
        }
        given.len() == expected
    }

    /// Tests the structure of a list, and returns its items.
    fn list_item(
        &mut self,
        id: PatternId,
        list: Annotated,
        tested: Var,
    ) -> Outcome<Option<Annotated>> {
        let fresh = Shape::List(self.unknown());
        let Some(Shape::List(item)) = self.shaped_like(id, list, fresh)? else { return Ok(None) };
        self.flow(list.level, tested, Rule::Tested.at(id));
        Ok(Some(item))
    }

    /// The shape of `value`, if it is or can become one like `fresh`.
    fn shaped_like(
        &mut self,
        id: PatternId,
        value: Annotated,
        fresh: Shape,
    ) -> Outcome<Option<Shape>> {
        let known = self.found.types.shape(value.ty);
        if std::mem::discriminant(&known) == std::mem::discriminant(&fresh) {
            return Ok(Some(known));
        }
        let ty = self.found.types.make(fresh);
        Ok(self.fits(id, value, ty)?.then_some(fresh))
    }

    fn fits(&mut self, id: PatternId, value: Annotated, ty: Ty) -> Outcome<bool> {
        self.expect_at(id.into(), value.ty, ty, Expectation::Pattern)
    }
}
