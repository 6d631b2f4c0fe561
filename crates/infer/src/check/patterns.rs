//! Patterns and `match`.
//!
//! ```text
//! match secret with | None => 0 | Some _ => 1     -- tests `secret`: the result is as secret as it is
//! let (a, b) = pair in a                          -- tests nothing: `a` is as secret as `pair`
//! ```
//!
//! A pattern that can fail *tests* its value, whose level then acts as a condition. A pattern that
//! cannot fail hands the level on to its parts instead, as `fst` does.
//!
//! **Invariant.** The level of a value that is taken apart flows to the test or to the parts.

use sfun_hir::{Arm, Constructor, ExprId, Literal, Pattern, PatternId};
use sfun_lattice::Var;

use super::data::Access;
use crate::Outcome;
use crate::check::Checker;
use crate::head::Slot;
use crate::result::errors::{Expectation, TypeError};
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::solver::relation::Relation;
use crate::solver::types::{Annotated, Parts, Ty, Types};

impl Checker<'_> {
    /// [T-Match]. An arm runs only if those before it failed, so it depends on their tests too.
    pub(super) fn match_with(&mut self, subject: ExprId, arms: &[Arm]) -> Outcome<Annotated> {
        let matched = self.expr(subject)?;
        let outer = self.pc.save();
        let all_tests = self.solver.fresh_level();
        let mut result = self.solver.unknown();
        if arms.len() == 1 {
            self.solver.expect_sole_source(result.ty);
        }
        let mut pattern_has_failed = false;
        let mut body_has_failed = false;
        for &Arm { pattern, body } in arms {
            let tested = self.solver.fresh_level();
            let errors_before = self.findings.errors.len();
            self.pattern(pattern, matched, tested)?;
            // If the subject has the wrong type, every pattern mismatches. Only the first is
            // reported.
            if self.findings.errors.len() > errors_before
                && std::mem::replace(&mut pattern_has_failed, true)
            {
                let later = self.findings.errors.split_off(errors_before).into_iter();
                self.findings
                    .errors
                    .extend(later.filter(|error| !matches!(error, TypeError::Mismatch { .. })));
            }
            self.flow(tested, all_tests, Rule::Alias.at(subject));
            // The program counter is restored only after the last arm, so the guards add up.
            self.pc.enter_guarded(&mut self.solver, subject, tested);
            self.expect_like(body, result.ty);
            let value = self.expr(body)?;
            result.ty = self.wide_enough(result.ty, value.ty);
            let why = Expectation::OtherBranch(arms[0].body);
            let (given, relation) = ((body, value.ty), Relation::Subtype);
            if self.expect_among(&mut body_has_failed, given, relation, result.ty, why)? {
                self.flow(value.level, result.level, Rule::Branch.at(body));
            }
        }
        self.pc.restore(outer);
        self.flow(all_tests, result.level, Rule::Condition.at(subject));
        Ok(if body_has_failed { self.recovered() } else { result })
    }

    /// Binds the pattern of a parameter or a `let`. Its tests guard nothing: a pattern that tests
    /// anything here misses a case, which `coverage` reports.
    pub(super) fn sole_pattern(&mut self, id: PatternId, value: Annotated) -> Outcome<()> {
        let is_plain = matches!(self.env.body.patterns[id], Pattern::Name(_) | Pattern::Wildcard);
        let tested = if is_plain { value.level } else { self.solver.fresh_level() };
        self.pattern(id, value, tested)
    }

    /// Binds the names of the pattern. The levels that it tests flow to `tested`. After an error
    /// its names stay unbound, and so fit every use.
    fn pattern(&mut self, id: PatternId, value: Annotated, tested: Var) -> Outcome<()> {
        self.typed.patterns.insert(id, value);
        match self.env.body.patterns[id] {
            // [P-Any]
            Pattern::Missing(_) | Pattern::Wildcard => {}
            // [P-Name]
            Pattern::Name(name) if let Some(ty) = self.env.body.locals[name].ty => {
                let declared = self.annotation(name, ty, true)?;
                if self.expect(id, value.ty, declared.ty, Expectation::Pattern)? {
                    self.flow(value.level, declared.level, Rule::Alias.at(id));
                }
                self.typed.locals.insert(name, LocalType::Monomorphic(declared));
            }
            Pattern::Name(name) => {
                _ = self.typed.locals.insert(name, LocalType::Monomorphic(value))
            }
            // [P-Literal]
            Pattern::Literal(ref literal) => {
                let ty = Types::base(literal.ty());
                // `()` always matches, so it tests nothing.
                if self.fits(id, value, ty)? && *literal != Literal::Unit {
                    self.flow(value.level, tested, Rule::Tested.at(id));
                }
            }
            // [P-Pair]
            Pattern::Pair(first, second) => {
                let Some(parts) = self.parts_of(id, value, Slot::Pair)? else { return Ok(()) };
                for (pattern, held) in [first, second].into_iter().zip(parts) {
                    let part = self.solver.annotate(held.ty);
                    self.flow(held.level, part.level, Rule::Held.at(pattern));
                    self.flow(value.level, part.level, Rule::Part.at(pattern));
                    self.pattern(pattern, part, tested)?;
                }
            }
            // [P-List]
            Pattern::List(ref items) => {
                let Some(item) = self.list_item(id, value, tested)? else { return Ok(()) };
                items.iter().try_for_each(|&pattern| self.pattern(pattern, item, tested))?;
            }
            // [P-Cons]
            Pattern::Cons(ref arguments) => {
                if self.has_arguments(id, arguments, 2)
                    && let Some(item) = self.list_item(id, value, tested)?
                {
                    self.pattern(arguments[0], item, tested)?;
                    self.pattern(arguments[1], value, tested)?;
                }
            }
            // [P-Constructor]
            Pattern::Constructor { constructor, qualifier: _, ref arguments } => {
                self.constructor_pattern(id, constructor, arguments, value, tested)?;
            }
            // [P-Record]
            Pattern::Record { record, ref fields } => {
                let names: Vec<_> = fields.iter().map(|&(name, _)| name).collect();
                let holder =
                    self.as_record(id.into(), value, record, &names, Expectation::Pattern)?;
                for &(name, pattern) in fields {
                    if let Some((holder, (_, index))) = holder.as_ref().zip(self.typed.field(name))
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
        let data = self.env.data(constructor.data);
        let which = constructor.index as usize;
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

    /// Whether a constructor pattern has the `expected` number of arguments. Reports it if not.
    fn has_arguments(&mut self, at: PatternId, given: &[PatternId], expected: usize) -> bool {
        if given.len() != expected {
            self.findings.errors.push(TypeError::PatternArguments {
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
        let Some(parts) = self.parts_of(id, list, Slot::List)? else { return Ok(None) };
        self.flow(list.level, tested, Rule::Tested.at(id));
        Ok(Some(parts[0]))
    }

    /// The parts of `value`, if its type has this `head` or can be given it.
    fn parts_of(&mut self, id: PatternId, value: Annotated, head: Slot) -> Outcome<Option<Parts>> {
        if let Some(parts) = self.solver.parts_under(head, value.ty) {
            return Ok(Some(parts));
        }
        let parts = self.solver.unknown_parts(head);
        let ty = self.solver.make_type(head, &parts);
        Ok(self.fits(id, value, ty)?.then_some(parts))
    }

    fn fits(&mut self, id: PatternId, value: Annotated, ty: Ty) -> Outcome<bool> {
        self.expect_shape(id, value.ty, ty, Expectation::Pattern)
    }
}
