//! From types to schemes and back (Weijers et al., Fig. 12).

use sfun_hir::Site;
use sfun_lattice::{Region, Summary, Var};

use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Arrow, Flat, Parts, Shape, Ty, Types};
use crate::variance::{Variance, variances};
use crate::{Generalised, GeneralisedId, Instance, Origin, Rule, Scheme, Slot};

impl Inference<'_> {
    /// [t-gen], [t-ann-gen] and [t-qual], over all that `region` owns. Unlike in the paper, that
    /// includes the outer level.
    pub(crate) fn generalise(
        &mut self,
        value: Annotated,
        region: &Region,
    ) -> Outcome<GeneralisedId> {
        let mut flat = Flat::default();
        self.found.types.flatten(value, self.depth, &mut flat)?;
        for slot in self.invariant_slots(&flat.slots) {
            flat.slots.push(Slot::Intake(slot as u32));
            flat.levels.push(flat.levels[slot]);
        }
        for (number, &variable) in (0..).zip(&flat.variables) {
            if let Shape::Unknown { deep: Some(deep), .. } = self.found.types.shape(variable) {
                flat.slots.push(Slot::Deep(number));
                flat.levels.push(deep);
            }
        }
        self.summarise(flat.slots, flat.levels, flat.captured, region.clone())
    }

    pub(crate) fn variances(&self, slots: &[Slot]) -> Vec<Variance> {
        variances(slots, |data| &self.data(data).variances)
    }

    /// The slots that both give and take.
    pub(crate) fn invariant_slots(&self, slots: &[Slot]) -> Vec<usize> {
        if !slots.iter().any(|slot| matches!(slot, Slot::Data(_, 1..))) {
            return Vec::new();
        }
        let numbered = self.variances(slots).into_iter().enumerate();
        numbered.filter(|it| it.1 == Variance::BOTH).map(|it| it.0).collect()
    }

    pub(crate) fn summarise(
        &mut self,
        slots: Vec<Slot>,
        mut ports: Vec<Var>,
        captured_types: Vec<Ty>,
        region: Region,
    ) -> Outcome<GeneralisedId> {
        self.budget.spend(slots.len())?;
        let polarities = self.variances(&slots).into_iter().map(Variance::polarity);
        let oriented: Vec<_> = ports.iter().copied().zip(polarities).collect();
        let graph = &self.found.graph;
        let (summary, captured) =
            Summary::of(graph, &region, &oriented, self.lattice, &mut self.budget)?;
        ports.extend(captured);
        let scheme = Scheme { slots, summary };
        Ok(self.found.generalised.alloc(Generalised { scheme, ports, region, captured_types }))
    }

    /// [t-ins], [t-ann-ins] and [t-res]. Every slot gets a variable of its own, which is what
    /// lets a use widen the type along its variance.
    pub(crate) fn instantiate(&mut self, origin: Origin, at: Site) -> Outcome<Annotated> {
        let (scheme, ports, captured) = match origin {
            Origin::Local(id) => {
                let local = &self.found.generalised[id];
                (&local.scheme, &local.ports[..], &local.captured_types[..])
            }
            Origin::Global(index) => match self.globals[index].scheme() {
                Some(scheme) => (scheme, &[][..], &[][..]),
                None => return Ok(self.recovered()),
            },
            Origin::Member(index) => match &self.found.bindings[index].seen_by_recursive_calls {
                Some(scheme) => (scheme, &[][..], &[][..]),
                None => return Ok(self.recovered()),
            },
        };
        let slots = scheme.slots.len();
        self.budget.spend(4 * (slots + scheme.summary.flows.len()))?;
        let first = self.found.graph.fresh_run(self.depth, slots);
        let instance = self.found.instances.alloc(Instance { origin, first, slots });
        let var_of = |port: usize| if port < slots { first.plus(port) } else { ports[port] };
        for (from, to) in scheme.summary.constraints(self.lattice, var_of) {
            self.found.graph.constrain(from, to, Rule::Instance(instance).at(at));
        }
        for (input, output) in scheme.intakes() {
            self.found.graph.constrain(first.plus(output), first.plus(input), Rule::Alias.at(at));
        }
        Ok(Builder::new(&mut self.found.types, &scheme.slots, first, captured, self.depth)
            .build()
            .0)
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
