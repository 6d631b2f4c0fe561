//! Compiles classes. Stack inspection needs no stack: each call hands on the permissions that it
//! has.

use sfun_hir::{Class, DataId, ExprId, FieldId, Permission};
use sfun_infer::item_analysis;

use super::{Compiler, Open};
use crate::code::{Access, Op};
use crate::layout::Layout;
use crate::value::Value;

impl Compiler<'_, '_> {
    pub(super) fn class(&mut self, class: &Class) {
        let parent = class.parent.as_ref().map(|it| self.layouts.of_record(it.class));
        let methods = class
            .methods
            .iter()
            .filter_map(|it| Some((it.name.name.clone(), self.method(it.binding)?)))
            .collect();
        let layout = self.layouts.of_record(class.id) as usize;
        self.layouts.all[layout] = Layout::Class { parent, methods };
    }

    /// A function from the caller's permissions to the method.
    fn method(&mut self, binding: usize) -> Option<u32> {
        let (name, value) = (self.body.bindings[binding].name, self.body.bindings[binding].value?);
        self.binding = Some(binding);
        self.open.push(Open::default());
        let permissions = Access::Local(self.reserve());
        self.current().visible.insert(name, permissions);
        self.expr(value, false);
        self.emit(Op::Return, value);
        self.functions.extend(self.open.pop().map(|it| it.function));
        Some(self.functions.len() as u32 - 1)
    }

    pub(super) fn object(
        &mut self,
        class: DataId,
        parent: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Op {
        parent.into_iter().chain(fields.iter().map(|it| it.1)).for_each(|it| self.expr(it, false));
        Op::Object {
            layout: self.layouts.of_record(class),
            fields: fields.len(),
            has_parent: parent.is_some(),
        }
    }

    pub(super) fn create(&mut self, id: ExprId, class: DataId) -> Op {
        let constructor = class.class(self.db).map_or(0, |it| it.constructor);
        self.emit(
            Op::Load(Access::Global(self.first_globals[&class.item(self.db)] + constructor)),
            id,
        );
        self.emit(Op::Constant(Value::Unit), id);
        Op::Call
    }

    /// What gives the field or the method `name` of the operand.
    pub(super) fn member(&mut self, id: ExprId, name: FieldId) -> Op {
        if item_analysis(self.db, self.item).method(name).is_none() {
            let (data, index) = self.field(name);
            if !data.is_class(self.db) {
                return Op::Part(index);
            }
            self.push_place(id, name);
            return Op::ReadCell;
        }
        let receiver = Access::Local(self.store(id));
        self.emit(Op::Load(receiver), id);
        self.emit(Op::Method(self.body.fields[name].name.clone()), id);
        let rights = self.body.rights.get(&id).cloned().unwrap_or_default();
        let class = self.binding.and_then(|it| self.body.owner_of(it)).filter(|_| rights.inherits);
        let (kept, added) =
            (self.numbers(class.map_or(&[], |it| &it.0.grants)), self.numbers(&rights.enabled));
        self.permissions_of_caller(id);
        for op in [Op::Permissions(kept, added), Op::Call, Op::Load(receiver)] {
            self.emit(op, id);
        }
        Op::Call
    }

    /// The index of a field among all that its object has.
    pub(super) fn push_place(&mut self, at: ExprId, name: FieldId) {
        let (class, index) = self.field(name);
        let inherited: usize = class
            .ancestors(self.db)
            .skip(1)
            .map(|it| it.id.declaration(self.db).fields[0].len())
            .sum();
        self.emit(Op::Constant(Value::Int((inherited + index) as i64)), at);
    }

    pub(super) fn permissions_of_caller(&mut self, at: ExprId) {
        let given = self.binding.map(|it| Op::Load(self.access(self.body.bindings[it].name)));
        self.emit(given.unwrap_or(Op::Constant(Value::Nil)), at);
    }

    fn numbers(&mut self, permissions: &[Permission]) -> Vec<i64> {
        permissions.iter().map(|&it| self.layouts.of_record(it).into()).collect()
    }
}
