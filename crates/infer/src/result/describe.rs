//! The type that an expression has where it stands, as a hover shows it.
//!
//! Inside a polymorphic function a level depends on the caller. So each level is shown as the join
//! of its least level and of the inputs that flow into it, which a backward search of the graph
//! finds.
//!
//! ```text
//! add x y = x + y + 1   -- `x` has the variable of the first parameter, and `1` is Low
//! ```
//!
//! Variables have the names that the printed scheme of the enclosing binding gives them.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Body, LocalId, Site};
use sfun_lattice::{Join, Label, Lattice, Level, Polarity, Var};

use crate::head::Slot;
use crate::result::analysis::Analysis;
use crate::result::contents::Inspector;
use crate::result::typed::LocalType;
use crate::scheme::display::{MAX_PLAIN_SLOTS, TypeNames, annotated, plain};
use crate::solver::types::Flat;

/// Each level costs a search of the graph, so larger types are shown without levels.
const MAX_DESCRIBED_SLOTS: usize = 64;

#[derive(Debug)]
pub struct Described {
    pub ty: String,
    /// The type without its levels.
    pub plain: String,
    /// The least that the outer level of the value can be.
    pub level: Level,
    /// The join of the least levels inside the value. That of a function is the bottom.
    pub inside: Level,
    /// Whether a caller can make the outer level higher.
    pub is_open: bool,
    /// The parameters through which a caller can raise the outer level.
    pub depends_on: Vec<LocalId>,
}

/// The least level of a variable, and the scheme's variables that flow into it.
type Sources = (Level, Vec<usize>);

impl Analysis {
    /// The type of an expression, a pattern or a local. `binding` is the top-level binding that
    /// contains `site`, and variables are named as in its scheme.
    pub fn describe(
        &self,
        body: &Body,
        binding: usize,
        site: Site,
        lattice: &Lattice,
        names: &TypeNames<'_>,
    ) -> Option<Described> {
        let value = self.value_at(site)?;
        let namer = Namer::new(self, binding, lattice);
        let (level, variables) = namer.sources(value.level);
        let ancestors: FxHashSet<Var> = self.graph.ancestors(value.level).collect();
        let open = self.graph.descendants(namer.inputs.keys().copied());
        let is_open = !variables.is_empty();
        let depends_on = (self.parameters())
            .filter(|(_, var)| is_open && ancestors.contains(var) && open.contains(var))
            .map(|(local, _)| local)
            .collect();

        let mut types = self.types.clone();
        let mut flat = Flat::default();
        if let Some(&LocalType::Monomorphic(whole)) =
            self.typed.locals.get(body.bindings[binding].name)
        {
            // Only to number the type variables as the binding's scheme does.
            let _ = types.flatten(whole, 0, &mut flat);
            flat = Flat { variables: flat.variables, ..Flat::default() };
        }
        let (ty, plain) = match types.flatten(value, 0, &mut flat) {
            Ok(()) if flat.slots.len() <= MAX_DESCRIBED_SLOTS => {
                types.number_by_family(&mut flat);
                (namer.print(&flat, names), plain(&flat.slots, &[], names))
            }
            _ => {
                let slots = types.first_slots(value.ty, MAX_PLAIN_SLOTS, &mut Vec::new());
                let plain = plain(&slots, &[], names);
                (plain.clone(), plain)
            }
        };
        let mut inspector = Inspector::new(names.db, body, self);
        let contents =
            inspector.contents(site).filter(|contents| contents.slots[0] != Slot::Function);
        let inside =
            contents.map_or(Level::BOTTOM, |contents| inspector.level_inside(&contents, lattice));
        Some(Described { ty, plain, level, inside, is_open, depends_on })
    }
}

/// Chooses the label that is shown for each level variable.
struct Namer<'a> {
    analysis: &'a Analysis,
    lattice: &'a Lattice,
    /// The labels of the variables that callers choose.
    inputs: FxHashMap<Var, Label>,
    /// The effects in the scheme of the binding.
    effects: Vec<(Var, Join)>,
    /// The labels of the scheme's outputs, which its constraints may make shorter than their
    /// sources.
    joins: FxHashMap<Sources, Join>,
    /// How many variables the labels use so far.
    variables: usize,
}

impl<'a> Namer<'a> {
    fn new(analysis: &'a Analysis, binding: usize, lattice: &'a Lattice) -> Namer<'a> {
        let mut namer = Namer {
            analysis,
            lattice,
            inputs: FxHashMap::default(),
            effects: Vec::new(),
            joins: FxHashMap::default(),
            variables: 0,
        };
        let mut outputs = Vec::new();
        if let Some(generalised) =
            analysis.bindings[binding].own.map(|id| &analysis.provenance.generalised[id])
        {
            let labelled = generalised.scheme.labelled(lattice, &[]);
            namer.variables = labelled.variables;
            for (index, (&var, label)) in generalised.ports.iter().zip(labelled.labels).enumerate()
            {
                let given = analysis.typed.given.get(&var).copied().map(Label::Level);
                match generalised.scheme.summary.ports[index].polarity {
                    _ if generalised.scheme.slots[index] == Slot::Effect => {
                        namer.effects.push((var, label))
                    }
                    Polarity::Input => {
                        namer.inputs.insert(var, given.unwrap_or(label[0]));
                    }
                    Polarity::Output => outputs.push((var, label)),
                }
            }
        }
        // The inputs of a local function are chosen anew by each of its uses.
        for local in analysis.typed.locals.values() {
            let &LocalType::Let { scheme, .. } = local else { continue };
            let local = &analysis.provenance.generalised[scheme];
            for var in local.inputs().filter(|&var| analysis.graph.owns(&local.region, var)) {
                let label = namer.fresh();
                namer.inputs.entry(var).or_insert(label);
            }
        }
        for (var, label) in outputs.into_iter().take(MAX_DESCRIBED_SLOTS) {
            namer.joins.entry(namer.sources(var)).or_insert(label);
        }
        namer
    }

    fn fresh(&mut self) -> Label {
        self.variables += 1;
        Label::Variable(self.variables - 1)
    }

    fn sources(&self, var: Var) -> Sources {
        let mut level = self.analysis.ranges.lower(var);
        let mut variables = Vec::new();
        for label in self.analysis.graph.ancestors(var).filter_map(|v| self.inputs.get(&v)) {
            match *label {
                Label::Level(bound) => level = self.lattice.join(level, bound),
                Label::Variable(number) => variables.push(number),
                Label::Unconstrained => {}
            }
        }
        variables.sort_unstable();
        variables.dedup();
        // No caller can raise the top level.
        if level == self.lattice.top() {
            variables.clear();
        }
        (level, variables)
    }

    fn label(&self, var: Var) -> Join {
        let sources = self.sources(var);
        let (least, variables) = &sources;
        match (*least, &variables[..]) {
            (level, []) => return vec![Label::Level(level)],
            (Level::BOTTOM, &[only]) => return vec![Label::Variable(only)],
            _ => {}
        }
        if let Some(known) = self.joins.get(&sources) {
            return known.clone();
        }
        let level = (*least != Level::BOTTOM).then_some(Label::Level(*least));
        variables.iter().map(|&number| Label::Variable(number)).chain(level).collect()
    }

    /// The label of an effect shows how high the program-counter level of a call may be, so it
    /// comes from the upper limits: a constant, or else an effect of the scheme that `var` flows
    /// to.
    fn effect(&self, var: Var) -> Join {
        let upper = self.analysis.ranges.upper(var);
        let limits = self.analysis.graph.descendants([var]);
        let variables =
            self.effects.iter().filter(|(_, label)| matches!(label[0], Label::Variable(_)));
        let chosen = variables
            .filter(|(port, _)| limits.contains(port))
            .min_by_key(|(port, _)| *port != var);
        chosen
            .filter(|_| upper == self.lattice.top())
            .map_or(vec![Label::Level(upper)], |(_, label)| label.clone())
    }

    fn print(&self, flat: &Flat, names: &TypeNames<'_>) -> String {
        let label = |(slot, &var): (&Slot, &Var)| match slot {
            Slot::Effect => self.effect(var),
            _ => self.label(var),
        };
        let labels: Vec<Join> = flat.slots.iter().zip(&flat.levels).map(label).collect();
        let polarities = std::iter::repeat(Polarity::Output);
        annotated(&flat.slots, &labels, polarities, self.lattice, names, false)
    }
}
