//! Runs an [`Analysis`] over commands, by the forward and the backward type system of Laud et al.
//! (Figs. 3 and 4). Tags such as `[seq]` name their rules.
//!
//! Only loops need a search. The driver guesses an invariant, runs one round from it, and merges
//! the result into the guess until that no longer changes:
//!
//! ```text
//! var i = 0 in let k = 2 in          first guess     {i = 0, k = 2}
//! while i < n do i := i + k done     after a round   {i = 2, k = 2}
//!                                    invariant       {k = 2}
//! ```
//!
//! If the invariants are given, the first round must confirm each one (their Fig. 11).
//!
//! Invariant: the last pair of states that an observer is told for a command is the command's type.
//! Earlier pairs come from guesses.

use rustc_hash::FxHashMap;
use sfun_hir::ExprId;
use sfun_levels::{Budget, Exhausted};

use crate::analysis::{Analysis, Direction};
use crate::program::{Command, Function, Program, Step, Test};
use crate::state::{Key, State};

/// The steps that an analysis of any body may take.
const BASE_BUDGET: usize = 4_000_000;
/// The steps that each expression of the body adds.
const BUDGET_PER_EXPRESSION: usize = 100;
/// An assignment may read all its guards, and pays one step for so many.
const GUARDS_PER_STEP: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Exhausted,
    /// The given invariant of this loop is missing, or does not hold.
    WrongInvariant(ExprId),
}

impl From<Exhausted> for Failure {
    fn from(_: Exhausted) -> Failure {
        Failure::Exhausted
    }
}

type Outcome<T = ()> = Result<T, Failure>;
type StateOf<A> = State<<A as Analysis>::Fact>;

/// How an invariant differs from the state in which its loop is entered.
pub(crate) type Patch<F> = Vec<(Key, Option<F>)>;

/// Is told a command, the state before it and the state after it, in the program's order whichever
/// way the analysis goes.
type Observer<'a, A> = dyn FnMut(&Command, &StateOf<A>, &StateOf<A>) + 'a;

pub struct Driver<'a, A: Analysis> {
    analysis: &'a A,
    budget: Budget,
    /// The invariants to check, if the driver is not to find them.
    given: Option<FxHashMap<ExprId, Patch<A::Fact>>>,
    /// The latest result for each loop. In the next round of an outer loop, an inner one resumes
    /// from its result. Starting afresh would double the cost with each level of nesting.
    solved: FxHashMap<ExprId, SolvedLoop<A::Fact>>,
}

struct SolvedLoop<F> {
    entry: State<F>,
    invariant: State<F>,
}

impl<'a, A: Analysis> Driver<'a, A> {
    pub fn new(program: &Program<'_>, analysis: &'a A) -> Driver<'a, A> {
        let budget = Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * program.body.exprs.len());
        Driver { analysis, budget, given: None, solved: FxHashMap::default() }
    }

    /// Makes the driver check the `given` invariants instead of finding any.
    pub(crate) fn checking(self, given: FxHashMap<ExprId, Patch<A::Fact>>) -> Driver<'a, A> {
        Driver { given: Some(given), ..self }
    }

    /// Replaces the driver's budget. [`Driver::into_budget`] returns what is left of it.
    pub(crate) fn spending(self, budget: Budget) -> Driver<'a, A> {
        Driver { budget, ..self }
    }

    pub(crate) fn into_budget(self) -> Budget {
        self.budget
    }

    /// What holds before each test of the loop `at`.
    pub fn invariant(&self, at: ExprId) -> Option<&StateOf<A>> {
        Some(&self.solved.get(&at)?.invariant)
    }

    /// The invariant of the loop `at`, in the form that [`Driver::checking`] takes.
    pub(crate) fn patch(&self, at: ExprId) -> Patch<A::Fact> {
        let Some(SolvedLoop { entry, invariant }) = self.solved.get(&at) else { return Vec::new() };
        entry.differences(invariant).map(|(key, _, fact)| (key, fact.cloned())).collect()
    }

    pub fn run(&mut self, function: &Function, observe: &mut Observer<'_, A>) -> Outcome {
        self.sequence(&function.commands, State::empty(), observe).map(drop)
    }

    /// [seq]
    pub(crate) fn sequence(
        &mut self,
        commands: &[Command],
        state: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let next = |state, command| self.command(command, state, observe);
        match A::DIRECTION {
            Direction::Forward => commands.iter().try_fold(state, next),
            Direction::Backward => commands.iter().try_rfold(state, next),
        }
    }

    /// `entry` and the result are in the order of the analysis, so going backward `entry` is the
    /// state after the command.
    fn command(
        &mut self,
        command: &Command,
        entry: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let analysis = self.analysis;
        let branch = |depth| applied(&entry, |state| analysis.branch(depth, state));
        let combine = |depth, end| applied(&end, |state| analysis.combine(depth, &entry, state));
        let exit = match *command {
            // [prim]
            Command::Step(ref step) => {
                if let Step::Assign { guards, .. } = step {
                    self.budget.spend(guards.len() / GUARDS_PER_STEP)?;
                }
                applied(&entry, |state| analysis.step(step, state))
            }
            Command::Stop => State::unreachable(),
            Command::Part(_, ref commands) => self.sequence(commands, entry.clone(), observe)?,
            Command::Choice { depth, ref arms, ref otherwise } => {
                let choice = match A::DIRECTION {
                    Direction::Forward => Self::choice_forward,
                    Direction::Backward => Self::choice_backward,
                };
                combine(depth, choice(self, depth, arms, otherwise, branch(depth), observe)?)
            }
            Command::Loop { at, depth, size, ref test, ref body } => {
                let parts = LoopParts { at, depth, size, test, body };
                combine(depth, self.repeat(&parts, branch(depth), observe)?)
            }
        };
        match A::DIRECTION {
            Direction::Forward => observe(command, &entry, &exit),
            Direction::Backward => observe(command, &exit, &entry),
        }
        Ok(exit)
    }

    /// [if], going forward
    fn choice_forward(
        &mut self,
        depth: u32,
        arms: &[(Test, Vec<Command>)],
        otherwise: &[Command],
        mut state: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let mut ends = State::unreachable();
        for (test, arm) in arms {
            state = self.sequence(&test.prelude, state, observe)?;
            let end = self.sequence(arm, self.assume(test, true, depth, &state), observe)?;
            ends = self.merge(&ends, &end)?;
            state = self.assume(test, false, depth, &state);
        }
        let end = self.sequence(otherwise, state, observe)?;
        self.merge(&ends, &end)
    }

    /// [if], going backward
    fn choice_backward(
        &mut self,
        depth: u32,
        arms: &[(Test, Vec<Command>)],
        otherwise: &[Command],
        end: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let mut rest = self.sequence(otherwise, end.clone(), observe)?;
        for (test, arm) in arms.iter().rev() {
            let start = self.sequence(arm, end.clone(), observe)?;
            rest = self.before_test(test, depth, [&start, &rest], observe)?;
        }
        Ok(rest)
    }

    /// Going backward, the state before `test`, given the states after it has passed and failed.
    fn before_test(
        &mut self,
        test: &Test,
        depth: u32,
        [passed, failed]: [&StateOf<A>; 2],
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let either = self.merge(
            &self.assume(test, true, depth, passed),
            &self.assume(test, false, depth, failed),
        )?;
        self.sequence(&test.prelude, either, observe)
    }

    /// [while]
    fn repeat(
        &mut self,
        parts: &LoopParts<'_>,
        entry: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let at = parts.at;
        let earlier =
            self.solved.remove(&at).map_or_else(State::unreachable, |solved| solved.invariant);
        let mut invariant = match (&self.given, A::DIRECTION) {
            (Some(given), _) => {
                let patch = given.get(&at).ok_or(Failure::WrongInvariant(at))?;
                applied(&entry, |state| {
                    patch.iter().for_each(|(key, fact)| state.set(*key, fact.clone()))
                })
            }
            (None, Direction::Forward) => self.merge(&earlier, &entry)?,
            // Here `entry` is the state after the loop, which reaches the invariant only through
            // the test. The first round adds that.
            (None, Direction::Backward) => earlier,
        };
        invariant = applied(&invariant, |state| self.analysis.skip_ahead(at, state));
        loop {
            self.budget.spend(parts.size)?;
            let [needed, exit] = self.round(parts, &entry, &invariant, observe)?;
            let next = self.merge(&invariant, &needed)?;
            if next == invariant {
                self.solved.insert(at, SolvedLoop { entry, invariant });
                return Ok(exit);
            }
            if self.given.is_some() {
                return Err(Failure::WrongInvariant(at));
            }
            invariant = next;
        }
    }

    /// Runs one round from the guess `invariant`. Returns the state that the guess has to cover to
    /// be right, and the state in which the analysis then leaves the loop.
    fn round(
        &mut self,
        &LoopParts { depth, test, body, .. }: &LoopParts<'_>,
        entry: &StateOf<A>,
        invariant: &StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<[StateOf<A>; 2]> {
        if A::DIRECTION == Direction::Backward {
            let start = self.sequence(body, invariant.clone(), observe)?;
            return Ok([
                self.before_test(test, depth, [&start, entry], observe)?,
                invariant.clone(),
            ]);
        }
        let tested = self.sequence(&test.prelude, invariant.clone(), observe)?;
        let end = self.sequence(body, self.assume(test, true, depth, &tested), observe)?;
        Ok([self.merge(entry, &end)?, self.assume(test, false, depth, &tested)])
    }

    fn assume(&self, test: &Test, outcome: bool, depth: u32, state: &StateOf<A>) -> StateOf<A> {
        applied(state, |state| self.analysis.assume(&test.condition, outcome, depth, state))
    }

    fn merge(&mut self, a: &StateOf<A>, b: &StateOf<A>) -> Outcome<StateOf<A>> {
        let mut differences = 0;
        let both = a.merged(b, |a, b| {
            differences += 1;
            self.analysis.merge(a, b)
        });
        self.budget.spend(differences)?;
        Ok(both)
    }
}

/// The fields of a [`Command::Loop`].
struct LoopParts<'a> {
    at: ExprId,
    depth: u32,
    size: usize,
    test: &'a Test,
    body: &'a [Command],
}

/// A copy of `state` to which `transfer` has been applied. An unreachable state stays so.
fn applied<F: Clone + PartialEq>(
    state: &State<F>,
    transfer: impl FnOnce(&mut State<F>),
) -> State<F> {
    let mut state = state.clone();
    if state.is_reachable() {
        transfer(&mut state);
    }
    state
}
