//! Constraints between whole types, solved in the plainest way: first the shapes, then the levels.

use crate::lattices::{Bits, is_below};

/// How the levels inside two types that meet are related.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Inner {
    Unified,
    Subtyped,
}

/// One place in a type. It has a level, and a shape that may not be known yet.
#[derive(Clone, Copy)]
pub(super) struct Node(usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Base,
    List,
    Pair,
    /// Its parts are the parameter, the effect and the result.
    Function,
    /// Its parts are the arguments for `a` and for `l`.
    Data(usize),
}

/// What follows from the declaration of a type.
#[derive(Default)]
pub(super) struct Traits {
    /// For `a` and for `l`: whether a value gives it out, and whether it takes it in.
    pub(super) directions: [[bool; 2]; 2],
    /// All levels that are written in it.
    pub(super) inside: Bits,
}

#[derive(Default)]
pub(super) struct Constraints {
    /// For each node: itself, or one with the same shape.
    same_shape: Vec<usize>,
    parts: Vec<Option<(Kind, Vec<Node>)>>,
    inside: Vec<(Node, Node)>,
    deep: Vec<(Node, Node)>,
    flows: Vec<(Node, Node)>,
    lower: Vec<(Node, Bits)>,
    upper: Vec<(Node, Bits)>,
}

impl Constraints {
    pub(super) fn size(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn unknown(&mut self) -> Node {
        self.same_shape.push(self.parts.len());
        self.parts.push(None);
        Node(self.parts.len() - 1)
    }

    pub(super) fn make(&mut self, kind: Kind, parts: Vec<Node>) -> Node {
        let node = self.unknown();
        self.parts[node.0] = Some((kind, parts));
        node
    }

    pub(super) fn base(&mut self) -> Node {
        self.make(Kind::Base, Vec::new())
    }

    pub(super) fn function(&mut self) -> (Node, [Node; 3]) {
        let parts = [self.unknown(), self.base(), self.unknown()];
        (self.make(Kind::Function, parts.into()), parts)
    }

    pub(super) fn subtype(&mut self, low: Node, high: Node) {
        self.flows.push((low, high));
        self.subtype_inside(low, high);
    }

    pub(super) fn subtype_inside(&mut self, low: Node, high: Node) {
        self.inside.push((low, high));
        self.unify_shapes(low, high);
    }

    pub(super) fn flow(&mut self, sources: &[Node], target: Node) {
        self.flows.extend(sources.iter().map(|&source| (source, target)));
    }

    /// Only their outer levels.
    pub(super) fn equal(&mut self, a: Node, b: Node) {
        self.flows.extend([(a, b), (b, a)]);
    }

    /// From the outer level of `source`, and from every level inside it.
    pub(super) fn flow_deeply(&mut self, source: Node, target: Node) {
        self.deep.push((source, target));
    }

    pub(super) fn at_least(&mut self, node: Node, level: Bits) {
        self.lower.push((node, level));
    }

    pub(super) fn at_most(&mut self, node: Node, level: Bits) {
        self.upper.push((node, level));
    }

    /// A node of the same shape that has parts, if any has.
    fn model(&mut self, node: Node) -> usize {
        let mut model = node.0;
        while self.same_shape[model] != model {
            self.same_shape[model] = self.same_shape[self.same_shape[model]];
            model = self.same_shape[model];
        }
        model
    }

    fn unify_shapes(&mut self, a: Node, b: Node) {
        let (a, b) = (self.model(a), self.model(b));
        match (self.parts[a].clone(), self.parts[b].clone()) {
            _ if a == b => {}
            (None, _) => self.same_shape[a] = b,
            (_, None) => self.same_shape[b] = a,
            (Some((kind, these)), Some((same_kind, those))) => {
                assert!(kind == same_kind, "the program is well typed");
                self.same_shape[a] = b;
                these.into_iter().zip(those).for_each(|(a, b)| self.unify_shapes(a, b));
            }
        }
    }

    /// Once all shapes are known, gives `node` parts of its own if it has none.
    fn expand(&mut self, node: Node) -> (Kind, Vec<Node>) {
        if self.parts[node.0].is_none() {
            let model = self.model(node);
            let (kind, models) = self.parts[model].clone().unwrap_or((Kind::Base, Vec::new()));
            let copy = |model: Node| {
                let part = self.unknown();
                self.same_shape[part.0] = model.0;
                part
            };
            self.parts[node.0] = Some((kind, models.into_iter().map(copy).collect()));
        }
        self.parts[node.0].clone().unwrap()
    }

    /// `None` if the answer turns on the levels that a declaration writes for a place which has the
    /// declared type only by its shape, and which no value of that type reaches. Either answer is
    /// sound there, and a scheme does not keep such a place.
    pub(super) fn are_satisfiable(mut self, inner: Inner, types: &[Traits]) -> Option<bool> {
        let mut is_reached: Vec<Bits> = self.parts.iter().map(|it| it.is_some().into()).collect();
        let mut moves = Vec::new();
        while let Some((low, high)) = self.inside.pop() {
            moves.push((low, high));
            let ((kind, lows), (_, highs)) = (self.expand(low), self.expand(high));
            for (index, (low, high)) in lows.into_iter().zip(highs).enumerate() {
                let directions = match kind {
                    Kind::Data(id) => types[id].directions[index],
                    Kind::Function => [index == 2, index < 2],
                    _ => [true, false],
                };
                for (ends, applies) in [(low, high), (high, low)].into_iter().zip(directions) {
                    self.inside.extend(applies.then_some(ends));
                    self.flows.extend((applies || inner == Inner::Unified).then_some(ends));
                }
            }
        }
        let mut written = Vec::new();
        while let Some((source, target)) = self.deep.pop() {
            self.flows.push((source, target));
            let (kind, parts) = self.expand(source);
            if let Kind::Data(id) = kind {
                written.push((source, target, types[id].inside));
            }
            self.deep.extend(parts.into_iter().map(|part| (part, target)));
        }
        is_reached.resize(self.size(), 0);
        spread(&mut is_reached, &moves);
        let [counting_all, counting_reached] = [true, false].map(|counts_all| {
            // A join is below a bound just if each of its parts is, so unions can stand for joins.
            let mut levels: Vec<Bits> = vec![0; self.size()];
            self.lower.iter().for_each(|(node, level)| levels[node.0] |= level);
            for (source, target, level) in &written {
                if counts_all || is_reached[source.0] != 0 {
                    levels[target.0] |= level;
                }
            }
            spread(&mut levels, &self.flows);
            self.upper.iter().all(|&(node, bound)| is_below(levels[node.0], bound))
        });
        (counting_all == counting_reached).then_some(counting_all)
    }
}

/// Adds the bits of each node to all that it leads to.
fn spread(bits: &mut [Bits], edges: &[(Node, Node)]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (low, high) in edges.iter().chain(edges.iter().rev()) {
            has_changed |= !is_below(bits[low.0], bits[high.0]);
            bits[high.0] |= bits[low.0];
        }
    }
}
