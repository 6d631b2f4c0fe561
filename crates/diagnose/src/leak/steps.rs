//! Tells a route as a story: one sentence for each place where something happens to the secret.

use rustc_hash::FxHashMap;
use sfun_hir::{Expr, ExprId, Item, Site};
use sfun_infer::{Passage, Rule};
use sfun_lattice::{EdgeId, Term};

use super::route::{Hop, Route};
use crate::Note;
use crate::diagnostic::Place;
use crate::view::View;

/// Of a longer route, only so many constraints at each end are told.
const HOPS_AT_EACH_END: usize = 500;

pub(super) fn describe<'db>(own: &View<'db>, route: &Route<'db>) -> Vec<Note<Place<'db>>> {
    let mut others: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let mut tell = |hops: &[Hop<'db>]| {
        let mut notes: Vec<Note<Place<'db>>> = Vec::new();
        for hop in hops {
            let view = match hop.item == own.item {
                true => own,
                false => others.entry(hop.item).or_insert_with(|| View::new(own.db, hop.item)),
            };
            let Some((location, message)) = step(view, hop.edge) else { continue };
            let edge = view.edge(hop.edge);
            match notes.last_mut().filter(|last| last.location == location) {
                // One sentence for one place is enough, and that for a sink says most.
                Some(last) if edge.to.level().is_some() => last.message = message,
                Some(_) => {}
                None => notes.push(Note { location, message }),
            }
        }
        notes
    };
    let hops = &route.hops;
    if hops.len() <= 2 * HOPS_AT_EACH_END {
        return tell(hops);
    }
    let mut notes = tell(&hops[..HOPS_AT_EACH_END]);
    let mut end = tell(&hops[hops.len() - HOPS_AT_EACH_END..]);
    if let Some(first) = end.first_mut() {
        first.message = format!("after many steps that are left out, {}", first.message);
    }
    notes.extend(end);
    notes
}

fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let edge = view.edge(id);
    match (edge.from, edge.to, edge.reason.site) {
        (Term::Level(_), _, _) | (_, Term::Level(_), _) => end_point(view, id),
        (_, _, Site::Expr(expr)) => match view.call_at(id) {
            Some(_) => in_call(view, id, expr),
            None => in_expression(view, edge.reason.rule, expr),
        },
        (_, _, site) if edge.reason.rule == Rule::Declared => {
            let message = format!("the signature of `{}` passes it on", view.declared_name(site));
            Some((view.declaration(site), message))
        }
        _ => None,
    }
}

/// A source or a sink.
fn end_point<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let edge = view.edge(id);
    let site = edge.reason.site;
    let level = edge.from.level().or(edge.to.level())?;
    let (name, at_most) = (view.lattice.name(level), view.at_most(level));
    let subject = || edge.reason.expr().map(|expr| view.named_or(expr, "this"));
    let message = match (edge.reason.rule, edge.from.level().is_some()) {
        (Rule::Relabelled, _) => format!("{name} comes from here"),
        (Rule::Declared, true) => {
            return Some((view.declaration(site), format!("{name} comes from this signature")));
        }
        (Rule::Declared, false) => {
            return Some((view.declaration(site), format!("this signature allows {at_most}")));
        }
        (Rule::Promise { .. }, _) => format!("the signature promises {at_most}"),
        (Rule::ProtectLimit, _) => format!("this `protect` accepts {at_most}"),
        (_, true) => {
            let is_whole =
                edge.reason.expr().and_then(|e| view.analysis.level_of(e)) == edge.to.var();
            match is_whole {
                true => format!("{} is {name}", subject()?),
                false => format!("{} gives something {name}", subject()?),
            }
        }
        (_, false) if view.is_write(id) => format!("{} writes at {name}", subject()?),
        (_, false) => format!("{} accepts {at_most}", subject()?),
    };
    Some((view.place(site), message))
}

fn in_call<'db>(view: &View<'db>, id: EdgeId, argument: ExprId) -> Option<(Place<'db>, String)> {
    let call = view.call_at(id)?;
    let function = view.named_or(call.function, "the function");
    let at_argument = |message| Some((view.place(argument), message));
    match view.rule(id) {
        Rule::Argument => at_argument(format!("it is passed to {function}")),
        Rule::Inside | Rule::Unified(Passage::Out) => {
            at_argument(format!("it is passed to {function} inside this"))
        }
        Rule::Unified(Passage::In) => at_argument(format!("{function} passes it on to this")),
        Rule::Unified(Passage::Backward) => {
            at_argument(format!("the levels inside this must be the same as {function} takes"))
        }
        Rule::Return => Some((view.at(call.span), format!("{function} returns it"))),
        Rule::FunctionLevel | Rule::WriterLevel => {
            Some((view.at(call.span), "this call reveals which function is called".to_owned()))
        }
        Rule::CallContext => {
            Some((view.at(call.span), "whether this call happens depends on it".to_owned()))
        }
        _ => None,
    }
}

fn in_expression<'db>(view: &View<'db>, rule: Rule, expr: ExprId) -> Option<(Place<'db>, String)> {
    let parent = view.parent(expr);
    let whole = view.place(parent.unwrap_or(expr));
    let projection = || view.call_of(expr).map_or(view.place(expr), |call| view.at(call.span));
    let (place, message) = match rule {
        Rule::Parameter => {
            return Some((view.place(expr), format!("{} holds it", view.named_or(expr, "this"))));
        }
        Rule::Operand => (whole, "this is computed from it"),
        Rule::Inside => match parent.map(|parent| &view.body.exprs[parent]) {
            Some(Expr::Chain { .. }) => (whole, "this comparison looks inside its operands"),
            _ => (view.place(expr), "it is inside this"),
        },
        Rule::Item => (whole, "it is an item of this list"),
        Rule::Branch => (view.place(expr), "this branch makes it the result of the `if`"),
        Rule::Condition => (whole, "the result of this `if` reveals which branch ran"),
        Rule::Guard => (view.place(expr), "this condition decides what runs"),
        Rule::Unified(_) => {
            (view.place(expr), "this shares the levels inside it with what must have its type")
        }
        Rule::ListStructure => (projection(), "the first item reveals the structure of the list"),
        Rule::PairLevel => (projection(), "a part is as secret as its pair"),
        _ => return None,
    };
    Some((place, message.to_owned()))
}
