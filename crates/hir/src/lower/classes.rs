//! Lowers the headers and the fields of a group of classes, and finds their parameters.
//!
//! Each level that a field leaves out gets a name, and is a parameter like those that are declared.
//! Within a group, a name is one parameter: a class has those of all that it holds, extends or is
//! extended by there.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sfun_syntax::TextRange;
use sfun_syntax::ast::{self, AstNode};

use super::objects::UNSETTLED;
use super::{Lowering, Surroundings};
use crate::{
    Class, DataDeclaration, DataId, FieldDeclaration, LevelId, LevelRef, Member, MemberMistake,
    Name,
};
use crate::{NameProblem, Parent, Part, Sort, Span, TypeId, TypeShape, path_of};

/// Each has two slots in the type of a method.
pub(super) const MAX_PARAMETERS: usize = 500;
/// Finding a member walks up through them.
const MAX_ANCESTORS: usize = 200;

/// What is known of a class before its parameters are.
struct Header {
    /// Those that it declares, inherits from a library, and leaves out of its fields.
    own: Vec<Member>,
    /// For each parameter of a parent from a library, the name that it has here.
    inherited: Vec<Name>,
    stated: Vec<(Name, LevelId)>,
    /// The types of its fields, and the levels in them.
    types: Range<usize>,
    levels: Range<usize>,
    /// The classes of the group whose parameters it has too.
    related: Vec<usize>,
    is_malformed: bool,
}

impl Lowering<'_> {
    pub(super) fn permission_declaration(&mut self, part: &Part) {
        let Some(node) = ast::PermissionDeclaration::cast(part.syntax()) else { return };
        let (name, is_malformed) = (self.member(node.name(), &node), part.is_malformed);
        self.body.is_malformed = is_malformed;
        self.body.data.push(DataDeclaration {
            name,
            parameters: Vec::new(),
            constructors: Vec::new(),
            fields: vec![Vec::new()],
            class: None,
            is_malformed,
        });
    }

    pub(super) fn class_group(&mut self, parts: &[Part]) {
        let nodes =
            Vec::from_iter(parts.iter().filter_map(|it| ast::ClassDefinition::cast(it.syntax())));
        let Surroundings::Item { item, .. } = self.outside else {
            return nodes.iter().for_each(|it| self.bodies_alone(it));
        };
        for (index, node) in nodes.iter().enumerate() {
            let name = node.name().map(|it| path_of(it.syntax().green())).unwrap_or_default();
            self.own_types.insert(name, (DataId::new(item, index), vec![Sort::Level; UNSETTLED]));
        }
        let mut headers: Vec<Header> = Vec::new();
        for (index, node) in nodes.iter().enumerate() {
            self.part = index;
            let mut header = self.header(node, DataId::new(item, index));
            header.is_malformed |= parts[index].is_malformed;
            self.body.is_malformed |= parts[index].is_malformed;
            if let Some(parent) = self.parent_in_group(index) {
                headers[parent].related.push(index);
            }
            headers.push(header);
        }
        self.require_distinct(
            Vec::from_iter(self.body.data.iter().map(|it| it.name.local)),
            "group",
        );
        (0..nodes.len()).for_each(|index| self.gather_parameters(index, &headers));
        (0..nodes.len()).for_each(|index| self.settle(index, &headers[index]));
        // They share their parameters, so an error in one leaves all unknown.
        let is_malformed =
            !self.body.problems.is_empty() || headers.iter().any(|it| it.is_malformed);
        for (index, node) in nodes.iter().enumerate() {
            self.part = index;
            self.body.data[index].is_malformed = is_malformed;
            self.members(node, index);
        }
    }

    fn in_group(&self, class: DataId) -> Option<usize> {
        let Surroundings::Item { db, item, .. } = self.outside else { return None };
        (class.item(db) == item).then_some(class.index())
    }

    fn parent_in_group(&self, index: usize) -> Option<usize> {
        self.in_group(self.body.data[index].class.as_ref()?.parent.as_ref()?.class)
    }

    fn header(&mut self, node: &ast::ClassDefinition, id: DataId) -> Header {
        let name = self.member(node.name(), node);
        let own = Vec::from_iter(
            node.parameters()
                .iter()
                .flat_map(ast::ClassParameters::all)
                .map(|it| self.member(Some(it), node)),
        );
        self.require_distinct(own.iter().map(|it| it.local), "class");
        let mut header = Header {
            own,
            inherited: Vec::new(),
            stated: Vec::new(),
            types: 0..0,
            levels: 0..0,
            related: Vec::new(),
            is_malformed: false,
        };
        let first_level = self.body.levels.len();
        let parent = node.parent().and_then(|it| self.parent(it, id, &name, &mut header));
        let grants = node.grants().filter_map(|it| self.permission(Some(it))).collect();
        let first_type = self.body.types.len();
        let field = |it: ast::ClassField| FieldDeclaration {
            owner: self.member(it.name(), &it),
            ty: self.type_in(it.ty(), &it),
        };
        let fields = Vec::from_iter(node.fields().map(field));
        (header.types, header.levels) =
            (first_type..self.body.types.len(), first_level..self.body.levels.len());
        header.is_malformed =
            self.has_missing_type(first_type) || node.parent().is_some() && parent.is_none();
        self.require_declared(&header);
        fields.iter().for_each(|it| self.name_left_out_levels(it.ty, &name, &mut header));
        let class = Class { id, parent, grants, constructor: 0, methods: Vec::new() };
        self.body.data.push(DataDeclaration {
            name,
            parameters: Vec::new(),
            constructors: Vec::new(),
            fields: vec![fields],
            class: Some(class.into()),
            is_malformed: false,
        });
        header
    }

    fn require_declared(&mut self, header: &Header) {
        let declared = FxHashSet::from_iter(header.own.iter().map(|it| &it.name));
        for (at, level) in self.body.levels.iter().take(header.levels.end).skip(header.levels.start)
        {
            if let LevelRef::Variable(name) = level
                && !declared.contains(name)
            {
                self.body
                    .problems
                    .push(NameProblem::NotAParameter { at: at.into(), name: name.clone() });
            }
        }
        self.refuse_type_variables(header.types.start);
    }

    fn parent(
        &mut self,
        node: ast::NamedType,
        own: DataId,
        name: &Member,
        header: &mut Header,
    ) -> Option<Parent> {
        let (class, at) = self.class_named(Some(node))?;
        let (arguments, wrong) = (self.body.types[at].shape.parts(), |mistake| {
            NameProblem::WrongMember { at: at.into(), mistake }
        });
        match self.in_group(class) {
            Some(index) if index >= own.index() => {
                self.body.problems.push(NameProblem::NotAClass { at });
                return None;
            }
            Some(index) => header.related.push(index),
            None => {}
        }
        if self.count_ancestors(class) >= MAX_ANCESTORS {
            self.body.problems.push(wrong(MemberMistake::TooLarge));
            return None;
        }
        for level in Vec::from_iter(arguments.iter().map(|&it| self.body.types[it].level)) {
            let name = match level.map(|it| (it, &self.body.levels[it])) {
                Some((_, LevelRef::Variable(name))) => name.clone(),
                stated => {
                    let (stated, own) =
                        (stated.map(|it| it.0), self.unnamed_parameter(name, header));
                    header.stated.extend(stated.map(|it| (own.clone(), it)));
                    own
                }
            };
            if header.inherited.contains(&name) || self.in_group(class).is_some() {
                self.body.problems.push(wrong(MemberMistake::ParentLevels));
                return None;
            }
            header.inherited.push(name);
        }
        Some(Parent { class, arguments: Vec::new(), stated: Vec::new() })
    }

    fn count_ancestors(&self, class: DataId) -> usize {
        match (self.in_group(class), self.outside) {
            (Some(index), _) => {
                1 + self.body.data[index]
                    .class
                    .as_ref()
                    .and_then(|it| it.parent.as_ref())
                    .map_or(0, |it| self.count_ancestors(it.class))
            }
            (None, Surroundings::Item { db, .. }) => crate::class::depth(db, class),
            _ => 0,
        }
    }

    /// Its name is one that no program can write.
    fn unnamed_parameter(&self, class: &Member, header: &mut Header) -> Name {
        let name = Name::from(format!("{} {}", self.part, header.own.len()));
        header.own.push(Member { name: name.clone(), local: class.local });
        name
    }

    fn give_level(&mut self, ty: TypeId, name: Name) {
        let level = self.body.levels.alloc(LevelRef::Variable(name));
        self.body.types[ty].level = Some(level);
        if let Some(map) = &mut self.map {
            let span = map.span(ty);
            map.levels.insert(level, Span { range: TextRange::empty(span.range.end()), ..span });
        }
    }

    fn name_left_out_levels(&mut self, ty: TypeId, class: &Member, header: &mut Header) {
        for part in self.body.types[ty].shape.parts() {
            self.name_left_out_levels(part, class, header);
        }
        if let TypeShape::Data { data, .. } = self.body.types[ty].shape {
            header.related.extend(self.in_group(data));
        }
        if self.body.types[ty].level.is_none() {
            let name = self.unnamed_parameter(class, header);
            self.give_level(ty, name);
        }
    }

    /// Those that it declares come first, and then those of its parent.
    fn gather_parameters(&mut self, index: usize, headers: &[Header]) {
        let (mut order, mut seen, mut next) = (vec![index], FxHashSet::from_iter([index]), 0);
        let mut reached = FxHashSet::default();
        while let Some(&class) = order.get(next).filter(|_| reached.len() <= MAX_PARAMETERS) {
            order.extend(headers[class].related.iter().filter(|&&it| seen.insert(it)));
            reached.extend(headers[class].own.iter().map(|it| &it.name));
            next += 1;
        }
        let own = &self.body.data[index].name;
        let lineage =
            Vec::from_iter(std::iter::successors(Some(index), |&it| self.parent_in_group(it)));
        let declared = headers[index].own.iter().filter(|it| it.local != own.local);
        let all =
            declared.chain(lineage.iter().rev().chain(&order).flat_map(|&it| &headers[it].own));
        let mut names = FxHashSet::default();
        let parameters = Vec::from_iter(
            all.filter(|it| names.insert(&it.name))
                .take(MAX_PARAMETERS)
                .map(|it| (it.clone(), Sort::Level)),
        );
        if reached.len() > MAX_PARAMETERS {
            self.body.problems.push(NameProblem::WrongMember {
                at: own.local.into(),
                mistake: MemberMistake::TooLarge,
            });
        }
        self.own_types.entry(own.name.clone()).and_modify(|it| it.1.truncate(parameters.len()));
        self.body.data[index].parameters = parameters;
    }

    /// Gives its parent, and each class of the group that its fields hold, the levels that they
    /// lack.
    fn settle(&mut self, index: usize, header: &Header) {
        self.part = index;
        let names_of = |this: &Self, class: usize| {
            Vec::from_iter(this.body.data[class].parameters.iter().map(|it| it.0.name.clone()))
        };
        for ty in header.types.clone().map(|it| TypeId::from_raw((it as u32).into())) {
            let TypeShape::Data { data, ref arguments } = self.body.types[ty].shape else {
                continue;
            };
            let (Some(class), mut arguments) = (self.in_group(data), arguments.to_vec()) else {
                continue;
            };
            let (names, end) = (
                names_of(self, class),
                self.map.as_ref().map(|it| it.span(ty).range.end()).unwrap_or_default(),
            );
            if arguments.len() > names.len() {
                let name = self.body.data[class].name.name.clone();
                self.body.problems.push(NameProblem::TypeArguments {
                    at: ty,
                    name,
                    expected: vec![Sort::Level; names.len()],
                });
            }
            for name in names.into_iter().skip(arguments.len()) {
                arguments.push(self.alloc_type(TypeShape::Level, TextRange::empty(end)));
                self.give_level(arguments[arguments.len() - 1], name);
            }
            self.body.types[ty].shape = TypeShape::Data { data, arguments: arguments.into() };
        }
        let (own, inherited) = (
            names_of(self, index),
            self.parent_in_group(index)
                .map_or_else(|| header.inherited.clone(), |it| names_of(self, it)),
        );
        let place = |name: &Name| own.iter().position(|it| it == name);
        if let Some(parent) = self.body.data[index].class.as_mut().and_then(|it| it.parent.as_mut())
        {
            parent.arguments = inherited.iter().filter_map(place).collect();
            parent.stated =
                header.stated.iter().filter_map(|it| Some((place(&it.0)?, it.1))).collect();
        }
    }
}
