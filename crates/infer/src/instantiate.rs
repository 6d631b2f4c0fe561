//! From schemes to types (Weijers et al., Fig. 12).

use sfun_hir::Site;
use sfun_lattice::{Level, Polarity, Term, Var};

use crate::cells::Cell;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Arrow, Parts, Shape, Ty, Types};
use crate::{Instance, MethodUse, Origin, Reason, Rule, Scheme, Slot};

impl Inference<'_> {
    /// [t-ins], [t-ann-ins] and [t-res]. Every slot gets a variable of its own, which is what
    /// lets a use widen the type along its variance.
    pub(crate) fn instantiate(&mut self, origin: Origin, at: Site) -> Outcome<Annotated> {
        self.instantiate_with(origin, None, at)
    }

    pub(crate) fn instantiate_with(
        &mut self,
        origin: Origin,
        method: Option<Box<MethodUse>>,
        at: Site,
    ) -> Outcome<Annotated> {
        let (scheme, ports, captured) = match origin {
            Origin::Local(id) => {
                let local = &self.found.generalised[id];
                (Some(&local.scheme), &local.ports[..], &local.captured_types[..])
            }
            Origin::Global(index) => (self.globals[index].scheme(), &[][..], &[][..]),
            Origin::Member(index) => {
                (self.found.bindings[index].seen_by_recursive_calls.as_ref(), &[][..], &[][..])
            }
            Origin::Method(..) => (method.as_ref().map(|it| &it.scheme), &[][..], &[][..]),
        };
        let Some(scheme) = scheme else { return Ok(self.recovered()) };
        let (slots, stored) = (scheme.slots.len(), &scheme.summary.stored);
        self.budget.spend(4 * (slots + scheme.summary.flows.len() + 2 * stored.len()))?;
        let (graph, copies) = (&mut self.found.graph, if stored.is_empty() { 1 } else { 2 });
        let first = graph.fresh_run(self.depth, copies * slots);
        let id = self.found.instances.alloc(Instance::new(origin, first, slots, copies));
        let instance = Rule::Instance(id).at(at);
        let var_of = |port: usize| if port < slots { first.plus(port) } else { ports[port] };
        // As `flow`, which would borrow the scheme too.
        let is_ruled_out = self.context.is_ruled_out;
        let mut flow = |from: Term, to: Term, reason: Reason| {
            if !is_ruled_out {
                graph.constrain(from, to, reason);
            }
        };
        for (from, to) in scheme.summary.constraints(self.lattice, var_of) {
            flow(from, to, instance);
        }
        for (input, output) in scheme.intakes().map(|it| (first.plus(it.0), it.1)) {
            flow(first.plus(output).into(), input.into(), Rule::Alias.at(at));
            flow(input.into(), first.plus(output).into(), Rule::Alias.at(at));
        }
        for (input, output) in stored.iter().map(|it| (it.0 as usize, it.1 as usize)) {
            // The cell goes with the output, unless that belongs to the environment.
            let (beside, [into, out_of]) = match output < slots {
                true => (output, [instance, Rule::Alias.at(at)]),
                false => (input, [Rule::Alias.at(at), instance]),
            };
            let cell = first.plus(slots + beside);
            flow(var_of(input).into(), cell.into(), into);
            flow(cell.into(), var_of(output).into(), out_of);
            self.cells.push(Cell::Level(cell));
        }
        let entries = scheme.mutable_inputs().into_iter().filter(|&input| input < slots);
        self.cells.extend(entries.map(|input| Cell::Entry(first.plus(input))));
        let builder =
            Builder::new(&mut self.found.types, &scheme.slots, first, captured, self.depth);
        let (value, variables) = builder.build();
        self.cells.extend(scheme.mutable_variables().map(|it| Cell::Type(variables[it as usize])));
        for &slot in &scheme.in_arrays {
            self.cells.push(Cell::Level(first.plus(slot)));
            self.cells.extend(match scheme.slots[slot] {
                Slot::Captured(number) => Some(Cell::Type(captured[number as usize])),
                _ => None,
            });
        }
        let instance = &mut self.found.instances[id];
        (instance.used, instance.method) = (Some((at, variables)), method);
        Ok(value)
    }

    /// What may be stored in the location of this `scheme`, which is the body's global `index`.
    pub(crate) fn instantiate_for_writing(
        &mut self,
        index: usize,
        scheme: &Scheme,
        at: Site,
    ) -> Outcome<Annotated> {
        let slots = scheme.slots.len();
        self.budget.spend(4 * slots)?;
        let first = self.found.graph.fresh_run(self.depth, slots);
        let instance = Instance::new(Origin::Global(index), first, slots, 1);
        let reason = Rule::Instance(self.found.instances.alloc(instance)).at(at);
        for (port, (slot, found)) in scheme.slots.iter().zip(&scheme.summary.ports).enumerate() {
            let var = first.plus(if let &Slot::Intake(own) = slot { own as usize } else { port });
            match found.polarity {
                Polarity::Output if found.bound != self.lattice.top() => {
                    self.flow(var, found.bound, reason)
                }
                Polarity::Input if found.bound != Level::BOTTOM => {
                    self.flow(found.bound, var, reason)
                }
                _ => {}
            }
        }
        Ok(Builder::new(&mut self.found.types, &scheme.slots, first, &[], self.depth).build().0)
    }
}

/// Makes the type that some slots describe, with consecutive level variables.
pub(crate) struct Builder<'a> {
    types: &'a mut Types,
    slots: &'a [Slot],
    first: Var,
    captured: &'a [Ty],
    depth: u32,
    next: usize,
    variables: Vec<Ty>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        types: &'a mut Types,
        slots: &'a [Slot],
        first: Var,
        captured: &'a [Ty],
        depth: u32,
    ) -> Builder<'a> {
        Builder { types, slots, first, captured, depth, next: 0, variables: Vec::new() }
    }

    /// Lets these types stand for the variables.
    pub(crate) fn with_variables(self, variables: Vec<Ty>) -> Builder<'a> {
        Builder { variables, ..self }
    }

    /// The type, and the unknowns that stand for its variables.
    pub(crate) fn build(mut self) -> (Annotated, Vec<Ty>) {
        let value = self.annotated();
        for (index, slot) in self.slots.iter().enumerate().skip(self.next) {
            if let &Slot::Deep(number) = slot {
                let shape =
                    Shape::Unknown { depth: self.depth, deep: Some(self.first.plus(index)) };
                self.types.set(self.variables[number as usize], shape);
            }
        }
        (value, self.variables)
    }

    fn advance(&mut self) -> (Slot, Var) {
        self.next += 1;
        (self.slots[self.next - 1], self.first.plus(self.next - 1))
    }

    fn annotated(&mut self) -> Annotated {
        let (slot, level) = self.advance();
        let shape = match slot {
            Slot::Base(base) => return Annotated { ty: Types::base(base), level },
            Slot::Captured(number) => {
                return Annotated { ty: self.captured[number as usize], level };
            }
            Slot::Variable(number) => return Annotated { ty: self.variable(number), level },
            Slot::List => Shape::List(self.annotated()),
            Slot::Array => Shape::Array(self.annotated()),
            Slot::Pair => Shape::Pair(self.annotated(), self.annotated()),
            Slot::Function => Shape::Function(Arrow {
                parameter: self.annotated(),
                effect: self.advance().1,
                result: self.annotated(),
            }),
            Slot::Level => return Annotated { ty: Types::LEVEL, level },
            Slot::Data(data, count) => {
                let arguments: Parts = (0..count).map(|_| self.annotated()).collect();
                self.types.data(data, &arguments)
            }
            Slot::Split(split, count) => {
                let parts: Parts = (0..count).map(|_| self.annotated()).collect();
                self.types.split(split, &parts)
            }
            Slot::Effect | Slot::Intake(_) | Slot::Deep(_) => {
                unreachable!("no type starts with {slot:?}")
            }
        };
        Annotated { ty: self.types.make(shape), level }
    }

    fn variable(&mut self, number: u32) -> Ty {
        if number as usize == self.variables.len() {
            self.variables.push(self.types.make(Shape::Unknown { depth: self.depth, deep: None }));
        }
        self.variables[number as usize]
    }
}
