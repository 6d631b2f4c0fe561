//! Keeps state monomorphic, with imperative type variables, and with levels treated likewise.
//!
//! ```text
//! let box = array 1 0 in
//! box.[0] := pin;             -- this use needs High cells
//! print box.[0]               -- and this one would take Low cells, if `box` were generalised
//! ```
//!
//! So inference lists the *cells* that it meets: the arrays, objects and captured variables that
//! may be made. If evaluating a binding can make cells, the variables that they reach are not
//! generalised. If the binding only makes a function that can, its scheme says which of its
//! variables the cells reach, and each use lists those again.

use rustc_hash::FxHashSet;
use sfun_lattice::Var;

use crate::Outcome;
use crate::solver::Solver;
use crate::solver::types::{Annotated, Ty};

/// Something that state can reach.
#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Level(Var),
    /// An input of a scheme that flows into a cell. As with an imperative type variable, all that
    /// it is used for counts as state.
    Entry(Var),
    /// A type, with all that is inside it. What that is may become known only later.
    Type(Ty),
}

/// The cells that have been met so far, in order.
#[derive(Default)]
pub(crate) struct Cells {
    listed: Vec<Cell>,
    /// Counts the steps of the current function's body that can make a cell when they run: calls,
    /// `new` and captured `var`s. A `fn` that only mentions `array` makes none until it is called.
    allocating_steps: usize,
}

/// A moment in the listing of cells.
#[derive(Clone, Copy, Default)]
pub(crate) struct CellMark {
    listed: usize,
    allocating_steps: usize,
}

/// The variables that some cells reach, as far as their types are known.
#[derive(Debug, Default)]
pub(crate) struct MutableParts {
    pub(crate) levels: FxHashSet<Var>,
    /// Those of `levels` that are no cells themselves, but only lead to cells.
    pub(crate) entries: FxHashSet<Var>,
    pub(crate) unknowns: FxHashSet<Ty>,
    families: FxHashSet<Ty>,
}

impl MutableParts {
    /// Whether a cell holds something of the shape of `unknown`. A flow between two unknowns of
    /// that shape may pass through the cell, so all of them count as state.
    pub(crate) fn reaches(&self, solver: &mut Solver<'_>, unknown: Ty) -> bool {
        !self.families.is_empty() && self.families.contains(&solver.family(unknown))
    }
}

impl Cells {
    pub(crate) fn add(&mut self, cell: Cell) {
        self.listed.push(cell);
    }

    /// Lists a cell that holds values of the type `contents`.
    pub(crate) fn add_holding(&mut self, contents: Annotated) {
        self.listed.extend([Cell::Level(contents.level), Cell::Type(contents.ty)]);
    }

    pub(crate) fn note_allocating_step(&mut self) {
        self.allocating_steps += 1;
    }

    pub(crate) fn mark(&self) -> CellMark {
        CellMark { listed: self.listed.len(), allocating_steps: self.allocating_steps }
    }

    pub(crate) fn has_any_since(&self, start: CellMark) -> bool {
        self.listed.len() > start.listed
    }

    /// Whether the code since `start` can make cells when it is evaluated.
    pub(crate) fn has_allocated_since(&self, start: CellMark) -> bool {
        self.allocating_steps > start.allocating_steps
    }

    /// The code since `start` is the body of a function, so evaluating what is around it allocates
    /// nothing.
    pub(crate) fn defer_steps_since(&mut self, start: CellMark) {
        self.allocating_steps = start.allocating_steps;
    }

    /// Nobody else can reach the cells since `start`.
    pub(crate) fn forget_since(&mut self, start: CellMark) {
        self.listed.truncate(start.listed);
    }

    /// What the cells since `start` reach.
    pub(crate) fn reach_since(
        &self,
        solver: &mut Solver<'_>,
        start: CellMark,
    ) -> Outcome<MutableParts> {
        let mut parts = MutableParts::default();
        for &cell in &self.listed[start.listed..] {
            solver.spend(1)?;
            match cell {
                Cell::Level(level) => _ = parts.levels.insert(level),
                Cell::Entry(level) => _ = parts.entries.insert(level),
                Cell::Type(ty) => {
                    solver.gather_inside(ty, &mut parts.levels, &mut parts.unknowns)?
                }
            }
        }
        parts.entries.retain(|&entry| parts.levels.insert(entry));
        parts.families.extend(parts.unknowns.iter().map(|&unknown| solver.family(unknown)));
        Ok(parts)
    }
}
