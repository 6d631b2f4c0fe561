//! Finds how the type of a method depends on permissions, without trying every set of them.
//!
//! ```text
//! class Books grants audit { method read () :: Int = if enabled audit then turnover else 0 }
//! ```
//!
//! Here the fact "the result is at least High" holds for a caller with `audit`, so `read` has two
//! cases: one that needs nothing, and one that needs `audit`.
//!
//! The search relies on monotonicity: more permissions only add constraints. So each fact has some
//! minimal sets of permissions for which it holds, and a type has to list only those. Once one
//! minimal set is known, any other lacks one of its members, which says where to look next.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::Permission;
use sfun_lattice::{Lattice, Level, Polarity, Summary};

use crate::Outcome;
use crate::check::classes::group::{Attempt, Group};
use crate::scheme::form::{Case, Export, Scheme};

/// One constraint that a summary can imply. A stricter summary implies it too.
#[derive(Clone, Copy)]
enum Fact {
    /// The port is an input that is at most this level, or an output that is at least this level.
    Bound(usize, Level),
    /// An input flows to an output.
    Flow(u32, u32),
    /// An input flows to an output through state.
    Stored(u32, u32),
}

impl Fact {
    fn holds_in(self, summary: &Summary, lattice: &Lattice) -> bool {
        let bound = |port: u32| summary.ports[port as usize].bound;
        match self {
            Fact::Bound(port, level) => match summary.ports[port].polarity {
                Polarity::Input => lattice.leq(summary.ports[port].bound, level),
                Polarity::Output => lattice.leq(level, summary.ports[port].bound),
            },
            Fact::Flow(input, output) => summary.entails(input, output, lattice),
            Fact::Stored(input, output) => {
                lattice.leq(bound(input), bound(output))
                    || summary.stored.binary_search(&(input, output)).is_ok()
            }
        }
    }

    /// Every fact about the ports of `summary`, whether or not it holds.
    fn candidates(summary: &Summary, lattice: &Lattice) -> impl Iterator<Item = Fact> {
        let ports = |polarity| {
            (0..)
                .zip(&summary.ports)
                .filter(move |(_, port)| port.polarity == polarity)
                .map(|(index, _)| index)
        };
        let bounds = (0..summary.ports.len())
            .flat_map(|port| lattice.levels().map(move |level| Fact::Bound(port, level)));
        let pairs = ports(Polarity::Input)
            .flat_map(move |input| ports(Polarity::Output).map(move |output| (input, output)));
        bounds.chain(
            pairs.flat_map(|(input, output)| {
                [Fact::Flow(input, output), Fact::Stored(input, output)]
            }),
        )
    }
}

/// A set of permissions, as sorted indices into `Search::permissions`.
type Set = Vec<usize>;

struct Search<'a, 'b> {
    group: &'b mut Group<'a>,
    binding: usize,
    /// The permissions that can matter to the method.
    permissions: Vec<Permission>,
    /// The method's summary for each set that it has been inferred with.
    tried: FxHashMap<Set, Summary>,
    /// The sets that are minimal for some fact. Each becomes a case.
    least: Vec<Set>,
}

impl Search<'_, '_> {
    fn needs(&self, set: &Set) -> Vec<Permission> {
        set.iter().map(|&index| self.permissions[index]).collect()
    }

    /// The method's summary for a caller who has `set`. Each set is inferred only once.
    fn summary(&mut self, set: &Set) -> Outcome<&Summary> {
        self.group.budget.spend(1 + set.len() / 4)?;
        if !self.tried.contains_key(set) {
            let scheme = self.group.attempt(self.binding, Some(&self.needs(set)))?.scheme;
            self.tried.insert(
                set.clone(),
                scheme.expect("its signature does not depend on permissions").summary,
            );
        }
        Ok(&self.tried[set])
    }

    fn holds(&mut self, fact: Fact, set: &Set) -> Outcome<bool> {
        let lattice = self.group.lattice();
        Ok(fact.holds_in(self.summary(set)?, lattice))
    }

    /// Adds the minimal sets for which `fact` holds to `least`.
    fn explore(&mut self, fact: Fact, full_set: &Set) -> Outcome<()> {
        let lattice = self.group.lattice();
        let mut pending = vec![full_set.clone()];
        let mut seen = FxHashSet::default();
        while let Some(set) = pending.pop() {
            self.group.budget.spend(self.least.len() + set.len())?;
            let explains = |subset: &&Set| {
                subset.iter().all(|member| set.binary_search(member).is_ok())
                    && fact.holds_in(&self.tried[*subset], lattice)
            };
            let known =
                self.least.iter().filter(explains).min_by_key(|subset| subset.len()).cloned();
            let least = match known {
                Some(known) => known,
                None if self.holds(fact, &set)? => self.shrunk(fact, set.clone())?,
                None => continue,
            };
            pending.extend(
                least
                    .iter()
                    .map(|&member| without(&set, member))
                    .filter(|smaller| seen.insert(smaller.clone())),
            );
        }
        Ok(())
    }

    /// Drops members of `set` for as long as `fact` holds, and records the minimal set that is
    /// left.
    fn shrunk(&mut self, fact: Fact, mut set: Set) -> Outcome<Set> {
        for member in set.clone() {
            let smaller = without(&set, member);
            if self.holds(fact, &smaller)? {
                set = smaller;
            }
        }
        self.least.push(set.clone());
        Ok(set)
    }
}

fn without(set: &Set, member: usize) -> Set {
    set.iter().copied().filter(|&other| other != member).collect()
}

impl Group<'_> {
    /// Infers the cases of the method `binding`, and adds them to its scheme in the table. Returns
    /// whether the scheme changed, and the bindings that the method uses.
    pub(super) fn find_cases(&mut self, binding: usize) -> Outcome<(bool, FxHashSet<usize>)> {
        let lattice = self.lattice();
        let Attempt { scheme: Some(most), asked: permissions, used } =
            self.attempt(binding, None)?
        else {
            return Ok(Default::default());
        };
        let full_set = Vec::from_iter(0..permissions.len());
        let tried = FxHashMap::from_iter([(full_set.clone(), most.summary.clone())]);
        let mut search =
            Search { group: self, binding, permissions, tried, least: vec![Set::new()] };
        let fewest = search.summary(&Set::new())?.clone();
        if fewest != most.summary {
            // Mostly one permission explains a fact, and then no set has to be shrunk.
            for single in full_set.iter().map(|&member| vec![member]) {
                if *search.summary(&single)? != fewest {
                    search.least.push(single);
                }
            }
            for fact in Fact::candidates(&most.summary, lattice) {
                search.group.budget.spend(1)?;
                if fact.holds_in(&most.summary, lattice) && !fact.holds_in(&fewest, lattice) {
                    search.explore(fact, &full_set)?;
                }
            }
        }
        let cases = Vec::from_iter(
            search
                .least
                .iter()
                .map(|set| Case { needs: search.needs(set), summary: search.tried[set].clone() }),
        );
        let Some(scheme) = &mut self.table.schemes[binding] else { return Ok(Default::default()) };
        self.budget.spend((cases.len() + scheme.cases.len()).pow(2))?;
        Ok((scheme.add_cases(cases, lattice), used))
    }

    /// Adds the constraints of `exports` to the scheme of each binding. Returns whether any is new.
    pub(super) fn add_schemes(&mut self, exports: &[Export]) -> bool {
        let (lattice, mut has_grown) = (self.lattice(), false);
        for (scheme, export) in self.table.schemes.iter_mut().zip(exports) {
            let (Some(scheme), Some(other)) = (scheme, export.scheme()) else { continue };
            let sole_case = || vec![Case { needs: Vec::new(), summary: other.summary.clone() }];
            let cases = if other.cases.is_empty() { sole_case() } else { other.cases.clone() };
            has_grown |= scheme.slots == other.slots && scheme.add_cases(cases, lattice);
        }
        has_grown
    }

    /// For a class that is given by signatures, makes a case of each signature that says `with`.
    pub(super) fn add_stated_cases(&mut self) {
        let lattice = self.lattice();
        for method in self.env.body.classes().flat_map(|class| &class.methods) {
            let Some(mut scheme) = self.table.schemes[method.binding].take() else { continue };
            let case = |(needs, binding): &(Vec<Permission>, usize)| {
                let stated = self.table.schemes[*binding]
                    .as_ref()
                    .filter(|stated| stated.slots == scheme.slots)?;
                Some(Case { needs: needs.clone(), summary: stated.summary.clone() })
            };
            scheme.add_cases(method.cases.iter().filter_map(case).collect(), lattice);
            self.table.schemes[method.binding] = Some(scheme);
        }
    }
}

impl Scheme {
    /// Merges `new` into the cases, and returns whether any of them adds a constraint. A case is
    /// kept only if it does not follow from those that need fewer permissions.
    fn add_cases(&mut self, new: Vec<Case>, lattice: &Lattice) -> bool {
        let is_new = |scheme: &Scheme, case: &Case| {
            let known =
                scheme.for_caller(lattice, |permission| case.needs.contains(&permission)).summary;
            known.and(&case.summary, lattice) != known
        };
        if !new.iter().any(|case| is_new(self, case)) {
            return false;
        }
        let first =
            Case { needs: Vec::new(), summary: self.for_caller(lattice, |_| false).summary };
        let mut candidates =
            Vec::from_iter(std::mem::replace(&mut self.cases, vec![first]).into_iter().chain(new));
        candidates.sort_by_key(|case| case.needs.len());
        for case in candidates {
            let is_same = |other: &Case| {
                other.needs.len() == case.needs.len()
                    && other.needs.iter().all(|permission| case.needs.contains(permission))
            };
            match self.cases.iter().position(is_same) {
                Some(known) => {
                    self.cases[known].summary =
                        self.cases[known].summary.and(&case.summary, lattice)
                }
                None if is_new(self, &case) => self.cases.push(case),
                None => {}
            }
        }
        self.summary = self.for_caller(lattice, |_| true).summary;
        // Only the case that needs nothing is left, so the type does not depend on permissions.
        if self.cases.len() == 1 {
            self.cases.clear();
        }
        true
    }
}
