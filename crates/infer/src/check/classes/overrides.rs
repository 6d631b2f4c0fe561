//! An override stands in for the method that it replaces.
//!
//! Within a group, that method takes in what the override does, wherever it states no level. A
//! library's method is as it is. Its class lacks some parameters of the subclass, so each of those
//! that the override uses is given a range, which `new` enforces.

use sfun_hir::{Class, DataId, Method, Site};
use sfun_lattice::Level;

use crate::Outcome;
use crate::check::classes::group::Group;
use crate::declared::classes::{Member, member_of, replaced_method};
use crate::declared::data::data_type;
use crate::head::Slot;
use crate::queries::item_exports;
use crate::result::errors::{Misuse, OverrideViolation, TypeError};
use crate::scheme::display::{distinct_names, plain};
use crate::scheme::form::Scheme;

impl<'a> Group<'a> {
    /// Each method that replaces another.
    fn overrides(&self) -> Vec<(&'a Class, &'a Method, (DataId, &'a Method))> {
        let (db, body) = (self.env.db, self.env.body);
        let methods = body
            .classes()
            .filter(|it| !data_type(db, it.id).is_broken)
            .flat_map(|class| class.methods.iter().map(move |it| (class, it)));
        methods
            .filter_map(|(class, method)| {
                Some((class, method, replaced_method(db, class, method)?))
            })
            .collect()
    }

    fn is_own(&self, class: DataId) -> bool {
        self.env
            .body
            .classes()
            .next()
            .is_some_and(|it| it.id.item(self.env.db) == class.item(self.env.db))
    }

    pub(super) fn find_overrides(&mut self) -> Outcome<()> {
        self.table.overrides = vec![Vec::new(); self.env.body.bindings.len()];
        self.table.arities = vec![0; self.env.body.bindings.len()];
        for (class, method, (owner, replaced)) in self.overrides() {
            self.table.arities[method.binding] = method.arity;
            self.budget.spend(self.table.left_out[method.binding].len().pow(2))?;
            if self.is_own(owner) {
                self.table.overrides[replaced.binding].push((class.id, method.binding));
            }
        }
        Ok(())
    }

    fn replaced(&self, (owner, method): (DataId, &Method)) -> Option<(&Scheme, &[bool])> {
        let (db, is_defined) =
            (self.env.db, || self.env.body.bindings[method.binding].value.is_some());
        match self.is_own(owner) {
            true => Some((
                self.table.schemes[method.binding].as_ref()?,
                if is_defined() { &self.table.left_out[method.binding] } else { &[] },
            )),
            false => Some((item_exports(db, owner.item(db))[method.binding].scheme()?, &[])),
        }
    }

    /// Returns whether any is narrower than `new` makes it already.
    pub(super) fn find_ranges(&mut self) -> Outcome<bool> {
        let overrides = self.overrides();
        for class in self.env.body.classes() {
            let (made, mut budget) = (self.ranges_of_new(class), self.budget.clone());
            let is_defined =
                |method: &Method| self.env.body.bindings[method.binding].value.is_some();
            let own = overrides.iter().filter(|it| it.0.id == class.id && is_defined(it.1));
            let cases = own.filter_map(|it| {
                self.table.compare(
                    self.env.db,
                    self.env.lattice,
                    it.1.binding,
                    self.replaced(it.2)?,
                    &made,
                )
            });
            let (cases, mut ranges) = (Vec::from_iter(cases.flatten()), made.clone());
            loop {
                let before = ranges.clone();
                budget.spend(overrides.len() + cases.len() * (1 + made.len()).pow(2))?;
                cases.iter().for_each(|it| it.raise(&mut ranges));
                if ranges == before {
                    break;
                }
            }
            cases.iter().for_each(|it| it.lower(&mut ranges));
            self.budget = budget;
            self.table.ranges.push(ranges);
            self.table.made.push(made);
        }
        Ok(self.table.ranges != self.table.made)
    }

    fn ranges_of_new(&self, class: &Class) -> Vec<[Level; 2]> {
        let made = |new: &Scheme| {
            Vec::from_iter(
                new.invariant_ports()
                    .map(|(input, output)| [new.bound_of(output), new.bound_of(input)]),
            )
        };
        let mut ranges =
            self.table.schemes[class.constructor].as_ref().map(made).unwrap_or_default();
        ranges.resize(
            self.env.body.data[class.id.index()].parameters.len(),
            [Level::BOTTOM, self.env.lattice.top()],
        );
        ranges
    }

    pub(super) fn check_overrides(&self) -> (Vec<TypeError>, Vec<OverrideViolation>) {
        let (mut errors, mut override_violations) = (self.clashes(), Vec::new());
        for (class, method, (owner, other)) in self.overrides() {
            let Some(replaced) = self.replaced((owner, other)) else { continue };
            let (binding, ranges) = (method.binding, &self.table.ranges[class.id.index()]);
            // A method that takes in its overrides does so for all objects.
            let takes_it_in = self.is_own(owner) && self.env.body.bindings[binding].value.is_some();
            let cases = self.table.compare(
                self.env.db,
                self.env.lattice,
                binding,
                replaced,
                if takes_it_in { &[] } else { ranges },
            );
            let Some(cases) = cases.filter(|_| method.arity == other.arity) else {
                errors.extend(self.other_type(method.name.local.into(), replaced.0, binding));
                continue;
            };
            override_violations.extend(cases.iter().find_map(|case| {
                let ((input, output), is_stored) = case.first_excess(ranges)?;
                let [from, to] = case.levels((input, output), ranges);
                Some(OverrideViolation {
                    binding,
                    replaced: (owner, other.binding),
                    input,
                    output,
                    is_stored,
                    from,
                    to,
                })
            }));
        }
        (errors, override_violations)
    }

    fn other_type(&self, at: Site, expected: &Scheme, binding: usize) -> Option<TypeError> {
        let found = self.table.schemes[binding].as_ref()?;
        let names = distinct_names(self.env.db, expected.slots.iter().chain(found.slots.iter()));
        let without_self =
            |it: &Scheme| plain(&it.slots[2 + Slot::type_length(&it.slots[1..])..], &[], &names);
        let (expected, found) = (without_self(expected), without_self(found));
        Some(TypeError::Member { at, mistake: Misuse::OtherType { expected, found } })
    }

    /// Members that take an inherited name but are no override, and signatures of one method that differ.
    fn clashes(&self) -> Vec<TypeError> {
        let (db, body, mut errors) = (self.env.db, self.env.body, Vec::new());
        for class in body.classes() {
            let fields = body.data[class.id.index()].fields[0].iter().map(|it| (&it.owner, false));
            for (name, is_method) in fields.chain(class.methods.iter().map(|it| (&it.name, true))) {
                let inherited =
                    class.parent.as_ref().and_then(|it| member_of(db, it.class, &name.name));
                let clash = inherited.filter(|it| !is_method || matches!(it.1, Member::Field(_)));
                errors.extend(clash.map(|it| TypeError::Member {
                    at: name.local.into(),
                    mistake: Misuse::Inherited(it.0),
                }));
            }
            for (first, &(_, case)) in
                class.methods.iter().flat_map(|it| it.cases.iter().map(|case| (it.binding, case)))
            {
                if let [Some(first), Some(own)] =
                    [first, case].map(|it| self.table.schemes[it].as_ref())
                    && first.slots != own.slots
                {
                    errors.extend(self.other_type(body.bindings[case].name.into(), first, case));
                }
            }
        }
        errors
    }
}
