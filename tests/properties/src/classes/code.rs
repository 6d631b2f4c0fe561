//! The commands and expressions of methods and of `main`.

use super::{Method, PERMISSIONS, Ty, Writer};

pub(super) struct Code<'a, 'b, 'c> {
    writer: &'a mut Writer<'b, 'c>,
    /// The number of the method that this is.
    own: usize,
    names: Vec<(String, Ty)>,
    variables: Vec<(String, Ty)>,
}

impl<'a, 'b, 'c> Code<'a, 'b, 'c> {
    pub(super) fn new(writer: &'a mut Writer<'b, 'c>, own: usize) -> Code<'a, 'b, 'c> {
        Code { writer, own, names: Vec::new(), variables: Vec::new() }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.writer.tape.below(limit)
    }

    fn line(&mut self, text: String) {
        self.writer.lines.push(format!("    {text}"));
    }

    fn variable(&mut self, ty: Ty) -> String {
        let (name, first) = (format!("v{}", self.writer.fresh()), self.plain(ty));
        self.line(format!("var {name} = {first} in"));
        self.names.push((name.clone(), ty));
        self.variables.push((name.clone(), ty));
        name
    }

    pub(super) fn method(mut self, class: usize, method: Method) {
        self.names.extend([("x".to_owned(), Ty::Int), ("self".to_owned(), Ty::Object(class))]);
        self.names.extend(method.object.map(|it| ("o".to_owned(), Ty::Object(it))));
        let result = self.variable(method.result);
        (0..self.below(4)).for_each(|_| self.command());
        let value = match self.below(8) {
            0 => format!(
                "if x > 0 && x < 3 then self.m{} (x - 1){} else {result}",
                method.number,
                if method.object.is_some() { " o" } else { "" }
            ),
            _ => self.value(method.result, 2),
        };
        self.line(format!("{result} := ({value});"));
        self.line(result);
    }

    /// It ends by showing all that it can reach.
    pub(super) fn main(mut self) {
        self.writer.lines.push("main =".to_owned());
        self.variable(Ty::Int);
        for index in 0..self.writer.classes.len() + 3 {
            let class = if index < self.writer.classes.len() {
                index
            } else {
                self.below(self.writer.classes.len())
            };
            match self.below(3) {
                0 => _ = self.variable(Ty::Object(class)),
                _ => {
                    let (name, value) =
                        (format!("a{}", self.writer.fresh()), self.plain(Ty::Object(class)));
                    self.line(format!("let {name} = {value} in"));
                    self.names.push((name, Ty::Object(class)));
                }
            }
        }
        (0..4 + self.below(10)).for_each(|_| self.command());
        for (name, ty) in self.names.clone() {
            let Ty::Object(class) = ty else { continue };
            for (field, _) in
                self.writer.classes[class].fields.clone().into_iter().filter(|it| it.1 == Ty::Int)
            {
                self.line(format!("print {name}.f{field};"));
            }
            for method in self.writer.classes[class]
                .methods
                .clone()
                .into_iter()
                .filter(|it| it.result == Ty::Int)
            {
                let call = self.call(&name, method, 0);
                self.line(format!("print {call};"));
            }
        }
        self.line("()".to_owned());
    }

    fn command(&mut self) {
        let write = self.write();
        let text = match self.below(12) {
            0..=2 => format!("if {} then ({write})", self.condition(1)),
            3 => format!("if {} then ({write}) else ({})", self.condition(1), self.write()),
            4 | 5 => format!("enable {} in {write}", self.writer.tape.pick(&PERMISSIONS)),
            6 => format!(
                "var k = 0 in while k < {} % 3 do k := k + 1; {write} done",
                self.value(Ty::Int, 0)
            ),
            _ => write,
        };
        self.line(format!("({text});"));
    }

    fn write(&mut self) -> String {
        let (object, class) = self.receiver(1);
        match self.below(10) {
            0 => format!(
                "out{} := {}",
                self.writer.tape.pick(self.writer.lattice.levels).1,
                self.value(Ty::Int, 2)
            ),
            1 => format!("print {}; ()", self.value(Ty::Int, 2)),
            2 | 3 => {
                let (name, ty) = self.writer.tape.pick(&self.variables);
                format!("{name} := {}", self.value(ty, 2))
            }
            4..=6 if let Some(method) = self.method_of(class, None) => {
                format!("{}; ()", self.call(&object, method, 1))
            }
            _ => match self.writer.tape.pick(&self.writer.classes[class].fields) {
                (field, Ty::Cells) => format!(
                    "{object}.f{field}.[{} % 2] := {}",
                    self.value(Ty::Int, 0),
                    self.value(Ty::Int, 1)
                ),
                (field, ty) => format!("{object}.f{field} := {}", self.value(ty, 1)),
            },
        }
    }

    fn method_of(&mut self, class: usize, result: Option<Ty>) -> Option<Method> {
        let all = Vec::from_iter(
            self.writer.classes[class]
                .methods
                .iter()
                .copied()
                .filter(|it| it.number < self.own && result.is_none_or(|ty| ty == it.result)),
        );
        (!all.is_empty()).then(|| self.writer.tape.pick(&all))
    }

    fn call(&mut self, object: &str, method: Method, depth: usize) -> String {
        let other = method
            .object
            .map(|it| format!(" {}", self.value(Ty::Object(it), depth)))
            .unwrap_or_default();
        format!("({object}.m{} {}{other})", method.number, self.value(Ty::Int, depth))
    }

    fn receiver(&mut self, depth: usize) -> (String, usize) {
        let known = Vec::from_iter(
            self.names
                .iter()
                .filter_map(|it| if let Ty::Object(class) = it.1 { Some(class) } else { None }),
        );
        let class = if self.below(6) == 0 {
            self.below(self.writer.classes.len())
        } else {
            self.writer.tape.pick(&known)
        };
        (self.value(Ty::Object(class), depth.saturating_sub(self.writer.names % 2)), class)
    }

    fn condition(&mut self, depth: usize) -> String {
        let permission = self.writer.tape.pick(&PERMISSIONS);
        match self.below(9) {
            0..=2 => format!("enabled {permission}"),
            3 if depth > 0 => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.writer.tape.pick(&["&&", "||"]),
                self.condition(depth - 1)
            ),
            4 if depth > 0 => format!("not ({})", self.condition(depth - 1)),
            5 => {
                let (object, class) = self.receiver(depth);
                format!("({object} is C{})", self.subclass(class))
            }
            _ => format!("{} > 1", self.value(Ty::Int, depth)),
        }
    }

    fn subclass(&mut self, class: usize) -> usize {
        let all = Vec::from_iter(
            (0..self.writer.classes.len()).filter(|&it| self.writer.extends(it, class)),
        );
        self.writer.tape.pick(&all)
    }

    /// One that cannot leak.
    fn plain(&mut self, ty: Ty) -> String {
        match ty {
            Ty::Int => self.below(3).to_string(),
            Ty::Object(class) => match self.names.iter().find(|it| it.1 == ty).cloned() {
                Some(alias) if self.below(2) == 0 => alias.0,
                _ => format!("(new C{} as C{class})", self.subclass(class)),
            },
            Ty::Cells => "(array 2 0)".to_owned(),
            Ty::Function => "(fn n => n + 0)".to_owned(),
        }
    }

    fn value(&mut self, ty: Ty, depth: usize) -> String {
        let named =
            Vec::from_iter(self.names.iter().filter(|it| it.1 == ty).map(|it| it.0.clone()));
        let (choice, inner) =
            (self.below(if depth == 0 { 4 } else { 13 }), depth.saturating_sub(1));
        match (choice, ty) {
            (0, Ty::Int) => format!("in{}", self.writer.tape.pick(self.writer.lattice.levels).1),
            (0..=2, _) if !named.is_empty() => self.writer.tape.pick(&named),
            (4 | 5, _) => format!(
                "(if {} then {} else {})",
                self.condition(inner),
                self.value(ty, inner),
                self.value(ty, inner)
            ),
            (6, _) => format!(
                "(enable {} in {})",
                self.writer.tape.pick(&PERMISSIONS),
                self.value(ty, depth)
            ),
            (7..=10, _) => self.member(ty, inner),
            (11, Ty::Int) => {
                format!("({} {})", self.value(Ty::Function, inner.max(1)), self.value(ty, inner))
            }
            (12, Ty::Int) => {
                format!("(({} + {}) % 5)", self.value(ty, inner), self.value(ty, inner))
            }
            (11, Ty::Function) => format!(
                "(var last = {} in fn n => (let old = last in last := n + 0; old))",
                self.plain(Ty::Int)
            ),
            (12, Ty::Function) => {
                // A function that called one could call itself by way of a field.
                let (object, class) = self.receiver(0);
                let field = self.writer.classes[class].fields.iter().find(|it| it.1 == Ty::Int);
                field.map_or("(fn n => n * 0)".to_owned(), |it| {
                    format!("(fn n => (let old = {object}.f{0} in {object}.f{0} := n; old))", it.0)
                })
            }
            (11 | 12, Ty::Object(class)) => self.cast(class, inner),
            _ => self.plain(ty),
        }
    }

    fn member(&mut self, ty: Ty, depth: usize) -> String {
        let (object, class) = self.receiver(depth);
        let fields = Vec::from_iter(
            self.writer.classes[class]
                .fields
                .iter()
                .copied()
                .filter(|it| it.1 == ty || (it.1, ty) == (Ty::Cells, Ty::Int)),
        );
        match self.method_of(class, Some(ty)) {
            Some(method) if fields.is_empty() || self.below(2) == 0 => {
                self.call(&object, method, depth)
            }
            _ if fields.is_empty() => self.plain(ty),
            _ => match self.writer.tape.pick(&fields) {
                (field, held) if held == ty => format!("{object}.f{field}"),
                (field, _) => format!("{object}.f{field}.[{}]", self.below(2)),
            },
        }
    }

    /// Downwards only within a group, where a class has the levels of its subclasses.
    fn cast(&mut self, class: usize, depth: usize) -> String {
        match self.writer.classes[class]
            .parent
            .filter(|&it| self.writer.classes[it].group == self.writer.classes[class].group)
        {
            Some(parent) if self.below(2) == 0 => format!(
                "(let it = {} in if it is C{class} then it as C{class} else new C{class})",
                self.value(Ty::Object(parent), depth)
            ),
            _ => {
                let lower = self.subclass(class);
                format!("({} as C{class})", self.value(Ty::Object(lower), depth))
            }
        }
    }
}
