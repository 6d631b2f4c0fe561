//! The lattices of generated programs, as sets of bits, so that the tests need none of sfun's code.

/// One level is below another if it is a subset.
pub(crate) type Bits = u8;

#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    pub(crate) declaration: &'static str,
    /// The bottom first. Any two have a least upper bound, though it may not be their union.
    pub(crate) levels: &'static [(&'static str, Bits)],
}

pub(crate) const LATTICES: [Lattice; 5] = [
    Lattice { declaration: "", levels: &[("Low", 0), ("Medium", 1), ("High", 3)] },
    Lattice { declaration: "lattice L < H", levels: &[("L", 0), ("H", 1)] },
    Lattice {
        declaration: "lattice O < A < I, O < B < I",
        levels: &[("O", 0), ("A", 1), ("B", 2), ("I", 3)],
    },
    // The two smallest lattices that are not distributive.
    Lattice {
        declaration: "lattice O < A < I, O < B < I, O < C < I",
        levels: &[("O", 0), ("A", 1), ("B", 2), ("C", 4), ("I", 7)],
    },
    Lattice {
        declaration: "lattice C < I, O < A < B < I, O < C",
        levels: &[("O", 0), ("A", 1), ("B", 3), ("C", 4), ("I", 7)],
    },
];

impl Lattice {
    pub(crate) fn top(&self) -> Bits {
        self.levels[self.levels.len() - 1].1
    }

    pub(crate) fn join(&self, a: Bits, b: Bits) -> Bits {
        let above = self.levels.iter().map(|it| it.1).filter(|&it| is_below(a | b, it));
        above.min_by_key(|it| it.count_ones()).unwrap()
    }

    pub(crate) fn meet(&self, a: Bits, b: Bits) -> Bits {
        let below = self.levels.iter().map(|it| it.1).filter(|&it| is_below(it, a & b));
        below.max_by_key(|it| it.count_ones()).unwrap()
    }

    pub(crate) fn name(&self, level: Bits) -> &'static str {
        self.levels.iter().find(|it| it.1 == level).unwrap().0
    }
}

pub(crate) fn is_below(low: Bits, high: Bits) -> bool {
    low & !high == 0
}
