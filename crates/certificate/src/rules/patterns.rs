//! Patterns and `match`. A pattern that can fail is a condition on its value. Any other pattern
//! passes the value's level on to the parts.

use sfun_dataflow::State;
use sfun_hir::{Arm, ExprId, Literal, Pattern, PatternId};

use super::Local;
use crate::checker::{BROKEN, Checker, Outcome};
use crate::terms::Term;
use crate::types::{Annotated, Head};

impl Checker<'_, '_> {
    pub(super) fn match_with(
        &mut self,
        id: ExprId,
        subject: ExprId,
        arms: &[Arm],
    ) -> Outcome<Annotated> {
        let matched = self.expr(subject)?;
        let (outer, before) = (self.frame().guards.len(), self.env.state.clone());
        let (mut all_tests, mut values, mut after) =
            (Term::BOTTOM, Vec::new(), State::unreachable());
        for &Arm { pattern, body } in arms {
            let mut tests = Vec::new();
            self.pattern(pattern, matched, &mut tests)?;
            let tested = self.world.join(tests)?;
            self.record(|typing| &mut typing.tests, pattern, tested);
            all_tests = self.world.join([all_tests, tested])?;
            self.enter_guarded(all_tests)?;
            values.push(self.expr(body)?);
            self.leave_guarded(outer);
            self.merge_state(&after)?;
            after = std::mem::replace(&mut self.env.state, before.clone());
        }
        self.env.state = Some(after).filter(State::is_reachable).ok_or(BROKEN)?;
        let any = self.one_of(id, values)?;
        self.world.raised(any, &[all_tests])
    }

    /// For a parameter or a `let`, where no condition would account for a test.
    pub(super) fn sole_pattern(&mut self, id: PatternId, value: Annotated) -> Outcome {
        let mut tests = Vec::new();
        self.pattern(id, value, &mut tests)?;
        if tests.is_empty() { Ok(()) } else { Err(BROKEN) }
    }

    fn pattern(&mut self, id: PatternId, value: Annotated, tests: &mut Vec<Term>) -> Outcome {
        let mut can_fail = true;
        let parts: Vec<(PatternId, Annotated)> = match self.body.patterns[id] {
            Pattern::Missing(_) => return Err(BROKEN),
            Pattern::Wildcard => return Ok(()),
            Pattern::Name(name) => {
                let value = self.body.locals[name]
                    .ty
                    .map_or(Ok(value), |ty| self.annotated(name, ty, value))?;
                self.bind(name, Local::Plain(value));
                return Ok(());
            }
            Pattern::Literal(ref literal) => {
                can_fail = *literal != Literal::Unit;
                self.world.expect(value.ty, Head::Base(literal.ty())).map(|_| Vec::new())?
            }
            Pattern::Pair(first, second) => {
                can_fail = false;
                [first, second].into_iter().zip(self.world.expect(value.ty, Head::Pair)?).collect()
            }
            Pattern::List(ref items) => {
                let item = self.world.expect(value.ty, Head::List)?[0];
                items.iter().map(|&pattern| (pattern, item)).collect()
            }
            Pattern::Cons(ref arguments) => {
                let [head, tail] = arguments[..] else { return Err(BROKEN) };
                vec![(head, self.world.expect(value.ty, Head::List)?[0]), (tail, value)]
            }
            Pattern::Constructor { constructor, qualifier: _, ref arguments } => {
                let fields = Some(self.arguments(value, constructor)?)
                    .filter(|fields| fields.len() == arguments.len())
                    .ok_or(BROKEN)?;
                can_fail = self.world.data[&constructor.data].fields.len() > 1;
                arguments.iter().copied().zip(fields).collect()
            }
            Pattern::Record { record: _, ref fields } => {
                can_fail = false;
                fields
                    .iter()
                    .map(|&(field, pattern)| Ok((pattern, self.field(value, field)?)))
                    .collect::<Outcome<_>>()?
            }
        };
        tests.extend(can_fail.then_some(value.level));
        parts.into_iter().try_for_each(|(pattern, part)| {
            let part = if can_fail { part } else { self.world.raised(part, &[value.level])? };
            self.pattern(pattern, part, tests)
        })
    }
}
