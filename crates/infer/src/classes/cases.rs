//! Finds how the type of a method depends on permissions, without trying every set of them.
//!
//! More permissions only add constraints. So each constraint has some least sets of permissions for
//! which it holds, and those are all that a type has to list. Once one is known, any other lacks one
//! of its members.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::Permission;
use sfun_lattice::{Lattice, Level, Polarity, Summary};

use super::Group;
use crate::inference::Outcome;
use crate::{Case, Scheme};

/// Something that a summary can say. One that says more says this too.
#[derive(Clone, Copy)]
enum Fact {
    /// An input is at most this, or an output at least.
    Bound(usize, Level),
    Flow(u32, u32),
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

    fn all(summary: &Summary, lattice: &Lattice) -> impl Iterator<Item = Fact> {
        let ports = |polarity| {
            (0..).zip(&summary.ports).filter(move |it| it.1.polarity == polarity).map(|it| it.0)
        };
        let bounds = (0..summary.ports.len())
            .flat_map(|port| lattice.levels().map(move |it| Fact::Bound(port, it)));
        let pairs = ports(Polarity::Input)
            .flat_map(move |input| ports(Polarity::Output).map(move |output| (input, output)));
        bounds.chain(
            pairs.flat_map(|(input, output)| {
                [Fact::Flow(input, output), Fact::Stored(input, output)]
            }),
        )
    }
}

/// Places among the permissions that matter, in order.
type Set = Vec<usize>;

struct Search<'a, 'b> {
    group: &'b mut Group<'a>,
    binding: usize,
    permissions: Vec<Permission>,
    tried: FxHashMap<Set, Summary>,
    /// Each is a least one for some fact.
    least: Vec<Set>,
}

impl Search<'_, '_> {
    fn needs(&self, set: &Set) -> Vec<Permission> {
        set.iter().map(|&it| self.permissions[it]).collect()
    }

    fn summary(&mut self, set: &Set) -> Outcome<&Summary> {
        self.group.budget.spend(1 + set.len() / 4)?;
        if !self.tried.contains_key(set) {
            let scheme = self.group.attempt(self.binding, Some(&self.needs(set)))?.0;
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

    fn explore(&mut self, fact: Fact, all: &Set) -> Outcome<()> {
        let (lattice, mut pending, mut seen) =
            (self.group.lattice(), vec![all.clone()], FxHashSet::default());
        while let Some(set) = pending.pop() {
            self.group.budget.spend(self.least.len() + set.len())?;
            let explains = |it: &&Set| {
                it.iter().all(|it| set.binary_search(it).is_ok())
                    && fact.holds_in(&self.tried[*it], lattice)
            };
            let known = self.least.iter().filter(explains).min_by_key(|it| it.len()).cloned();
            let least = match known {
                Some(known) => known,
                None if self.holds(fact, &set)? => self.shrunk(fact, set.clone())?,
                None => continue,
            };
            pending.extend(
                least.iter().map(|&it| without(&set, it)).filter(|it| seen.insert(it.clone())),
            );
        }
        Ok(())
    }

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
    set.iter().copied().filter(|&it| it != member).collect()
}

impl Group<'_> {
    /// Adds what it finds to the table. Returns whether that is new, and the bindings that it used.
    pub(super) fn find_cases(&mut self, binding: usize) -> Outcome<(bool, FxHashSet<usize>)> {
        let (lattice, (Some(most), permissions, used)) =
            (self.lattice(), self.attempt(binding, None)?)
        else {
            return Ok(Default::default());
        };
        let all = Vec::from_iter(0..permissions.len());
        let tried = FxHashMap::from_iter([(all.clone(), most.summary.clone())]);
        let mut search =
            Search { group: self, binding, permissions, tried, least: vec![Set::new()] };
        let fewest = search.summary(&Set::new())?.clone();
        if fewest != most.summary {
            // Mostly one permission explains a fact, and then no set has to be shrunk.
            for single in all.iter().map(|&it| vec![it]) {
                let matters = *search.summary(&single)? != fewest;
                search.least.extend(matters.then_some(single));
            }
            for fact in Fact::all(&most.summary, lattice) {
                search.group.budget.spend(1)?;
                if fact.holds_in(&most.summary, lattice) && !fact.holds_in(&fewest, lattice) {
                    search.explore(fact, &all)?;
                }
            }
        }
        let found = Vec::from_iter(
            search
                .least
                .iter()
                .map(|it| Case { needs: search.needs(it), summary: search.tried[it].clone() }),
        );
        let Some(scheme) = &mut self.table.schemes[binding] else { return Ok(Default::default()) };
        self.budget.spend((found.len() + scheme.cases.len()).pow(2))?;
        Ok((scheme.add_cases(found, lattice), used))
    }

    /// In a class of signatures, those that say `with`.
    pub(super) fn add_stated_cases(&mut self) {
        let lattice = self.lattice();
        for method in self.around.body.classes().flat_map(|it| &it.methods) {
            let Some(mut scheme) = self.table.schemes[method.binding].take() else { continue };
            let case = |(needs, binding): &(Vec<Permission>, usize)| {
                let stated =
                    self.table.schemes[*binding].as_ref().filter(|it| it.slots == scheme.slots)?;
                Some(Case { needs: needs.clone(), summary: stated.summary.clone() })
            };
            scheme.add_cases(method.cases.iter().filter_map(case).collect(), lattice);
            self.table.schemes[method.binding] = Some(scheme);
        }
    }
}

impl Scheme {
    /// Returns whether any says something new. Only those are kept that do not follow from smaller ones.
    fn add_cases(&mut self, new: Vec<Case>, lattice: &Lattice) -> bool {
        let is_new = |scheme: &Scheme, case: &Case| {
            let known = scheme.for_caller(lattice, |it| case.needs.contains(&it)).summary;
            known.and(&case.summary, lattice) != known
        };
        if !new.iter().any(|it| is_new(self, it)) {
            return false;
        }
        let first =
            Case { needs: Vec::new(), summary: self.for_caller(lattice, |_| false).summary };
        let mut all =
            Vec::from_iter(std::mem::replace(&mut self.cases, vec![first]).into_iter().chain(new));
        all.sort_by_key(|it| it.needs.len());
        for case in all {
            let is_same = |it: &Case| {
                it.needs.len() == case.needs.len()
                    && it.needs.iter().all(|it| case.needs.contains(it))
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
        if self.cases.len() == 1 {
            self.cases.clear();
        }
        true
    }
}
