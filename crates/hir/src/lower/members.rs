//! Lowers `new` and the methods of a class, each to a binding with a signature.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode, TextRange};

use super::Lowering;
use crate::{
    BaseType, Binding, DataId, Expr, ExprId, LevelId, LevelRef, Literal, LocalId, Member,
    MemberMistake, Method,
};
use crate::{
    NameProblem, Pattern, PatternId, Rights, Signature, Site, Suggested, TypeId, TypeShape,
};

/// What the code of a method calls its object.
pub const SELF: &str = "self";

/// What is not written is said to be at the keyword that stands for it.
fn keyword_of(node: &SyntaxNode) -> TextRange {
    node.first_token().map_or(node.text_range(), |it| it.text_range())
}

impl Lowering<'_> {
    /// Only to learn which names it uses.
    pub(super) fn bodies_alone(&mut self, node: &ast::ClassDefinition) {
        node.fields().for_each(|it| _ = self.part_of(it.value(), &it));
        node.methods()
            .for_each(|it| _ = self.function(it.name_and_parameters().skip(1), it.body(), &it));
    }

    fn wrong_member(&mut self, at: impl Into<Site>, mistake: MemberMistake) {
        if !self.body.is_malformed {
            self.body.problems.push(NameProblem::WrongMember { at: at.into(), mistake });
        }
    }

    pub(super) fn refuse_type_variables(&mut self, first: usize) {
        let found = self
            .body
            .types
            .iter()
            .skip(first)
            .find(|it| matches!(it.1.shape, TypeShape::Variable(_)));
        found
            .map(|it| it.0)
            .into_iter()
            .for_each(|at| self.wrong_member(at, MemberMistake::TypeVariable));
    }

    pub(super) fn members(&mut self, node: &ast::ClassDefinition, index: usize) {
        let Some(mut class) = self.body.data[index].class.take() else { return };
        let (new, signatures): (Vec<_>, Vec<_>) =
            node.signatures().partition(|it| ast::starts_with(it, SyntaxKind::New));
        (self.grants, class.constructor) = (class.grants.clone(), self.body.bindings.len());
        match new.first() {
            Some(signature) => {
                let name = self.member_signature(signature, class.id, 0).local;
                self.record(keyword_of(signature.syntax()), |map, span| {
                    map.locals.insert(name, span)
                });
            }
            None => self.constructor(node, class.id, class.parent.as_ref().map(|it| it.class)),
        }
        self.body.locals[self.body.bindings[class.constructor].name].name =
            format!("new {}", self.body.data[index].name.name).into();
        class.methods.extend(node.methods().map(|it| self.method(&it, class.id)));
        for signature in &signatures {
            let arity = signature
                .syntax()
                .children_with_tokens()
                .filter(|it| it.kind() == SyntaxKind::LowerName)
                .count();
            let (name, binding) =
                (self.member_signature(signature, class.id, arity), self.body.bindings.len() - 1);
            let needs =
                Vec::from_iter(signature.permissions().filter_map(|it| self.permission(Some(it))));
            match class
                .methods
                .last_mut()
                .filter(|it| it.name.name == name.name && it.arity == arity)
            {
                Some(method) if !needs.is_empty() => method.cases.push((needs, binding)),
                _ => {
                    needs
                        .first()
                        .into_iter()
                        .for_each(|_| self.wrong_member(name.local, MemberMistake::Shape));
                    class.methods.push(Method { name, arity, binding, cases: Vec::new() });
                }
            }
        }
        let has_bodies =
            node.methods().next().is_some() || node.fields().any(|it| it.value().is_some());
        if new.len() > 1 || if new.is_empty() { !signatures.is_empty() } else { has_bodies } {
            self.wrong_member(self.body.data[index].name.local, MemberMistake::Mixed);
        }
        let fields = self.body.data[index].fields[0].iter().map(|it| it.owner.local);
        self.require_distinct(
            Vec::from_iter(fields.chain(class.methods.iter().map(|it| it.name.local))),
            "class",
        );
        self.body.data[index].class = Some(class);
    }

    /// `arity` is 0 for `new`.
    fn member_signature(&mut self, node: &ast::Signature, class: DataId, arity: usize) -> Member {
        let (first_type, problems) = (self.body.types.len(), self.body.problems.len());
        let mut signature = self.signature(node, self.body.is_malformed);
        self.refuse_type_variables(first_type);
        let shape = |ty: TypeId| &self.body.types[ty].shape;
        let arrow = |ty| {
            if let TypeShape::Function { parameter, result, .. } = *shape(ty) {
                Some((parameter, result))
            } else {
                None
            }
        };
        let arrows = Vec::from_iter(std::iter::successors(arrow(signature.ty), |it| arrow(it.1)));
        let is_own = |ty| matches!(*shape(ty), TypeShape::Data { data, .. } if data == class);
        let fits = match arrows[..] {
            [(unit, made)] if arity == 0 => {
                *shape(unit) == TypeShape::Base(BaseType::Unit) && is_own(made)
            }
            [(receiver, _), ..] => arity > 0 && arrows.len() > arity && is_own(receiver),
            [] => false,
        };
        if !fits && !signature.is_malformed {
            self.wrong_member(signature.ty, MemberMistake::Shape);
        }
        signature.is_malformed |= self.body.problems.len() > problems;
        let name =
            Member { name: self.body.locals[signature.name].name.clone(), local: signature.name };
        self.body.bindings.push(Binding {
            name: name.local,
            signature: Some(signature),
            value: None,
            is_location: false,
        });
        name
    }

    fn constructor(&mut self, node: &ast::ClassDefinition, class: DataId, parent: Option<DataId>) {
        let (at, first) =
            (keyword_of(node.syntax()), (self.body.types.len(), self.body.problems.len()));
        let name = self.local_at("new".into(), at);
        let (unit, made) = (
            self.alloc_type(TypeShape::Base(BaseType::Unit), at),
            self.own_type(class, at, self.body.levels.len()),
        );
        let signature = self.method_signature(name, &[unit], None, made, first, at);
        let parameter = self.alloc_pattern(Pattern::Literal(Literal::Unit), at);
        self.define(
            signature,
            Rights::default(),
            vec![parameter],
            node.syntax().text_range(),
            |this| {
                let original = parent.map(|it| {
                    this.alloc(
                        Expr::New(it),
                        node.parent().map_or(at, |it| it.syntax().text_range()),
                    )
                });
                let field = |it: ast::ClassField| {
                    let field = this.field(it.name().and_then(|it| ast::leading_token(&it)), &it);
                    it.value().is_none().then(|| this.wrong_member(field, MemberMistake::NoValue));
                    (field, this.part_of(it.value(), &it))
                };
                let fields = node.fields().map(field).collect();
                this.alloc(
                    Expr::Record { record: Suggested::Record(class), original, fields },
                    node.syntax().text_range(),
                )
            },
        );
    }

    fn method(&mut self, node: &ast::MethodDefinition, class: DataId) -> Method {
        let (at, first_level) = (keyword_of(node.syntax()), self.body.levels.len());
        let first = (self.body.types.len(), self.body.problems.len());
        let binder = node
            .name_and_parameters()
            .find_map(|it| if let ast::Pattern::Binder(it) = it { Some(it) } else { None });
        let name = self.member(binder, node);
        let receiver = self.local_at(SELF.into(), at);
        let (mut patterns, mut types) =
            (vec![self.alloc_pattern(Pattern::Name(receiver), at)], Vec::new());
        for parameter in node.syntax().children().filter_map(ast::ParensPattern::cast) {
            let range = parameter.syntax().text_range();
            let (pattern, ty) = match parameter.parts().next() {
                Some(ast::Pattern::TypedPattern(it)) => {
                    (Pattern::Name(self.local(it.name().as_ref(), &it)), self.type_in(it.ty(), &it))
                }
                _ => (
                    Pattern::Literal(Literal::Unit),
                    self.alloc_type(TypeShape::Base(BaseType::Unit), range),
                ),
            };
            patterns.push(self.alloc_pattern(pattern, range));
            types.push(ty);
        }
        let effect = node.effect_or_join().map(|effect| self.level_or_join(Some(effect), node));
        let result = self.type_in(node.result(), node);
        types.insert(0, self.own_type(class, at, first_level));
        let signature = self.method_signature(name.local, &types, effect, result, first, at);
        let rights = Rights { inherits: true, enabled: Vec::new() };
        self.define(signature, rights, patterns, node.syntax().text_range(), |this| {
            this.part_of(node.body(), node)
        });
        Method {
            name,
            arity: types.len() - 1,
            binding: self.body.bindings.len() - 1,
            cases: Vec::new(),
        }
    }

    /// It names the parameters that the levels since the `first` do, and leaves the others out.
    fn own_type(&mut self, data: DataId, at: TextRange, first: usize) -> TypeId {
        let mut arguments = Vec::new();
        for index in 0..self.body.data[data.index()].parameters.len() {
            let own =
                LevelRef::Variable(self.body.data[data.index()].parameters[index].0.name.clone());
            arguments.push(self.alloc_type(TypeShape::Level, at));
            if self.body.levels.values().skip(first).any(|it| *it == own) {
                self.body.types[arguments[index]].level = Some(self.level_at(own, at));
            }
        }
        self.alloc_type(TypeShape::Data { data, arguments: arguments.into() }, at)
    }

    fn level_at(&mut self, level: LevelRef, at: TextRange) -> LevelId {
        let id = self.body.levels.alloc(level);
        self.record(TextRange::empty(at.start()), |map, span| map.levels.insert(id, span));
        id
    }

    /// Its types and its problems are those since the `first` of each.
    fn method_signature(
        &mut self,
        name: LocalId,
        parameters: &[TypeId],
        effect: Option<LevelId>,
        result: TypeId,
        first: (usize, usize),
        at: TextRange,
    ) -> Signature {
        let mut effect = effect.or_else(|| Some(self.level_at(LevelRef::LeftOut, at)));
        let ty = parameters.iter().rfold(result, |result, &parameter| {
            self.alloc_type(TypeShape::Function { parameter, effect: effect.take(), result }, at)
        });
        self.refuse_type_variables(first.0);
        self.record(at, |map, span| map.schemes.insert(name, span));
        let is_malformed = self.body.is_malformed
            || self.body.problems.len() > first.1
            || self.has_missing_type(first.0);
        Signature { name, quantified: Vec::new(), constraints: Vec::new(), ty, is_malformed }
    }

    fn define(
        &mut self,
        signature: Signature,
        rights: Rights,
        parameters: Vec<PatternId>,
        range: TextRange,
        body: impl FnOnce(&mut Self) -> ExprId,
    ) {
        let (mark, first_local) = (self.scope.mark(), signature.name);
        (self.rights, self.first_local) = (rights, first_local);
        self.bind_parameters(&parameters);
        let body = body(self);
        self.scope.restore(mark);
        let value = Some(self.alloc(
            Expr::Lambda { own_name: None, parameters: parameters.into(), body, first_local },
            range,
        ));
        self.body.bindings.push(Binding {
            name: signature.name,
            signature: Some(signature),
            value,
            is_location: false,
        });
    }
}
