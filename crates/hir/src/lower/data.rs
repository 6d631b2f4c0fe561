//! Lowers a group of type definitions.

use rustc_hash::FxHashMap;
use sfun_syntax::Sfun;
use sfun_syntax::ast::{self, AstNode};

use super::sorts::infer_sorts;
use super::{Lowering, Surroundings};
use crate::{DataDeclaration, DataId, FieldDeclaration, LevelRef, Member, Name, NameProblem, Part};
use crate::{Sort, TypeShape, path_of};

impl Lowering<'_> {
    pub(super) fn type_group(&mut self, parts: &[Part]) {
        let Surroundings::Item { item, .. } = self.outside else { return };
        let definitions: Vec<_> =
            parts.iter().filter_map(|part| ast::TypeDefinition::cast(part.syntax())).collect();
        let sorts = infer_sorts(&definitions, &|name| Some(self.outside.data(name)?.1));
        for (index, (definition, sorts)) in definitions.iter().zip(&sorts).enumerate() {
            let name = definition.name().map(|name| path_of(name.syntax().green()));
            let meaning = (DataId::new(item, index), sorts.clone());
            self.own_types.insert(name.unwrap_or_default(), meaning);
        }
        for (index, (definition, sorts)) in definitions.iter().zip(sorts).enumerate() {
            self.part = index;
            self.body.is_malformed |= parts[index].is_malformed;
            let declaration = self.type_definition(definition, sorts, parts[index].is_malformed);
            self.body.data.push(declaration);
        }
        let data = &self.body.data;
        let names: Vec<_> = data.iter().map(|data| data.name.local).collect();
        let constructors = data.iter().flat_map(|data| &data.constructors);
        let constructors: Vec<_> = constructors.map(|constructor| constructor.local).collect();
        self.require_distinct(names, "group");
        self.require_distinct(constructors, "declaration");
    }

    fn type_definition(
        &mut self,
        node: &ast::TypeDefinition,
        sorts: Vec<Sort>,
        is_malformed: bool,
    ) -> DataDeclaration {
        let problems = self.body.problems.len();
        let first = (self.body.types.len(), self.body.levels.len());
        let name = self.member(node.name(), node);
        let parameters = node.parameters().map(|parameter| self.member(Some(parameter), node));
        let parameters: Vec<(Member, Sort)> = parameters.zip(sorts).collect();
        self.require_distinct(parameters.iter().map(|it| it.0.local), "type");

        let (mut constructors, mut fields) = (Vec::new(), Vec::new());
        for variant in node.variants() {
            let owner = self.member(variant.name(), &variant);
            let field =
                |ty| FieldDeclaration { owner: owner.clone(), ty: self.type_in(Some(ty), node) };
            fields.push(variant.arguments().map(field).collect());
            constructors.push(owner);
        }
        if constructors.is_empty() {
            let field = |field: ast::FieldDeclaration| FieldDeclaration {
                owner: self.member(field.name(), &field),
                ty: self.type_in(field.ty(), &field),
            };
            let named: Vec<FieldDeclaration> = node.fields().map(field).collect();
            self.require_distinct(named.iter().map(|field| field.owner.local), "record");
            fields.push(named);
        }
        self.require_parameters(&parameters, first);
        let is_malformed =
            is_malformed || self.body.problems.len() > problems || self.has_missing_type(first.0);
        DataDeclaration { name, parameters, constructors, fields, class: None, is_malformed }
    }

    pub(super) fn member(
        &mut self,
        name: Option<impl AstNode<Language = Sfun>>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> Member {
        let local = self.local(name.as_ref(), owner);
        Member { name: self.body.locals[local].name.clone(), local }
    }

    /// Checks the variables among the types and the levels since the `first` of each.
    pub(super) fn require_parameters(
        &mut self,
        parameters: &[(Member, Sort)],
        first: (usize, usize),
    ) {
        let sorts: FxHashMap<&Name, Sort> =
            parameters.iter().map(|it| (&it.0.name, it.1)).collect();
        let mut as_type = FxHashMap::default();
        for (at, ty) in self.body.types.iter().skip(first.0) {
            if let TypeShape::Variable(name) = &ty.shape
                && as_type.insert(name, at).is_none()
                && !sorts.contains_key(name)
            {
                let problem = NameProblem::NotAParameter { at: at.into(), name: name.clone() };
                self.body.problems.push(problem);
            }
        }
        let mut as_level = FxHashMap::default();
        for (at, level) in self.body.levels.iter().skip(first.1) {
            if let LevelRef::Variable(name) = level
                && as_level.insert(name, at).is_none()
            {
                let name = name.clone();
                if as_type.contains_key(&name) {
                    self.body.problems.push(NameProblem::VariableOfTwoSorts { at, name });
                } else if !sorts.contains_key(&name) {
                    self.body.problems.push(NameProblem::NotAParameter { at: at.into(), name });
                }
            }
        }
    }
}
