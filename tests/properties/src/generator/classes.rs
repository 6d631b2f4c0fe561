//! Draws classes, and the expressions that use their objects.

use super::Generator;
use super::whole::PERMISSIONS;
use crate::data::joined;
use crate::draft::droppable;
use crate::program::{Atom, Declaration, Expr};
use crate::types::Type;

#[derive(Clone, Default)]
pub(super) struct Class {
    parent: Option<usize>,
    /// The first class of its group.
    group: usize,
    /// With those that it inherits, which come first. There is at least one.
    pub(super) members: Vec<Member>,
}

#[derive(Clone)]
pub(super) struct Member {
    name: String,
    /// `None` for a field.
    pub(super) parameters: Option<Vec<Type>>,
    /// That of the field, or of the result.
    pub(super) ty: Type,
}

impl Generator<'_, '_> {
    /// A group, whose methods see each other.
    pub(super) fn classes(&mut self) -> Declaration {
        let group = self.classes.len();
        (0..=self.tape.below(2)).for_each(|_| self.plan_class(group));
        let all = Vec::from_iter((group..self.classes.len()).map(|class| self.class(class)));
        Declaration::Written(all.join("\n"))
    }

    fn plan_class(&mut self, group: usize) {
        let own = self.classes.len();
        let parent = (own > 0 && !self.tape.one_in(4)).then(|| self.tape.below(own));
        let mut members = parent.map(|it| self.classes[it].members.clone()).unwrap_or_default();
        let least = usize::from(parent.is_none());
        for is_method in [false, true] {
            for _ in 0..self.tape.below(2) + least {
                let count = if is_method { 1 + self.tape.below(2) } else { 0 };
                let parameters =
                    is_method.then(|| (0..count).map(|_| self.member_type()).collect());
                let name = self.name(if is_method { "m" } else { "w" });
                members.push(Member { name, parameters, ty: self.member_type() });
            }
        }
        self.classes.push(Class { parent, group, members });
    }

    fn member_type(&mut self) -> Type {
        if self.tape.one_in(2) { Type::Int } else { self.ty(1, false) }
    }

    fn class(&mut self, own: usize) -> String {
        let Class { parent, group, members } = self.classes[own].clone();
        let grants = Vec::from_iter(PERMISSIONS.into_iter().filter(|_| !self.tape.one_in(4)));
        let mut lines = vec![format!(
            "{} C{own}{}{}{} {{",
            if own == group { "class" } else { "and" },
            joined(parent.map(|parent| format!(" extends C{parent}")), ""),
            if grants.is_empty() { "" } else { " grants " },
            grants.join(", "),
        )];
        let inherited = parent.map_or(0, |parent| self.classes[parent].members.len());
        for (index, member) in members.iter().enumerate() {
            match &member.parameters {
                None if index >= inherited => lines.push(self.field(own, member)),
                Some(parameters) if index >= inherited || self.tape.one_in(2) => {
                    let method = self.method(own, index, parameters);
                    lines.push(if index < inherited { droppable(method, "") } else { method });
                }
                _ => {}
            }
        }
        lines.join("\n  ") + "\n}"
    }

    fn field(&mut self, own: usize, field: &Member) -> String {
        // An object that made another of its class, or of a later one, would never be finished.
        let later = self.classes.split_off(own);
        let value = if self.tape.one_in(3) {
            self.expr(&field.ty, 1)
        } else {
            self.construct(&field.ty, 0)
        };
        self.classes.extend(later);
        format!("var {} :: {} = {value}", field.name, self.written_type(&field.ty).unwrap())
    }

    /// Mostly it calls only the methods before it, since few runs would end otherwise.
    fn method(&mut self, own: usize, index: usize, parameters: &[Type]) -> String {
        let (method, outer) = (self.classes[own].members[index].clone(), self.scope.len());
        let all = self.classes.clone();
        if !self.tape.one_in(10) {
            let number = |member: &Member| member.name[1..].parse::<usize>().unwrap();
            for class in &mut self.classes {
                class.members.retain(|it| it.parameters.is_none() || number(it) < number(&method));
            }
        }
        self.bind_annotated("self", &Type::Object(own));
        let mut head = format!("method {}", method.name);
        for ty in parameters {
            let name = self.name("x");
            head += &format!(" ({name} :: {})", self.written_type(ty).unwrap());
            self.bind_annotated(&name, ty);
        }
        let arrow = match self.tape.one_in(4) {
            true => droppable(format!("-[{}]->", self.level().0), "::"),
            false => "::".to_owned(),
        };
        let (result, body) = (self.written_type(&method.ty).unwrap(), self.body(&method.ty, 1));
        self.scope.truncate(outer);
        self.classes = all;
        format!("{head} {arrow} {result} = {}", self.droppable(body, &method.ty))
    }

    /// As an annotation or a member states it, with a level here and there. `None` if it has a
    /// variable.
    pub(super) fn written_type(&mut self, ty: &Type) -> Option<String> {
        let plain = (!ty.has_variable()).then(|| self.plain_type(ty))?;
        let level = self.tape.one_in(4).then(|| droppable(format!("^{}", self.level().0), ""));
        Some(plain + &level.unwrap_or_default())
    }

    /// An atom, without a level of its own.
    pub(super) fn plain_type(&mut self, ty: &Type) -> String {
        let part = |this: &mut Self, ty: &Type| this.written_type(ty).unwrap();
        match ty {
            Type::Int => "Int".to_owned(),
            Type::Bool => "Bool".to_owned(),
            Type::Text => "String".to_owned(),
            Type::Unit => "Unit".to_owned(),
            Type::List(item) => format!("(List {})", part(self, item)),
            Type::Array(item) => format!("(Array {})", part(self, item)),
            Type::Pair(first, second) => format!("({}, {})", part(self, first), part(self, second)),
            Type::Function(parameter, result) => {
                format!(
                    "({} -[{}]-> {})",
                    part(self, parameter),
                    self.level().0,
                    part(self, result)
                )
            }
            &Type::Data { id, ref argument, .. } => {
                let level = self.types[id].has_level.then(|| self.level().0);
                format!("(T{id} {} {})", part(self, argument), level.unwrap_or_default())
            }
            Type::Object(class) => format!("C{class}"),
            &Type::Split(split) => self.splits[split].text(false),
            Type::Variable { .. } => unreachable!("it cannot be written"),
        }
    }

    fn subclass(&mut self, class: usize) -> usize {
        let ancestors =
            |own| std::iter::successors(Some(own), |&it: &usize| self.classes[it].parent);
        let all = Vec::from_iter(
            (class..self.classes.len()).filter(|&it| ancestors(it).any(|it| it == class)),
        );
        self.tape.pick(&all)
    }

    pub(super) fn new_object(&mut self, class: usize) -> Expr {
        Expr::Written(match self.subclass(class) {
            same if same == class => format!("(new C{class})"),
            lower => format!("(new C{lower} as C{class})"),
        })
    }

    fn object(&mut self, class: usize, depth: usize) -> Expr {
        let value = self.expr(&Type::Object(class), depth);
        self.with_known_type(value, &Type::Object(class))
    }

    /// Downwards only within a group, where a class has the levels of its subclasses.
    pub(super) fn cast(&mut self, class: usize, depth: usize) -> Expr {
        let Class { parent, group, .. } = self.classes[class];
        Expr::Written(match parent.filter(|&parent| parent >= group && self.tape.one_in(2)) {
            Some(parent) => {
                let (value, it) = (self.object(parent, depth), self.name("r"));
                format!(
                    "(let {it} = {value} in if {it} is C{class} then {it} as C{class} else new C{class})"
                )
            }
            None => {
                let lower = self.subclass(class);
                format!("({} as C{class})", Atom(&self.object(lower, depth)))
            }
        })
    }

    pub(super) fn class_test(&mut self) -> Option<Expr> {
        let class = self.some_class()?;
        let object = self.object(class, 0);
        Some(Expr::Written(format!("({} is C{})", Atom(&object), self.subclass(class))))
    }

    /// Mostly that of an object in scope.
    fn some_class(&mut self) -> Option<usize> {
        let in_scope = self.scope.iter().filter_map(|bound| match bound.ty {
            Type::Object(class) => Some(class),
            _ => None,
        });
        let classes = Vec::from_iter(in_scope.chain(self.classes.len().checked_sub(1)));
        (!classes.is_empty()).then(|| self.tape.pick(&classes))
    }

    /// The field, or a call of the method.
    pub(super) fn member(
        &mut self,
        object: Expr,
        class: usize,
        member: &Member,
        depth: usize,
    ) -> Expr {
        let object = self.with_known_type(object, &Type::Object(class));
        let selected = Expr::Written(format!("{}.{}", Atom(&object), member.name));
        let parameters = member.parameters.iter().flatten();
        parameters.fold(selected, |call, ty| call.to(self.expr(ty, depth)))
    }

    /// Assigns a field, or calls a method.
    pub(super) fn write_member(&mut self) -> Option<Expr> {
        let class = self.some_class()?;
        let (depth, member) =
            (usize::from(self.tape.one_in(3)), self.tape.pick(&self.classes[class].members));
        let object = match depth {
            0 => self.using_a_name(&Type::Object(class), 0),
            _ => self.expr(&Type::Object(class), depth),
        };
        let selected = self.member(object, class, &member, 0);
        Some(match member.parameters {
            Some(_) => selected,
            None => Expr::Assign(selected.into(), self.expr(&member.ty, 0).into()),
        })
    }
}
