//! The steps of a trace that go through variables, loops and arrays.

use sfun_hir::{Expr, LocalKind, Site};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level};

use crate::diagnostic::Place;
use crate::view::calls::Receiver;
use crate::view::{View, samples};

/// Whether `read` takes its level from some cells of a split array.
fn is_of_split(view: &View<'_>, read: EdgeId) -> bool {
    let cells = view.edge(read).from.var().and_then(|var| view.analysis.graph.incoming(var).next());
    cells.is_some_and(|edge| match view.rule(edge) {
        Rule::Reached(id) => !view.analysis.provenance.reached[id].is_written,
        _ => false,
    })
}

/// The sentence for one step in the history of a variable or a cell.
pub(crate) fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let reason = view.edge(id).reason;
    let (expr, site_place) = (reason.expr()?, view.place(reason.site));
    let quoted = |description| view.quoted_or(site_place.span, description);
    // An assignment, and the first value of a local with a type, count as calls. They are told
    // below.
    let Some(call) = view.call_at(id).filter(|call| call.receiver != Receiver::Function) else {
        let message = match (reason.rule, &view.body.exprs[expr]) {
            (Rule::Initial, _) => {
                let (local, _) = view.declared_with(expr)?;
                format!("`{}` starts with it", view.body.locals[local].name)
            }
            (Rule::Variable, &Expr::Local(local))
                if view.body.locals[local].kind == LocalKind::Captured =>
            {
                format!(
                    "{} holds it at all times, as a function captures it",
                    quoted("this variable")
                )
            }
            (Rule::Variable, _) => format!("{} holds it", quoted("this variable")),
            (Rule::NextRound, _) => {
                return Some((
                    view.keyword(expr),
                    "it is still there in the next round of this loop".to_owned(),
                ));
            }
            (Rule::Reached(reached), _) => {
                let verb = if view.analysis.provenance.reached[reached].is_written {
                    "writes"
                } else {
                    "reads"
                };
                format!("{} {verb} {}", quoted("this"), samples::cell(view, expr, reached)?)
            }
            // The step before this one has already named the cell that is read.
            (Rule::Cell, _) if is_of_split(view, id) => return None,
            (Rule::Cell, _) => format!(
                "{} reads it, as the cells of an array have one level at all times",
                quoted("this")
            ),
            (Rule::WhichCell, Expr::Index { .. }) => {
                format!("it decides which cell {} reads", quoted("this"))
            }
            _ => return None,
        };
        return Some((site_place, message));
    };
    let place = view.receiver(call);
    let message = match reason.rule {
        Rule::Initial => format!("{place} starts with it"),
        Rule::Assigned if matches!(view.body.exprs[call.function], Expr::Index { .. }) => {
            format!("it is assigned to a cell of {place}")
        }
        Rule::Assigned => format!("it is assigned to {place}"),
        Rule::WriteContext => format!("it decides whether {place} is written"),
        Rule::WriteIndex => format!("it decides which cell of {place} is written"),
        Rule::WrittenArray => {
            "it decides which array is written, or whether the cell exists".to_owned()
        }
        _ => return None,
    };
    Some((view.at(call.span), message))
}

/// The sentence for a source or a sink whose `level` comes from the type of a local, or from the
/// state of a top-level name.
pub(super) fn source_or_sink(view: &View<'_>, id: EdgeId, level: Level) -> Option<String> {
    let edge = view.edge(id);
    let (name, is_source) = (view.lattice.name(level), edge.to.var().is_some());
    Some(match (edge.reason.rule, edge.reason.site) {
        // A plain arrow in the type names no level. The caller words that.
        (Rule::Annotated(_), Site::Type(_)) => return None,
        (Rule::Annotated(local), _) if is_source => {
            format!("{name} comes from the type of `{}`", view.body.locals[local].name)
        }
        (Rule::Annotated(local), _) => {
            format!("the type of `{}` allows {}", view.body.locals[local].name, view.at_most(level))
        }
        (Rule::Fixed, site) if is_source && view.body.bindings[0].signature.is_none() => {
            format!(
                "the state of `{}` is fixed at {name}, as its first value meets something {name}",
                view.declared_name(site)
            )
        }
        (Rule::Fixed, site) if is_source => {
            format!("the signature of `{}` lets its state be {name}", view.declared_name(site))
        }
        (Rule::Fixed, site) => {
            format!(
                "the state of `{}` is fixed at {name}, the least that its declaration allows",
                view.declared_name(site)
            )
        }
        _ => return None,
    })
}
