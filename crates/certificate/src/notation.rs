//! Reads the levels and types that a certificate writes.

use std::collections::BTreeMap;

use la_arena::Idx;
use sfun_hir::{BaseType, DataId, Sort as Parameter};

use crate::checker::{Checker, Fault, MAX_DEPTH, Outcome, number};
use crate::terms::{Atom, Sort, Term};
use crate::types::{Annotated, Head, Parts, Ty};

pub(crate) const UNREADABLE: Fault =
    Fault("what it says here is no level or type that is in scope");
pub(crate) const LEFT_OUT: Fault =
    Fault("it leaves out what is needed here; a program that has changed needs a new one");

impl Checker<'_, '_> {
    /// Reads a join of levels, such as `High|l2`.
    pub(crate) fn read_level(&mut self, text: &str) -> Outcome<Term> {
        let one = |name: &str| match (self.world.lattice.level(name), self.atom(name)) {
            (Some(level), _) => Ok(self.world.constant(level)),
            _ if let Some(&term) = self.vocabulary.places.get(name) => Ok(term),
            (_, Some((atom, Sort::Level | Sort::Context))) => Ok(self.world.variable(atom)),
            _ => Err(UNREADABLE),
        };
        let terms: Vec<Term> = text.split('|').map(one).collect::<Outcome<_>>()?;
        self.world.join(terms)
    }

    fn atom(&self, name: &str) -> Option<(Atom, Sort)> {
        self.vocabulary.variables.get(name).map(|&atom| (atom, self.world.atoms[atom.0].sort))
    }

    /// A type, a class or a permission, as `Tree`, or `Tree#2` for the second of that name.
    pub(crate) fn read_declared(&self, text: &str) -> Outcome<DataId> {
        let (name, nth) = text.split_once('#').unwrap_or((text, "1"));
        let nth = nth.parse::<usize>().ok().and_then(|nth| nth.checked_sub(1));
        nth.and_then(|index| self.world.data_names.get(name)?.get(index).copied()).ok_or(UNREADABLE)
    }

    /// Reads a type with its level, such as `#3^High`.
    pub(crate) fn read_annotated(&mut self, text: &str) -> Outcome<Annotated> {
        self.annotated_within(text, self.claims.types.len(), 0)
    }

    pub(crate) fn read_type(&mut self, text: &str) -> Outcome<Ty> {
        self.type_within(text, self.claims.types.len(), 0)
    }

    /// The type that `claims` must have for `at`.
    pub(crate) fn claimed<T>(
        &mut self,
        claims: &BTreeMap<u32, String>,
        at: Idx<T>,
    ) -> Outcome<Annotated> {
        self.read_annotated(claims.get(&number(at)).ok_or(LEFT_OUT)?)
    }

    fn annotated_within(&mut self, text: &str, entries: usize, depth: usize) -> Outcome<Annotated> {
        let (ty, level) = text.split_once('^').ok_or(UNREADABLE)?;
        Ok(self.type_within(ty, entries, depth)?.at(self.read_level(level)?))
    }

    /// Reads a type that may refer only to the first `entries` of the table, which rules out
    /// cycles.
    fn type_within(&mut self, text: &str, entries: usize, depth: usize) -> Outcome<Ty> {
        let members = text.split('|').map(|member| self.member_within(member, entries, depth));
        let members = members.collect::<Outcome<Vec<_>>>()?;
        self.world.union(members)
    }

    fn member_within(&mut self, text: &str, entries: usize, depth: usize) -> Outcome<Ty> {
        let head =
            match (BaseType::ALL.into_iter().find(|base| base.name() == text), self.atom(text)) {
                (Some(base), _) => Head::Base(base),
                (_, Some((atom, Sort::Type))) => Head::Variable(atom),
                _ if text == "Never" => return self.world.union([]),
                _ => {
                    let index = text.strip_prefix('#').and_then(|digits| digits.parse().ok());
                    return self.entry(
                        index
                            .filter(|&index| index < entries && depth < MAX_DEPTH)
                            .ok_or(UNREADABLE)?,
                        depth + 1,
                    );
                }
            };
        Ok(self.world.make(head, &[]).ty)
    }

    /// Reads an entry of the table, such as `Function Int^l1 High #0^Low`. An entry is read where
    /// it is first needed, because its variables are in scope only then.
    fn entry(&mut self, index: usize, depth: usize) -> Outcome<Ty> {
        if let Some(&known) = self.vocabulary.types.get(&index) {
            return Ok(known);
        }
        let mut words = self.claims.types[index].split(' ');
        let (ty, level) = (Parameter::Type, Parameter::Level);
        let (head, sorts) = match words.next() {
            Some("List") => (Head::List, vec![ty]),
            Some("Array") => (Head::Array, vec![ty]),
            Some("Split") => {
                let head = self.read_split(words.next().and_then(|word| word.parse().ok()))?;
                (
                    head,
                    [ty].into_iter()
                        .chain(self.world.variances(head)[1..].iter().map(|_| level))
                        .collect(),
                )
            }
            Some("Pair") => (Head::Pair, vec![ty, ty]),
            Some("Function") => (Head::Function, vec![ty, level, ty]),
            Some("Data") => {
                let data = self.read_declared(words.next().ok_or(UNREADABLE)?)?;
                (
                    Head::Data(data),
                    data.declaration(self.world.db)
                        .parameters
                        .iter()
                        .map(|&(_, sort)| sort)
                        .collect(),
                )
            }
            _ => return Err(UNREADABLE),
        };
        let part = |sort| match (sort, words.next().ok_or(UNREADABLE)?) {
            (Parameter::Type, word) => self.annotated_within(word, index, depth),
            (Parameter::Level, word) => {
                Ok(self.world.make(Head::Level, &[]).ty.at(self.read_level(word)?))
            }
        };
        let parts: Parts = sorts.into_iter().map(part).collect::<Outcome<_>>()?;
        let ty = self.world.make(head, &parts).ty;
        self.vocabulary.types.insert(index, ty);
        words.next().map_or(Ok(ty), |_| Err(UNREADABLE))
    }
}
