//! Compiles records and patterns.

use sfun_hir::{Arm, DataId, ExprId, FieldId, Pattern, PatternId};
use sfun_infer::item_analysis;

use super::Compiler;
use crate::code::{Access, Op, Test};
use crate::value::Value;

impl Compiler<'_, '_> {
    pub(super) fn field(&self, field: FieldId) -> (DataId, usize) {
        item_analysis(self.db, self.item).field(field).expect("the program has no type errors")
    }

    /// Compiles the operands, and returns what makes a record of them.
    pub(super) fn record(&mut self, original: Option<ExprId>, fields: &[(FieldId, ExprId)]) -> Op {
        original
            .into_iter()
            .chain(fields.iter().map(|it| it.1))
            .for_each(|it| self.expr(it, false));
        let indices = fields.iter().map(|it| self.field(it.0).1).collect();
        let (record, _) = self.field(fields[0].0);
        match original {
            Some(_) => Op::Update(indices),
            None => Op::Construct(self.layouts.of_record(record), indices),
        }
    }

    /// Some arm fits every value, so the tests of the last one never fail.
    pub(super) fn match_with(&mut self, subject: ExprId, arms: &[Arm], is_tail: bool) {
        self.expr(subject, false);
        let slot = self.store(subject);
        let mut exits = Vec::new();
        for arm in arms {
            let tests = self.pattern(arm.pattern, slot, subject);
            self.expr(arm.body, is_tail);
            exits.push(self.emit(Op::Jump(0), arm.body));
            tests.into_iter().for_each(|test| self.land(test));
            self.current().used = slot + 1;
        }
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    /// Binds the names of a pattern for the value in `slot`. Returns the addresses of its tests.
    pub(super) fn pattern(&mut self, id: PatternId, slot: usize, at: ExprId) -> Vec<usize> {
        let mut tests = Vec::new();
        let mut pending = vec![(id, slot)];
        while let Some((id, mut slot)) = pending.pop() {
            let mut test =
                |this: &mut Self, slot, test| tests.push(this.emit(Op::Test(slot, test, 0), at));
            let pattern = &self.body.patterns[id];
            match pattern {
                Pattern::Name(name) => {
                    _ = self.current().visible.insert(*name, Access::Local(slot))
                }
                Pattern::Literal(literal) => {
                    test(self, slot, Test::Equals(Value::literal(literal)))
                }
                Pattern::Cons(_) => test(self, slot, Test::IsCons),
                Pattern::Constructor { constructor, .. } => {
                    let layout = self.layouts.of(*constructor);
                    test(self, slot, Test::HasLayout(layout));
                }
                Pattern::List(items) => {
                    for &item in items {
                        test(self, slot, Test::IsCons);
                        pending.push((item, self.part(slot, 0, at)));
                        slot = self.part(slot, 1, at);
                    }
                    test(self, slot, Test::Equals(Value::Nil));
                    continue;
                }
                Pattern::Record { fields, .. } => {
                    for &(field, pattern) in fields {
                        pending.push((pattern, self.part(slot, self.field(field).1, at)));
                    }
                    continue;
                }
                Pattern::Missing(_) | Pattern::Wildcard | Pattern::Pair(..) => {}
            }
            let mut index = 0;
            pattern.for_each_part(|part| {
                if self.body.patterns[part] != Pattern::Wildcard {
                    pending.push((part, self.part(slot, index, at)));
                }
                index += 1;
            });
        }
        tests
    }

    /// Copies a part of the value in `slot` to a slot of its own.
    fn part(&mut self, slot: usize, index: usize, at: ExprId) -> usize {
        self.emit(Op::Load(Access::Local(slot)), at);
        self.emit(Op::Part(index), at);
        self.store(at)
    }
}
