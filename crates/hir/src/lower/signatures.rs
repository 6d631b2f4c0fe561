//! Lowers signatures.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxToken, TextRange};

use super::{Lowering, end_of};
use crate::{BaseType, Constraint, LevelRef, LocalId, Name, NameProblem, Signature, TypeId};
use crate::{TypeShape, path_of};

/// The two sides of a constraint, if each is one variable.
fn variables_in(order: &ast::OrderConstraint) -> Option<[SyntaxToken; 2]> {
    let tokens = order.syntax().descendants_with_tokens().filter_map(|part| part.into_token());
    let mut tokens = tokens.filter(|token| !token.kind().is_trivia());
    let [lower, _, upper] = [tokens.next()?, tokens.next()?, tokens.next()?];
    let sides = [lower, upper];
    let are_variables = sides.iter().all(|side| side.kind() == SyntaxKind::LowerName);
    (are_variables && tokens.next().is_none()).then_some(sides)
}

/// The type `variables`, and all that the constraints of `signature` compare with them. In
/// `a <= c, b <= c => a -> b -> Bool`, only that makes `c` a type variable.
fn with_related(mut variables: FxHashSet<Name>, signature: &ast::Signature) -> FxHashSet<Name> {
    let mut compared: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for constraint in signature.constraints() {
        if let ast::Constraint::OrderConstraint(order) = constraint
            && let Some(sides) = variables_in(&order)
        {
            let [lower, upper] = sides.map(|side| Name::from(side.text()));
            compared.entry(lower.clone()).or_default().push(upper.clone());
            compared.entry(upper).or_default().push(lower);
        }
    }
    let mut pending = Vec::from_iter(compared.keys().filter(|name| variables.contains(*name)));
    while let Some(name) = pending.pop() {
        pending.extend(compared[name].iter().filter(|&other| variables.insert(other.clone())));
    }
    variables
}

impl Lowering<'_> {
    pub(super) fn signature(&mut self, node: &ast::Signature, is_malformed: bool) -> Signature {
        let problems = self.body.problems.len();
        let (first_type, first_level) = (self.body.types.len(), self.body.levels.len());
        let name = self.local(node.name().as_ref(), node);
        let ty = self.type_in(node.ty(), node);
        let quantified = node.quantifiers().flat_map(|it| it.variables());
        let quantified: Vec<Name> = quantified.map(|variable| variable.text().into()).collect();
        let variables = with_related(self.type_variables(first_type), node);
        let constraints: Vec<Constraint> =
            node.constraints().flat_map(|c| self.constraint(&c, &variables)).collect();
        self.check_variables((first_type, first_level), &quantified);
        self.check_marks(name, &constraints, &variables, first_level);
        if is_malformed {
            self.body.problems.truncate(problems);
        }

        let parts = node.syntax().children_with_tokens().filter(|part| !part.kind().is_trivia());
        let after_name = parts.skip_while(|part| part.kind() != SyntaxKind::DoubleColon).skip(1);
        let ranges =
            after_name.take_while(|it| it.kind() != SyntaxKind::Equals).map(|it| it.text_range());
        let scheme = ranges.reduce(TextRange::cover).unwrap_or_else(|| end_of(node));
        self.record(scheme, |map, span| map.schemes.insert(name, span));
        let is_malformed = is_malformed
            || self.body.problems.len() > problems
            || self.has_missing_type(first_type);
        Signature { name, quantified, constraints, ty, is_malformed }
    }

    /// The type after the name of a local, unless that has an error.
    pub(super) fn annotation(&mut self, ty: Option<ast::Type>) -> Option<TypeId> {
        let (problems, first) =
            (self.body.problems.len(), (self.body.types.len(), self.body.levels.len()));
        let ty = ty.filter(|ty| !matches!(ty, ast::Type::Missing(_)))?;
        let ty = self.type_in(Some(ty.clone()), &ty);
        self.check_variables(first, &[]);
        (self.body.problems.len() == problems && !self.has_missing_type(first.0)).then_some(ty)
    }

    fn type_variables(&self, first: usize) -> FxHashSet<Name> {
        let names = self.body.types.values().skip(first).filter_map(|ty| match &ty.shape {
            TypeShape::Variable(name) => Some(name.clone()),
            _ => None,
        });
        names.collect()
    }

    /// Those among the types and the levels since the `first` of each.
    pub(super) fn check_variables(&mut self, first: (usize, usize), quantified: &[Name]) {
        let variables = self.type_variables(first.0);
        let clash = self.body.levels.iter().skip(first.1).find_map(|(at, level)| match level {
            LevelRef::Variable(name) if variables.contains(name) => {
                Some(NameProblem::VariableOfTwoSorts { at, name: name.clone() })
            }
            _ => None,
        });
        self.body.problems.extend(clash);
        // `int` would be a variable, and so accept anything without a word.
        let types = self.body.types.iter().skip(first.0);
        self.body.problems.extend(types.filter_map(|(at, ty)| match &ty.shape {
            TypeShape::Variable(name)
                if BaseType::ALL.iter().any(|base| base.name().eq_ignore_ascii_case(name))
                    && !quantified.contains(name) =>
            {
                Some(NameProblem::UnknownType { at, name: name.clone() })
            }
            _ => None,
        }));
    }

    /// Reports a `Mutable` for a variable that the signature of `owner` does not have.
    fn check_marks(
        &mut self,
        owner: LocalId,
        constraints: &[Constraint],
        types: &FxHashSet<Name>,
        first_level: usize,
    ) {
        let levels = self.body.levels.values().skip(first_level).filter_map(|level| match level {
            LevelRef::Variable(name) => Some(name),
            _ => None,
        });
        let known: FxHashSet<&Name> = levels.chain(types).collect();
        let unused = constraints.iter().find_map(|constraint| match constraint {
            Constraint::Mutable(name) if !known.contains(name) => Some(name.clone()),
            _ => None,
        });
        self.body
            .problems
            .extend(unused.map(|name| NameProblem::UnusedVariable { at: owner.into(), name }));
    }

    fn constraint(
        &mut self,
        node: &ast::Constraint,
        variables: &FxHashSet<Name>,
    ) -> Vec<Constraint> {
        match node {
            ast::Constraint::OrderConstraint(order)
                if let Some(sides) = variables_in(order)
                    && sides.iter().all(|side| variables.contains(side.text())) =>
            {
                let [lower, upper] = sides.map(|side| {
                    self.alloc_type(TypeShape::Variable(side.text().into()), side.text_range())
                });
                vec![Constraint::Subtype { lower, upper }]
            }
            ast::Constraint::OrderConstraint(order) => {
                let mut sides = order.sides();
                let lows = self.lower_bounds(sides.next(), node);
                let high = self.upper_bound(sides.next(), node);
                lows.into_iter().map(|low| Constraint::Order { low, high }).collect()
            }
            ast::Constraint::PredicateConstraint(predicate) => {
                let Some(bound) = predicate.bound_or_join() else {
                    let name = predicate.subject().map(|name| path_of(name.syntax().green()));
                    return Vec::from_iter(name.map(Constraint::Mutable));
                };
                let bound = self.upper_bound(Some(bound), node);
                let subject = self.type_in(predicate.subject().map(ast::Type::NamedType), node);
                if let TypeShape::Variable(name) = &self.body.types[subject].shape
                    && !variables.contains(name)
                {
                    let name = name.clone();
                    self.body
                        .problems
                        .push(NameProblem::UnusedVariable { at: subject.into(), name });
                }
                vec![Constraint::Deep { subject, bound }]
            }
        }
    }
}
