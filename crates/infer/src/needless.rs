//! Finds each `declassify` that raises a level, or leaves it as it is.

use sfun_hir::{Expr, Relabel};

use crate::inference::Inference;

impl Inference<'_> {
    /// The premise `L ⊑ level(e)` of [t-declass] can always be met by [t-sub], so it is never an
    /// error. Where it fails without that, whatever the callers pass, it is worth a warning.
    pub(crate) fn find_needless_declassifications(&mut self) {
        let mut open = None;
        for (id, expr) in self.body.exprs.iter() {
            let &Expr::Relabel { kind: Relabel::Declassify, operand, level } = expr else {
                continue;
            };
            let (Some(var), Some(named)) = (self.found.level_of(operand), self.lookup(level))
            else {
                continue;
            };
            let actual = self.found.ranges.lower(var);
            if self.lattice.leq(actual, named) {
                let found = &self.found;
                let open = open.get_or_insert_with(|| {
                    let chosen = found.inputs().filter(|input| !found.given.contains_key(input));
                    found.graph.descendants(chosen.chain(self.unreliable.iter().copied()))
                });
                if !open.contains(&var) && found.errors.is_empty() {
                    let found = &mut self.found;
                    if actual == named { &mut found.idle } else { &mut found.raising }.push(id);
                }
            }
        }
    }
}
