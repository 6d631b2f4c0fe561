//! Checks that an override can stand in for the method that it replaces.
//!
//! ```text
//! class Page { method render () :: Int^Low = 0 }
//! class Counter extends Page { var n :: Int = 0   method render () :: Int = self.n }
//! ```
//!
//! Within a group, the replaced method takes in what the override does, wherever it states no
//! level. A library's method, such as `Page.render`, cannot change. Its callers do not see the
//! level parameter for `n`, so that parameter gets a *range*, which `new Counter` enforces: here
//! `n` can only be `Low`.
//!
//! **Invariant.** For all parameters within their ranges, an override asks and reveals no more than
//! the method that it replaces, or else it is reported.

use sfun_hir::{Class, DataId, Method, Site};
use sfun_lattice::Level;

use crate::Outcome;
use crate::check::classes::group::Group;
use crate::declared::classes::{Member, member_of, replaced_method};
use crate::declared::data::data_type;
use crate::environment::Environment;
use crate::head::Slot;
use crate::result::errors::{Misuse, OverrideViolation, TypeError};
use crate::scheme::display::{distinct_names, plain};
use crate::scheme::form::Scheme;

/// A `method` of `class` that replaces a method of the superclass `owner`.
#[derive(Clone, Copy)]
struct Override<'a> {
    class: &'a Class,
    method: &'a Method,
    owner: DataId,
    replaced: &'a Method,
}

impl<'a> Group<'a> {
    /// The overrides in the group's classes, leaving out the classes that have an error.
    fn overrides(&self) -> Vec<Override<'a>> {
        let Environment { db, body, .. } = self.env;
        let mut overrides = Vec::new();
        for class in body.classes().filter(|class| !data_type(db, class.id).is_broken) {
            for method in &class.methods {
                if let Some((owner, replaced)) = replaced_method(db, class, method) {
                    overrides.push(Override { class, method, owner, replaced });
                }
            }
        }
        overrides
    }

    fn is_in_group(&self, class: DataId) -> bool {
        let first = self.env.body.classes().next();
        first.is_some_and(|first| first.id.item(self.env.db) == class.item(self.env.db))
    }

    /// Whether a method of the group has code, rather than only a signature.
    fn is_defined(&self, method: &Method) -> bool {
        self.env.body.bindings[method.binding].value.is_some()
    }

    /// Fills in the table's `overrides` and `arities`.
    pub(super) fn find_overrides(&mut self) -> Outcome<()> {
        self.table.overrides = vec![Vec::new(); self.env.body.bindings.len()];
        self.table.arities = vec![0; self.env.body.bindings.len()];
        for Override { class, method, owner, replaced } in self.overrides() {
            self.table.arities[method.binding] = method.arity;
            self.budget.spend(self.table.left_out[method.binding].len().pow(2))?;
            if self.is_in_group(owner) {
                self.table.overrides[replaced.binding].push((class.id, method.binding));
            }
        }
        Ok(())
    }

    /// The scheme of a replaced method, and which of its slots adapt to overrides. None adapts in a
    /// library's method, or in a method that is only a signature.
    fn replaced_scheme(&self, owner: DataId, method: &Method) -> Option<(&Scheme, &[bool])> {
        if !self.is_in_group(owner) {
            return Some((self.env.methods_of(owner)[method.binding].scheme()?, &[]));
        }
        let scheme = self.table.schemes[method.binding].as_ref()?;
        Some((
            scheme,
            if self.is_defined(method) { &self.table.left_out[method.binding] } else { &[] },
        ))
    }

    /// Narrows the range of each level parameter to what the overrides of its class need. Returns
    /// whether any range is narrower than `new` alone makes it.
    pub(super) fn find_ranges(&mut self) -> Outcome<bool> {
        let overrides = self.overrides();
        for class in self.env.body.classes() {
            let of_new = self.ranges_of_new(class);
            let mut budget = self.budget.clone();
            let mut cases = Vec::new();
            for &Override { class: subclass, method, owner, replaced } in &overrides {
                if subclass.id == class.id
                    && self.is_defined(method)
                    && let Some(replaced) = self.replaced_scheme(owner, replaced)
                {
                    let compared = self.table.compare(
                        self.env.db,
                        self.env.lattice,
                        method.binding,
                        replaced,
                        &of_new,
                    );
                    cases.extend(compared.into_iter().flatten());
                }
            }
            let mut ranges = of_new.clone();
            // One parameter can flow to another, so the least levels are raised until none changes.
            loop {
                let before = ranges.clone();
                budget.spend(overrides.len() + cases.len() * (1 + of_new.len()).pow(2))?;
                cases.iter().for_each(|case| case.raise(&mut ranges));
                if ranges == before {
                    break;
                }
            }
            cases.iter().for_each(|case| case.lower(&mut ranges));
            self.budget = budget;
            self.table.ranges.push(ranges);
            self.table.ranges_of_new.push(of_new);
        }
        Ok(self.table.ranges != self.table.ranges_of_new)
    }

    /// The least and the greatest level that the scheme of `new` allows for each parameter of
    /// `class`.
    fn ranges_of_new(&self, class: &Class) -> Vec<[Level; 2]> {
        let ranges_in = |new: &Scheme| {
            Vec::from_iter(
                new.invariant_ports()
                    .map(|(input, output)| [new.bound_of(output), new.bound_of(input)]),
            )
        };
        let mut ranges =
            self.table.schemes[class.constructor].as_ref().map(ranges_in).unwrap_or_default();
        ranges.resize(
            self.env.body.data[class.id.index()].parameters.len(),
            [Level::BOTTOM, self.env.lattice.top()],
        );
        ranges
    }

    /// Returns the members whose names or plain types clash, and the overrides that ask or reveal
    /// too much.
    pub(super) fn check_overrides(&self) -> (Vec<TypeError>, Vec<OverrideViolation>) {
        let mut errors = self.clashes();
        let mut override_violations = Vec::new();
        for Override { class, method, owner, replaced } in self.overrides() {
            let Some((expected, is_open)) = self.replaced_scheme(owner, replaced) else { continue };
            let binding = method.binding;
            let ranges = &self.table.ranges[class.id.index()];
            // A method that takes in its overrides does so for all objects, whatever their ranges.
            let is_taken_in = self.is_in_group(owner) && self.is_defined(method);
            let cases = self.table.compare(
                self.env.db,
                self.env.lattice,
                binding,
                (expected, is_open),
                if is_taken_in { &[] } else { ranges },
            );
            let Some(cases) = cases.filter(|_| method.arity == replaced.arity) else {
                errors.extend(self.other_type(method.name.local.into(), expected, binding));
                continue;
            };
            override_violations.extend(cases.iter().find_map(|case| {
                let ((input, output), is_stored) = case.first_excess(ranges)?;
                let [from, to] = case.levels((input, output), ranges);
                Some(OverrideViolation {
                    binding,
                    replaced: (owner, replaced.binding),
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

    /// The error for a method `binding` whose plain type is not that of `expected`.
    fn other_type(&self, at: Site, expected: &Scheme, binding: usize) -> Option<TypeError> {
        let found = self.table.schemes[binding].as_ref()?;
        let names = distinct_names(self.env.db, expected.slots.iter().chain(found.slots.iter()));
        // Skips the outer arrow, the type of `self` and the arrow's effect.
        let without_self = |scheme: &Scheme| {
            plain(&scheme.slots[2 + Slot::type_length(&scheme.slots[1..])..], &[], &names)
        };
        let (expected, found) = (without_self(expected), without_self(found));
        Some(TypeError::Member { at, mistake: Misuse::OtherType { expected, found } })
    }

    /// Reports members that take an inherited name but are no override, and `with` signatures whose
    /// plain type differs from that of the method's first signature.
    fn clashes(&self) -> Vec<TypeError> {
        let Environment { db, body, .. } = self.env;
        let mut errors = Vec::new();
        for class in body.classes() {
            let fields =
                body.data[class.id.index()].fields[0].iter().map(|field| (&field.owner, false));
            let methods = class.methods.iter().map(|method| (&method.name, true));
            for (name, is_method) in fields.chain(methods) {
                if let Some(parent) = &class.parent
                    && let Some((owner, inherited)) = member_of(db, parent.class, &name.name)
                    && (!is_method || matches!(inherited, Member::Field(_)))
                {
                    errors.push(TypeError::Member {
                        at: name.local.into(),
                        mistake: Misuse::Inherited(owner),
                    });
                }
            }
            for method in &class.methods {
                for &(_, case) in &method.cases {
                    if let Some(first) = &self.table.schemes[method.binding]
                        && let Some(further) = &self.table.schemes[case]
                        && first.slots != further.slots
                    {
                        errors.extend(self.other_type(
                            body.bindings[case].name.into(),
                            first,
                            case,
                        ));
                    }
                }
            }
        }
        errors
    }
}
