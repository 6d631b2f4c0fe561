//! Draws type declarations, and values of those types.

use super::Generator;
use crate::data::{DataType, Form, Mark, Written};
use crate::program::Expr;
use crate::types::Type;

impl Generator<'_, '_> {
    pub(super) fn declare_type(&mut self) {
        let (id, is_record) = (self.types.len(), self.tape.one_in(2));
        let mut constructors = Vec::new();
        for _ in 0..=if is_record { 0 } else { self.tape.below(3) } {
            let count = self.tape.below(3) + usize::from(is_record);
            constructors.push((0..count).map(|_| self.written(1, false)).collect::<Vec<_>>());
        }
        let parts = || constructors.iter().flatten().flat_map(Written::all_parts);
        let has_level =
            parts().flat_map(Written::marks).any(|mark| matches!(mark, Mark::Parameter));
        let holds_function = parts().any(|part| match part.form {
            Form::Data(held, ..) => self.types[held].holds_function,
            ref other => matches!(other, Form::Function(..)),
        });
        let holds_array = parts().any(|part| match part.form {
            Form::Data(held, ..) => self.types[held].holds_array,
            ref other => matches!(other, Form::Array(_)),
        });
        if constructors.len() > 1 && self.tape.one_in(2) {
            let argument = Written { form: Form::Parameter, mark: None }.into();
            let form = Form::Data(id, argument, has_level.then_some(Mark::Parameter));
            let mark = self.tape.one_in(4).then(|| Mark::Level(self.level()));
            constructors[1].push(Written { form, mark });
        }
        self.types.push(DataType {
            id,
            is_record,
            constructors,
            has_level,
            holds_function,
            holds_array,
        });
    }

    fn mark(&mut self) -> Mark {
        if self.tape.one_in(2) { Mark::Parameter } else { Mark::Level(self.level()) }
    }

    fn written(&mut self, depth: usize, needs_marks: bool) -> Written {
        let form = match self.tape.below(if depth == 0 { 4 } else { 10 }) {
            0 => Form::Int,
            1 => Form::Bool,
            2 | 3 => Form::Parameter,
            4 | 5 if self.has_state => Form::Array(self.written(0, true).into()),
            4 | 5 => Form::List(self.written(0, needs_marks).into()),
            6 => {
                Form::Pair(self.written(0, needs_marks).into(), self.written(0, needs_marks).into())
            }
            7 if let Some(data) = self.some_type(false) => {
                let argument =
                    self.written(0, needs_marks || data.holds_function || data.holds_array).into();
                Form::Data(data.id, argument, data.has_level.then(|| self.mark()))
            }
            _ => {
                let effect = (!self.tape.one_in(3)).then(|| self.mark());
                Form::Function(self.written(0, true).into(), effect, self.written(0, true).into())
            }
        };
        let is_marked = match form {
            Form::Parameter => self.tape.one_in(6),
            _ => needs_marks || self.tape.one_in(2),
        };
        Written { form, mark: is_marked.then(|| self.mark()) }
    }

    pub(super) fn some_type(&mut self, is_data: bool) -> Option<DataType> {
        let types: Vec<_> = self.types.iter().filter(|it| !is_data || !it.holds_function).collect();
        (!types.is_empty()).then(|| self.tape.pick(&types).clone())
    }

    /// The types of the fields of one constructor.
    pub(super) fn fields(&self, id: usize, constructor: usize, argument: &Type) -> Vec<Type> {
        let fields = self.types[id].constructors[constructor].iter();
        fields.map(|field| field.plain(argument, &self.types)).collect()
    }

    pub(super) fn construct_data(
        &mut self,
        ty: &Type,
        id: usize,
        argument: &Type,
        depth: usize,
    ) -> Expr {
        let index = if depth == 0 { 0 } else { self.tape.below(self.types[id].constructors.len()) };
        let (fields, inner) = (self.fields(id, index, argument), depth.saturating_sub(1));
        if !self.types[id].is_record {
            return fields
                .iter()
                .fold(Expr::Constructor(id, index), |it, ty| it.to(self.expr(ty, inner)));
        }
        let mut given: Vec<usize> = (0..fields.len()).collect();
        given.rotate_left(self.tape.below(fields.len()));
        let original = (depth > 0 && self.tape.one_in(3)).then(|| {
            given.truncate(1 + self.tape.below(fields.len()));
            self.using_a_name(ty, inner).into()
        });
        Expr::Record(
            id,
            original,
            given.into_iter().map(|it| (it, self.expr(&fields[it], inner))).collect(),
        )
    }
}
