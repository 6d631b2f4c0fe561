//! Subtyping where a shape is not known yet.
//!
//! ```text
//! longer c xs ys = let zs = if c then xs else ys in length xs + length zs
//! ```
//!
//! At the `if`, the types of `xs`, `ys` and the result are unknown, so they are only linked. At
//! `length xs`, the first turns out to be a list. Each unknown of its family then becomes a list
//! with parts of its own, and each link becomes constraints between those parts.
//!
//! An unknown with a *sole source* needs no parts of its own. In `Some xs`, nothing but `xs` can
//! ever flow to the `a` of `Option a`, so `a` simply becomes the type of `xs`. Without that
//! shortcut, nested calls would copy their argument's type at each level.
//!
//! **Invariant.** Between two calls from outside, the unknowns of a family are all unknown or all
//! known.

use sfun_hir::BaseType;
use sfun_lattice::Variance;
use smallvec::SmallVec;

use super::links::End;
use super::relation::{Meeting, Relation};
use super::subtyping::Clash;
use super::types::{Annotated, Arrow, Parts, Shape, Ty, TypeMark, Types, Unknown};
use super::{InnerLevels, Solver};
use crate::Outcome;
use crate::head::Slot;

impl Solver<'_> {
    /// The arrow that `ty` is, or can still become.
    pub(crate) fn as_function(&mut self, ty: Ty) -> Result<Arrow, Clash> {
        match self.types.shape(ty) {
            Shape::Known { .. } => self.types.arrow(ty).ok_or(Clash::Mismatch),
            Shape::Unknown(Unknown { deep: Some(_), .. }) => Err(Clash::HoldsFunction),
            Shape::Unknown(Unknown { depth, links, .. }) => {
                let [parameter, result] = [(); 2].map(|()| self.unknown_at(depth));
                let arrow = Arrow { parameter, effect: self.graph.fresh(depth), result };
                let shape = self.types.known(Slot::Function, &arrow.parts());
                self.types.set(ty, shape);
                self.decompose(links)?;
                Ok(arrow)
            }
        }
    }

    /// Whether `ty` is `base`, or could become that and now has.
    pub(crate) fn as_base(&mut self, ty: Ty, base: BaseType) -> bool {
        match self.types.shape(ty) {
            Shape::Known { head, .. } => head == Slot::Base(base),
            Shape::Unknown(Unknown { links, .. }) => {
                self.types.merge(ty, Types::base(base));
                self.decompose(links).is_ok()
            }
        }
    }

    /// Promises that only one type will ever be a subtype of `ty`, if that is unknown.
    pub(crate) fn expect_sole_source(&mut self, ty: Ty) {
        if let Shape::Unknown(unknown) = self.types.shape(ty) {
            self.types.set(ty, Shape::Unknown(Unknown { has_sole_source: true, ..unknown }));
        }
    }

    /// Finds the unknowns with a sole source in the type of a `function` that was made since
    /// `start`, and is now applied to so many `arguments`. Those take at one place only, in one of
    /// these parameters.
    pub(crate) fn find_sole_sources(
        &mut self,
        function: Ty,
        arguments: usize,
        start: TypeMark,
    ) -> Outcome<()> {
        if !self.types.has_unknowns_since(start) {
            return Ok(());
        }
        let mut pending: SmallVec<[_; 8]> = SmallVec::new();
        let mut rest = function;
        for _ in 0..arguments {
            let Some(arrow) = self.types.arrow(rest) else { break };
            pending.push((arrow.parameter.ty, Variance::TAKES, true));
            rest = arrow.result.ty;
        }
        pending.push((rest, Variance::GIVES, false));
        // Each unknown that takes, with whether it still seems to have a sole source.
        let mut taking: SmallVec<[(Ty, bool); 4]> = SmallVec::new();
        while let Some((ty, variance, is_applied)) = pending.pop() {
            // An older type belongs to the environment, and the table starts with the base types.
            if !ty.is_since(start) {
                continue;
            }
            self.budget.spend(1 + taking.len() / 4)?;
            match self.types.root_and_shape(ty) {
                (_, Shape::Unknown(_)) if !variance.takes => {}
                (root, Shape::Unknown(Unknown { links, .. })) => {
                    match taking.iter_mut().find(|(other, _)| *other == root) {
                        Some((_, is_sole)) => *is_sole = false,
                        None => {
                            taking.push((root, is_applied && !variance.gives && links.is_none()))
                        }
                    }
                }
                (_, shape @ Shape::Known { head, .. }) => {
                    let variances = head.variances_of_parts(|data| &self.data(data).variances);
                    for (part, inner) in self.types.parts(shape).iter().zip(variances) {
                        pending.push((part.ty, variance.around(inner), is_applied));
                    }
                }
            }
        }
        for (unknown, _) in taking.into_iter().filter(|&(_, is_sole)| is_sole) {
            self.expect_sole_source(unknown);
        }
        Ok(())
    }

    /// Relates two different roots, the actual and the expected one, of which at least one is
    /// unknown.
    pub(super) fn relate_unknown(
        &mut self,
        sides: [(Ty, Shape); 2],
        meeting: Meeting,
    ) -> Result<(), Clash> {
        let [(actual, actual_shape), (expected, expected_shape)] = sides;
        let receiver = match meeting.relation {
            Relation::Subtype => Some(expected_shape),
            Relation::Supertype => Some(actual_shape),
            Relation::Equal | Relation::Alike | Relation::SameShape => None,
        };
        let is_sole_source =
            matches!(receiver, Some(Shape::Unknown(Unknown { has_sole_source: true, .. })));
        let may_merge = is_sole_source || meeting.relation == Relation::Equal;
        match (actual_shape, expected_shape) {
            (Shape::Unknown(first), Shape::Unknown(second)) => {
                if !may_merge || first.links.is_some() && second.links.is_some() {
                    return Ok(self.link([(actual, first), (expected, second)], meeting)?);
                }
                // If the source still waits for its own sole source, so does what it merges with.
                let has_sole_source =
                    is_sole_source && first.has_sole_source && second.has_sole_source;
                let (dropped, unknown, kept) = match second.links {
                    None => (expected, second, actual),
                    Some(_) => (actual, first, expected),
                };
                self.solve(dropped, unknown, kept, meeting)?;
                if let Shape::Unknown(merged) = self.types.shape(kept) {
                    self.types.set(kept, Shape::Unknown(Unknown { has_sole_source, ..merged }));
                }
                Ok(())
            }
            (_, Shape::Unknown(unknown))
                if may_merge || self.is_rigid(actual_shape, meeting.relation) =>
            {
                self.solve(expected, unknown, actual, meeting)
            }
            (Shape::Unknown(unknown), _)
                if may_merge || self.is_rigid(expected_shape, meeting.relation) =>
            {
                self.solve(actual, unknown, expected, meeting)
            }
            (_, Shape::Unknown(unknown)) => {
                let copy = self.copy_head(expected, unknown, actual, meeting)?;
                self.relate_parts(actual_shape, copy, Meeting { is_acyclic: true, ..meeting })?;
                self.settle(expected, unknown, meeting)
            }
            (Shape::Unknown(unknown), _) => {
                let copy = self.copy_head(actual, unknown, expected, meeting)?;
                self.relate_parts(copy, expected_shape, Meeting { is_acyclic: true, ..meeting })?;
                self.settle(actual, unknown, meeting)
            }
            (Shape::Known { .. }, Shape::Known { .. }) => unreachable!("one type is unknown"),
        }
    }

    /// Whether `ty` may have a subtype other than itself.
    pub(crate) fn has_subtypes(&mut self, ty: Ty) -> bool {
        let shape = self.types.shape(ty);
        self.inner_levels == InnerLevels::Subtyped && !self.is_rigid(shape, Relation::Subtype)
    }

    /// Whether the only type with this `relation` to `shape` is itself, since all its parts are
    /// invariant.
    pub(super) fn is_rigid(&self, shape: Shape, relation: Relation) -> bool {
        shape.head().is_some_and(|head| {
            let mut variances = head.variances_of_parts(|data| &self.data(data).variances);
            variances.all(|variance| relation.inside(variance) == Relation::Equal)
        })
    }

    fn link(&mut self, sides: [(Ty, Unknown); 2], meeting: Meeting) -> Outcome<()> {
        self.budget.spend(8)?;
        let [(actual, first), (expected, second)] = sides;
        // What looks inside one unknown of a family restricts the shape of all.
        if first.deep.is_some() || second.deep.is_some() {
            let bounds = [self.deep_bound(actual)?, self.deep_bound(expected)?];
            self.relate_levels(bounds[0], bounds[1], meeting)?;
        }
        if meeting.relation == Relation::Equal {
            self.types.expose(actual, second.depth);
            self.types.expose(expected, first.depth);
        }
        self.types.link([actual, expected], Meeting { nesting: 0, is_acyclic: true, ..meeting });
        Ok(())
    }

    /// Lets the root `ty`, which is this `unknown`, stand for `solution` itself.
    fn solve(
        &mut self,
        ty: Ty,
        unknown: Unknown,
        solution: Ty,
        meeting: Meeting,
    ) -> Result<(), Clash> {
        let (family, depth) = (self.types.family(ty), unknown.depth);
        let (solution, shape) = self.types.root_and_shape(solution);
        // One walk is both the occurs check, and what keeps the invariant on depths.
        self.walk(solution, |solver, inner, shape| {
            solver.types.levels_in(shape).for_each(|level| solver.graph.expose(level, depth));
            if shape.head().is_some() {
                return Ok(());
            }
            solver.types.expose(inner, depth);
            if solver.types.family(inner) == family { Err(Clash::Infinite) } else { Ok(()) }
        })?;
        if let Some(bound) = unknown.deep {
            // In `print xs; if enabled p then length xs`, only the branch that never runs shows
            // that `xs` is a list. The bound from `print` must reach its items all the same.
            self.constrain_inside(solution, bound, meeting.reason.site)?;
        }
        // A certificate must still tell the unknowns of a family apart, so those are not merged.
        match shape.head() {
            Some(head) if unknown.links.is_some() && head.arity() > 0 => self.types.set(ty, shape),
            _ => self.types.merge(ty, solution),
        }
        self.decompose(unknown.links)
    }

    /// Gives the root `ty`, which is this `unknown`, the head of `model` and new parts.
    fn copy_head(
        &mut self,
        ty: Ty,
        unknown: Unknown,
        model: Ty,
        meeting: Meeting,
    ) -> Result<Shape, Clash> {
        if !meeting.is_acyclic {
            let family = self.types.family(ty);
            self.walk(model, |solver, inner, shape| match shape.head() {
                None if solver.types.family(inner) == family => Err(Clash::Infinite),
                _ => Ok(()),
            })?;
            if unknown.deep.is_some() {
                self.refuse_functions(model)?;
            }
        }
        let model = self.types.shape(model);
        let mut parts = Parts::from_slice(self.types.parts(model));
        self.budget.spend(4 * parts.len())?;
        for part in &mut parts {
            let has_no_parts =
                self.types.shape(part.ty).head().is_some_and(|head| head.arity() == 0);
            *part = match has_no_parts {
                true => Annotated { ty: part.ty, level: self.graph.fresh(unknown.depth) },
                false => self.unknown_at(unknown.depth),
            };
        }
        let copy = self.types.known(model.head().expect("the model is known"), &parts);
        self.types.set(ty, copy);
        Ok(copy)
    }

    /// Applies what waited for the shape of `ty`, which was this `unknown`.
    fn settle(&mut self, ty: Ty, unknown: Unknown, meeting: Meeting) -> Result<(), Clash> {
        if let Some(bound) = unknown.deep {
            self.constrain_inside(ty, bound, meeting.reason.site)?;
        }
        self.decompose(unknown.links)
    }

    /// Turns the links of an unknown that has just got its shape into constraints, which gives that
    /// shape to its whole family. A family can be a long chain, so this keeps a queue and does not
    /// recur.
    fn decompose(&mut self, latest: Option<End>) -> Result<(), Clash> {
        if latest.is_none() {
            return Ok(());
        }
        let is_outermost = self.waiting.is_empty();
        self.waiting.extend(self.types.links().ends(latest));
        if !is_outermost {
            return Ok(());
        }
        let mut next = 0;
        let mut outcome = Ok(());
        while let Some(&end) = self.waiting.get(next).filter(|_| outcome.is_ok()) {
            next += 1;
            if self.types.take_link(end) {
                outcome = self.decompose_link(end);
            }
        }
        self.waiting.clear();
        outcome
    }

    fn decompose_link(&mut self, end: End) -> Result<(), Clash> {
        self.budget.spend(1)?;
        let link = self.types.links().link(end);
        let (ends, meeting) = ([link.actual, link.expected], link.meeting);
        let sides = ends.map(|ty| self.types.root_and_shape(ty));
        match sides {
            [(_, actual @ Shape::Known { .. }), (_, expected @ Shape::Known { .. })] => {
                self.relate_parts(actual, expected, meeting)
            }
            _ => self.relate_unknown(sides, meeting),
        }
    }
}
