//! The two schematic type systems (Figs. 3 and 4 of the paper), as algorithms. With invariants that
//! are given, they are its Fig. 11: one pass, which only compares.

use rustc_hash::FxHashMap;
use sfun_hir::ExprId;
use sfun_levels::{Budget, Exhausted};

use crate::{Analysis, Command, Direction, Function, Key, Program, State, Step, Test};

/// What an analysis of any body may spend, and what each of its expressions adds to that.
const BASE_BUDGET: usize = 4_000_000;
const BUDGET_PER_EXPRESSION: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Exhausted,
    /// What is given for this loop is missing, or is no invariant.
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

/// Is told the state before a command and that after it. The last time counts.
type Observer<'a, A> = dyn FnMut(&Command, &StateOf<A>, &StateOf<A>) + 'a;

pub struct Driver<'a, A: Analysis> {
    analysis: &'a A,
    budget: Budget,
    given: Option<FxHashMap<ExprId, Patch<A::Fact>>>,
    /// For each loop, the state in which it was last entered, and its invariant. An inner loop
    /// starts from there in the next round, or the cost would double with each level.
    found: FxHashMap<ExprId, [StateOf<A>; 2]>,
}

impl<'a, A: Analysis> Driver<'a, A> {
    pub fn new(program: &Program<'_>, analysis: &'a A) -> Driver<'a, A> {
        let budget = Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * program.body.exprs.len());
        Driver { analysis, budget, given: None, found: FxHashMap::default() }
    }

    pub(crate) fn checking(self, given: FxHashMap<ExprId, Patch<A::Fact>>) -> Driver<'a, A> {
        Driver { given: Some(given), ..self }
    }

    /// With this budget in place of its own.
    pub(crate) fn spending(self, budget: Budget) -> Driver<'a, A> {
        Driver { budget, ..self }
    }

    pub(crate) fn into_budget(self) -> Budget {
        self.budget
    }

    /// What holds before each test of the loop `at`.
    pub fn invariant(&self, at: ExprId) -> Option<&StateOf<A>> {
        Some(&self.found.get(&at)?[1])
    }

    pub(crate) fn patch(&self, at: ExprId) -> Patch<A::Fact> {
        let states = self.found.get(&at).into_iter();
        states
            .flat_map(|[entry, invariant]| entry.differences(invariant))
            .map(|it| (it.0, it.2.cloned()))
            .collect()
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

    fn command(
        &mut self,
        command: &Command,
        entry: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let analysis = self.analysis;
        let branch = |depth| applied(&entry, |it| analysis.branch(depth, it));
        let combine = |depth, state| applied(&state, |it| analysis.combine(depth, &entry, it));
        let exit = match *command {
            // [prim]
            Command::Step(ref step) => {
                self.budget.spend(if let Step::Assign { guards, .. } = step {
                    guards.len() / 16
                } else {
                    0
                })?;
                applied(&entry, |it| analysis.step(step, it))
            }
            Command::Stop => State::unreachable(),
            Command::Part(_, ref commands) => self.sequence(commands, entry.clone(), observe)?,
            Command::Choice { depth, ref arms, ref otherwise } => combine(
                depth,
                match A::DIRECTION {
                    Direction::Forward => {
                        self.choice_forward(depth, arms, otherwise, branch(depth), observe)?
                    }
                    Direction::Backward => {
                        self.choice_backward(depth, arms, otherwise, branch(depth), observe)?
                    }
                },
            ),
            Command::Loop { at, depth, size, ref test, ref body } => combine(
                depth,
                self.repeat(&Repeated { at, depth, size, test, body }, branch(depth), observe)?,
            ),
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
            (ends, state) = (self.merge(&ends, &end)?, self.assume(test, false, depth, &state));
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
        repeated: &Repeated<'_>,
        entry: StateOf<A>,
        observe: &mut Observer<'_, A>,
    ) -> Outcome<StateOf<A>> {
        let at = repeated.at;
        let earlier =
            self.found.remove(&at).map_or_else(State::unreachable, |[_, invariant]| invariant);
        let mut invariant = match (&self.given, A::DIRECTION) {
            (Some(given), _) => {
                let patch = given.get(&at).ok_or(Failure::WrongInvariant(at))?;
                applied(&entry, |it| {
                    patch.iter().for_each(|(key, fact)| it.set(*key, fact.clone()))
                })
            }
            (None, Direction::Forward) => self.merge(&earlier, &entry)?,
            (None, Direction::Backward) => earlier,
        };
        invariant = applied(&invariant, |it| self.analysis.skip_ahead(at, it));
        loop {
            self.budget.spend(repeated.size)?;
            let [needed, exit] = self.round(repeated, &entry, &invariant, observe)?;
            let next = self.merge(&invariant, &needed)?;
            if next == invariant {
                self.found.insert(at, [entry, invariant]);
                return Ok(exit);
            }
            if self.given.is_some() {
                return Err(Failure::WrongInvariant(at));
            }
            invariant = next;
        }
    }

    /// What the invariant has to cover if it holds, and the state in which the loop is then left.
    fn round(
        &mut self,
        &Repeated { depth, test, body, .. }: &Repeated<'_>,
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
        applied(state, |it| self.analysis.assume(&test.condition, outcome, depth, it))
    }

    fn merge(&mut self, a: &StateOf<A>, b: &StateOf<A>) -> Outcome<StateOf<A>> {
        let mut differences = 0;
        let both = a.merged(b, |a, b| (differences += 1, self.analysis.merge(a, b)).1);
        self.budget.spend(differences)?;
        Ok(both)
    }
}

struct Repeated<'a> {
    at: ExprId,
    depth: u32,
    size: usize,
    test: &'a Test,
    body: &'a [Command],
}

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
