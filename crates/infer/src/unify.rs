//! Unification (Weijers et al., Fig. 11).
//!
//! Levels are not merged but tied by a constraint each way. That has the same solutions, and a
//! leak that crosses the tie can say where it was made.

use sfun_hir::{Expr, ExprId, Site};
use sfun_lattice::{Exhausted, Polarity, Var};

use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Arrow, Shape, Ty};
use crate::variance::Variance;
use crate::{Expectation, MAX_TYPE_SIZE, Passage, Rule, SplitId, TypeError, display};

pub(crate) enum Clash {
    Mismatch,
    Infinite,
    HoldsFunction,
    Exhausted,
}

impl From<Exhausted> for Clash {
    fn from(_: Exhausted) -> Clash {
        Clash::Exhausted
    }
}

/// Where two types meet, and how far inside them unification has come.
#[derive(Clone, Copy)]
struct Meeting {
    at: Site,
    polarity: Polarity,
    depth: usize,
}

impl Meeting {
    fn flipped(self) -> Meeting {
        Meeting { polarity: self.polarity.flip(), ..self }
    }
}

impl Inference<'_> {
    /// Makes `found`, the type of `at`, equal to `expected`. Returns whether it could.
    pub(crate) fn expect(
        &mut self,
        at: ExprId,
        found: Ty,
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        self.expect_at(at.into(), found, expected, why)
    }

    /// At a pattern, `found` is the type of the value that it is to match.
    pub(crate) fn expect_at(
        &mut self,
        at: Site,
        found: Ty,
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        let found = match self.found.types.shape(expected) {
            Shape::Data(class, _) if self.data(class).class.is_some() => {
                self.upcast(found, class).unwrap_or(found)
            }
            _ => found,
        };
        let meeting = Meeting { at, polarity: Polarity::Output, depth: 0 };
        let Err(clash) = self.unify(found, expected, meeting) else { return Ok(true) };
        let error = match clash {
            Clash::Exhausted => return Err(Exhausted),
            Clash::Infinite => TypeError::Infinite { at },
            Clash::HoldsFunction => TypeError::HoldsFunction { at },
            Clash::Mismatch => {
                let [expected, found] = self.plain([expected, found]);
                TypeError::Mismatch { at, expected, found, why }
            }
        };
        self.report_at(at, error);
        Ok(false)
    }

    /// As [`Self::expect`], for one of several parts that must all have one type. Only the first
    /// that does not is reported: `"a" + "b"` is one mistake.
    pub(crate) fn expect_among(
        &mut self,
        has_failed: &mut bool,
        (at, found): (ExprId, Ty),
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        let reported = self.found.errors.len();
        let fits = self.expect(at, found, expected, why)?;
        if !fits && std::mem::replace(has_failed, true) {
            self.found.errors.truncate(reported);
        }
        Ok(fits)
    }

    /// A name whose type is wrong is one mistake, however often it is used.
    pub(crate) fn report_at(&mut self, at: impl Into<Site>, error: TypeError) {
        let is_repeat = match at.into() {
            Site::Expr(at) if let Expr::Local(local) = self.body.exprs[at] => {
                self.is_parameter(local) && !self.misused.insert(local)
            }
            _ => false,
        };
        if !is_repeat {
            self.found.errors.push(error);
        }
    }

    /// The types as messages show them: without levels, and with their unknowns named alike.
    pub(crate) fn plain<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut unknowns = Vec::new();
        let slots = types.map(|ty| display::plain_slots(&mut self.found.types, ty, &mut unknowns));
        let names = display::distinct_names(self.db, slots.iter().flatten());
        slots.each_ref().map(|slots| display::plain(slots, &[], &names))
    }

    /// The arrow that `ty` is, or can still become.
    pub(crate) fn as_function(&mut self, ty: Ty) -> Result<Arrow, Clash> {
        match self.found.types.shape(ty) {
            Shape::Function(arrow) => Ok(arrow),
            Shape::Unknown { deep: Some(_), .. } => Err(Clash::HoldsFunction),
            Shape::Unknown { depth, deep: None } => {
                let [parameter, result] = [(); 2].map(|()| self.unknown_at(depth));
                let arrow = Arrow { parameter, effect: self.found.graph.fresh(depth), result };
                self.found.types.set(ty, Shape::Function(arrow));
                Ok(arrow)
            }
            _ => Err(Clash::Mismatch),
        }
    }

    fn unify(&mut self, found: Ty, expected: Ty, meeting: Meeting) -> Result<(), Clash> {
        let types = &mut self.found.types;
        if types.root(found) == types.root(expected) {
            return Ok(());
        }
        if meeting.depth > MAX_TYPE_SIZE {
            return Err(Clash::Exhausted);
        }
        let inside = Meeting { depth: meeting.depth + 1, ..meeting };
        let unmerged = self.unmerged;
        match (types.shape(found), types.shape(expected)) {
            (_, Shape::Unknown { depth, deep }) => {
                return self.solve(expected, depth, deep, found, meeting.at);
            }
            (Shape::Unknown { depth, deep }, _) => {
                return self.solve(found, depth, deep, expected, meeting.at);
            }
            (Shape::List(found), Shape::List(expected))
            | (Shape::Array(found), Shape::Array(expected)) => {
                self.equate(found, expected, inside)?
            }
            (Shape::Pair(found_1, found_2), Shape::Pair(expected_1, expected_2)) => {
                self.equate(found_1, expected_1, inside)?;
                self.equate(found_2, expected_2, inside)?;
            }
            (Shape::Function(found), Shape::Function(expected)) => {
                self.equate(found.parameter, expected.parameter, inside.flipped())?;
                self.tie(found.effect, expected.effect, inside.flipped())?;
                self.equate(found.result, expected.result, inside)?;
            }
            (found @ Shape::Data(data, _), expected @ Shape::Data(other, _)) if data == other => {
                let pairs = types.parts(found).into_iter().zip(types.parts(expected));
                for ((found, expected), &variance) in pairs.zip(&self.data(data).variances) {
                    let at = if variance == Variance::TAKES { inside.flipped() } else { inside };
                    self.equate(found, expected, at)?;
                }
            }
            (found @ Shape::Split(own, _), expected @ Shape::Split(other, _)) => {
                let (found, expected) = (types.parts(found), types.parts(expected));
                self.unify(found[0].ty, expected[0].ty, inside)?;
                for (a, b) in self.overlaps(own, other)? {
                    self.tie(found[a].level, expected[b].level, inside)?;
                }
                self.unmerged += usize::from(own != other);
            }
            _ => return Err(Clash::Mismatch),
        }
        // Merging shared parts keeps this linear. Doing it any earlier would hide a cycle.
        if self.unmerged == unmerged {
            self.found.types.merge(found, expected);
        }
        Ok(())
    }

    /// The parts of two splits that have a cell in common. So it is the levels of cells that must be
    /// equal, and not how they are written.
    fn overlaps(&mut self, own: SplitId, other: SplitId) -> Outcome<Vec<(usize, usize)>> {
        let mut pairs = Vec::new();
        for (a, first) in own.parts(self.db).iter().enumerate() {
            if own == other {
                pairs.push((a, a));
                continue;
            }
            for (b, second) in other.parts(self.db).iter().enumerate() {
                pairs.extend(first.meets(second, &mut self.budget)?.then_some((a, b)));
            }
        }
        Ok(pairs)
    }

    fn equate(&mut self, found: Annotated, expected: Annotated, at: Meeting) -> Result<(), Clash> {
        self.unify(found.ty, expected.ty, at)?;
        Ok(self.tie(found.level, expected.level, at)?)
    }

    fn tie(&mut self, found: Var, expected: Var, meeting: Meeting) -> Outcome<()> {
        self.budget.spend(8)?;
        let graph = &mut self.found.graph;
        let depth = graph.depth(found).min(graph.depth(expected));
        graph.expose(found, depth);
        graph.expose(expected, depth);
        let (from, to, passage) = match meeting.polarity {
            Polarity::Output => (found, expected, Passage::Out),
            Polarity::Input => (expected, found, Passage::In),
        };
        self.require(from, to, Rule::Unified(passage).at(meeting.at));
        self.require(to, from, Rule::Unified(Passage::Backward).at(meeting.at));
        Ok(())
    }

    /// Lets `unknown`, which has this `depth` and `deep`, stand for `solution`.
    fn solve(
        &mut self,
        unknown: Ty,
        depth: u32,
        deep: Option<Var>,
        solution: Ty,
        at: Site,
    ) -> Result<(), Clash> {
        let unknown = self.found.types.root(unknown);
        self.walk(solution, |this, ty, shape| {
            if let Shape::Unknown { depth: own, deep } = shape {
                this.found.types.set(ty, Shape::Unknown { depth: own.min(depth), deep });
            }
            this.levels_in(shape).for_each(|level| this.found.graph.expose(level, depth));
            if ty == unknown { Err(Clash::Infinite) } else { Ok(()) }
        })?;
        if let Some(bound) = deep {
            // In `print xs; if enabled p then length xs`, only the branch that never runs shows
            // that `xs` is a list. The bound from `print` must reach its items all the same.
            self.constrain_inside(at, solution, bound)?;
        }
        self.found.types.merge(unknown, solution);
        Ok(())
    }
}
