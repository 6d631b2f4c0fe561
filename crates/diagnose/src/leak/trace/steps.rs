//! Tells a route as a story: one sentence for each place where something happens to the secret.
//!
//! ```text
//! pin :: Int^High
//! main = print (pin + 1)
//! ```
//!
//! The steps say that High comes from the signature of `pin`, that `pin + 1` is computed from it,
//! and that it is passed to `print`, which accepts only Low. A route has many more constraints than
//! that: those without a sentence are dropped, and neighbours at one place become one step. The
//! steps keep the order of the route. In their sentences, "it" is the secret.

use rustc_hash::FxHashMap;
use sfun_hir::{Expr, ExprId, Item, LevelRef, Site};
use sfun_infer::{Passage, Rule, Slot};
use sfun_lattice::{EdgeId, Level};

use super::{fields, objects, state};
use crate::diagnostic::{Note, Place};
use crate::leak::path::route::{Hop, Route};
use crate::view::View;
use crate::view::calls::Receiver;

/// Of a longer route, only so many constraints at each end are told.
const HOPS_AT_EACH_END: usize = 500;

type Step<'db> = Note<Place<'db>>;

/// The steps of `route`. `home` is the item that leaks, whose lattice names the levels.
pub(crate) fn describe<'db>(home: &View<'db>, route: &Route<'db>) -> Vec<Step<'db>> {
    // The versions of a variable make long stretches of aliases, of which there is nothing to tell.
    // They are dropped first, so that they do not count towards the limit.
    let is_told = |hop: &Hop<'db>| hop.reason(home.db).rule != Rule::Alias;
    let hops: Vec<Hop<'db>> = route.hops.iter().copied().filter(is_told).collect();
    let mut views = FxHashMap::default();
    if hops.len() <= 2 * HOPS_AT_EACH_END {
        return tell(home, route, &hops, &mut views);
    }
    let mut steps = tell(home, route, &hops[..HOPS_AT_EACH_END], &mut views);
    let mut ending = tell(home, route, &hops[hops.len() - HOPS_AT_EACH_END..], &mut views);
    if let Some(first) = ending.first_mut() {
        first.message = format!("after many steps that are left out, {}", first.message);
    }
    steps.extend(ending);
    steps
}

/// The steps for `hops`, which are one stretch of `route`. `views` caches the other items.
fn tell<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    hops: &[Hop<'db>],
    views: &mut FxHashMap<Item<'db>, View<'db>>,
) -> Vec<Step<'db>> {
    let mut steps: Vec<Step<'db>> = Vec::new();
    let mut was_projection = false;
    for hop in hops {
        let is_at_home = hop.item == home.item;
        let view = match is_at_home {
            true => home,
            false => views.entry(hop.item).or_insert_with(|| home.visit(hop.item)),
        };
        let is_last = route.hops.last() == Some(hop) && view.edge(hop.edge).from.var().is_some();
        let Some(mut step) = step(view, hop.edge, is_at_home, is_last) else { continue };
        if view.is_in_prelude() {
            if !is_last && !is_surprising(view.rule(hop.edge)) {
                continue;
            }
            let site = view.edge(hop.edge).reason.site;
            step.message = format!("in `{}`, {}", view.declared_name(site), step.message);
        }
        if route.hops.first() == Some(hop) {
            steps.extend(fields::declaration(view, hop.edge));
        }
        // One sentence for one place is enough. The later one mostly knows more, but the source
        // and the reason behind a projection, as in `hd list`, must be said.
        if steps.last().is_some_and(|last| last.location == step.location) {
            if steps.len() == 1 || was_projection {
                continue;
            }
            steps.pop();
        }
        steps.push(step);
        if is_last {
            steps.extend(fields::declaration(view, hop.edge));
        }
        was_projection = matches!(
            view.rule(hop.edge),
            Rule::ListStructure
                | Rule::PairLevel
                | Rule::RecordLevel
                | Rule::FromHolder
                | Rule::IntoHolder
        );
    }
    steps
}

/// Whether a step inside the prelude is worth telling. Readers know the other flows from its types.
fn is_surprising(rule: Rule) -> bool {
    matches!(rule, Rule::Condition | Rule::Guard | Rule::ListStructure)
}

/// The step for the constraint `id`, if it has one. `is_at_home` says that the constraint is in the
/// item that leaks, and `is_last` that it is the sink of the route.
pub(crate) fn step<'db>(
    view: &View<'db>,
    id: EdgeId,
    is_at_home: bool,
    is_last: bool,
) -> Option<Step<'db>> {
    let edge = view.edge(id);
    // A level on the left makes a source, a level on the right a limit, and two variables a flow.
    let (location, message) = match (edge.from.level(), edge.to.level(), edge.reason.site) {
        (Some(level), _, site) | (_, Some(level), site)
            if let Some(sentence) = state::source_or_sink(view, id, level)
                .or_else(|| objects::source_or_sink(view, id, level)) =>
        {
            (view.place(site), sentence)
        }
        _ if objects::is_assembly(view, id) => return None,
        (None, None, _) if let Some(step) = objects::step(view, id) => step,
        // A level that a signature leaves out, and takes from its definition. One that a type
        // declares is told, also where it turns up in a `var`.
        (_, _, Site::Local(_)) if !matches!(edge.reason.rule, Rule::Written(_)) => return None,
        (Some(level), _, _) => return Some(source(view, id, level)),
        (_, Some(level), _) if is_last => sink(view, id, level, is_at_home),
        (_, Some(_), _) if edge.reason.rule == Rule::ProtectLimit => return None,
        // A limit that is copied from a scheme. The steps that follow show where it comes from. A
        // function that is called has been named by the step before, but `report` in `each report
        // secrets` has not.
        (_, Some(_), Site::Expr(name))
            if !view.is_callee_or_target(name) && !matches!(edge.reason.rule, Rule::Masked(_)) =>
        {
            (view.place(name), format!("it reaches {}", view.named_or(name, "this")))
        }
        (_, Some(_), _) => return None,
        _ if let Some(step) = fields::step(view, id).or_else(|| state::step(view, id)) => step,
        (_, _, Site::Expr(expr)) if view.call_at(id).is_some() => in_call(view, id, expr)?,
        (_, _, Site::Expr(expr)) => in_expression(view, edge.reason.rule, expr)?,
        (_, _, site) if edge.reason.rule == Rule::Declared => {
            let name = view.declared_name(site);
            (view.declaration(site), format!("the signature of `{name}` passes it on"))
        }
        _ => return None,
    };
    Some(Note { location, message })
}

/// The step for the constraint `id`, which brings in `level`.
pub(crate) fn source<'db>(view: &View<'db>, id: EdgeId, level: Level) -> Step<'db> {
    let edge = view.edge(id);
    let name = view.lattice.name(level);
    let (location, message) = match (edge.reason.rule, edge.reason.site) {
        (_, site)
            if let Some(sentence) = state::source_or_sink(view, id, level)
                .or_else(|| objects::source_or_sink(view, id, level)) =>
        {
            (view.place(site), sentence)
        }
        (Rule::Relabelled, Site::Expr(form)) => {
            (view.relabel(form), format!("{name} comes from here"))
        }
        (Rule::Written(written), site) => {
            (view.place(site), fields::source(view, id, written, level))
        }
        (Rule::Instance(instance), Site::Expr(used)) => {
            let scheme = view.scheme_of(view.analysis.provenance.instances[instance].origin);
            let slot = edge
                .to
                .var()
                .and_then(|var| view.analysis.provenance.instances[instance].slot_of(var));
            let is_context =
                scheme.zip(slot).is_some_and(|(scheme, slot)| scheme.slots[slot] == Slot::Effect);
            // A slot with an input half is invariant, which means that it is mutable state.
            let is_state = scheme
                .zip(slot)
                .is_some_and(|(scheme, slot)| scheme.slots.contains(&Slot::InputHalf(slot as u32)));
            let verb = match scheme.map(|scheme| scheme.slots[0]) {
                _ if matches!(view.body.exprs[used], Expr::New(_)) => "has a field that is",
                _ if is_context => "may call what it is given where the context is",
                _ if view.lattice.leq(level, view.lower(used)) => "is",
                _ if is_state && view.is_method(used) => "takes or gives a field that is",
                Some(Slot::Function) if is_state => "takes or gives state that is fixed at",
                Some(Slot::Function) => "gives something",
                _ => "holds something",
            };
            (view.place(used), format!("{} {verb} {name}", view.named_or(used, "this")))
        }
        (_, Site::Type(arrow)) => {
            (view.place(arrow), "a plain arrow allows a call under any condition".to_owned())
        }
        (_, site) => {
            let declared = view.declared_name(site);
            (view.declaration(site), format!("{name} comes from the signature of `{declared}`"))
        }
    };
    Note { location, message }
}

/// The step for the constraint `id`, which allows at most `level`.
fn sink<'db>(view: &View<'db>, id: EdgeId, level: Level, is_at_home: bool) -> (Place<'db>, String) {
    let reason = view.edge(id).reason;
    let at_most = view.at_most(level);
    let declared = || view.declared_name(reason.site);
    match (reason.rule, reason.site) {
        (Rule::Promise { .. }, site) => {
            (view.place(site), format!("the signature {}", promise(view, site, level)))
        }
        (Rule::ProtectLimit, Site::Expr(form)) => {
            let receiver = if is_at_home {
                "this `protect`".to_owned()
            } else {
                format!("here `{}`", declared())
            };
            (view.relabel(form), format!("{receiver} accepts {at_most}"))
        }
        (Rule::Written(written), site) => {
            let owner = fields::owner(view, written);
            let does = match view.is_write(id) {
                true => format!("writes at {}", view.lattice.name(level)),
                false => format!("accepts {at_most}"),
            };
            (view.place(site), format!("{owner} {does}"))
        }
        (_, Site::Expr(name)) if view.is_write(id) => {
            let writer = view.named_or(name, "this");
            (view.place(name), format!("{writer} writes at {}", view.lattice.name(level)))
        }
        (_, Site::Expr(name)) => {
            (view.place(name), format!("{} accepts {at_most}", view.named_or(name, "this")))
        }
        (_, site) => {
            (view.declaration(site), format!("the signature of `{}` allows {at_most}", declared()))
        }
    }
}

/// The step for a flow that a call makes at its `argument`.
fn in_call<'db>(view: &View<'db>, id: EdgeId, argument: ExprId) -> Option<(Place<'db>, String)> {
    let call = view.call_at(id)?;
    let function = view.receiver(call);
    let given = view.quoted_or(view.map.span(argument), "the argument");
    let message = match view.rule(id) {
        Rule::Unified(Passage::Out) if call.receiver == Receiver::Place => {
            format!("it is assigned to {function} inside {given}")
        }
        Rule::Unified(_) if call.receiver == Receiver::Place => {
            format!("{given} shares the levels inside it with {function}")
        }
        Rule::Stored => format!("it is stored in {function}"),
        Rule::Argument => format!("it is passed to {function}"),
        Rule::Unified(Passage::Out) if matches!(view.body.exprs[argument], Expr::Lambda { .. }) => {
            format!("{given} returns it to {function}")
        }
        Rule::Inside | Rule::Unified(Passage::Out) => {
            format!("it is passed to {function} inside {given}")
        }
        Rule::Unified(Passage::In) => {
            return Some((view.place(argument), format!("{function} passes it on to {given}")));
        }
        Rule::Unified(Passage::Backward) => {
            format!("{given} shares the levels inside it with what {function} takes")
        }
        Rule::Return => format!("it comes out of {function}"),
        Rule::FunctionLevel | Rule::WriterLevel => {
            "this call reveals which function is called".to_owned()
        }
        Rule::CallContext => {
            format!("it decides whether {} runs", view.quoted_or(call.span, "this call"))
        }
        _ => return None,
    };
    Some((view.at(call.span), message))
}

/// The step for a flow outside a call. The sentence quotes the code if it is short, and otherwise
/// uses a stand-in such as "this list".
fn in_expression<'db>(view: &View<'db>, rule: Rule, expr: ExprId) -> Option<(Place<'db>, String)> {
    let parent = view.parent(expr);
    let (itself, whole) = (view.place(expr), view.place(parent.unwrap_or(expr)));
    let projection = || view.call_of(expr).map_or(itself, |call| view.at(call.span));
    let is_operand =
        parent.is_some_and(|parent| matches!(view.body.exprs[parent], Expr::Chain { .. }));
    let is_in_loop =
        parent.is_some_and(|parent| matches!(view.body.exprs[parent], Expr::While { .. }));
    let is_in_match = view.is_in_match(expr);
    let (place, subject, predicate) = match rule {
        Rule::Parameter => (itself, "a parameter", "holds it"),
        Rule::Operand
            if parent
                .is_some_and(|parent| matches!(view.body.exprs[parent], Expr::Cast { .. })) =>
        {
            (whole, "this", "reveals the class of the object")
        }
        Rule::Operand => (whole, "this", "is computed from it"),
        Rule::Inside if is_operand => (whole, "this comparison", "looks inside its operands"),
        Rule::Inside => (itself, "this", "holds it"),
        Rule::Item => (whole, "this list", "has it as an item"),
        Rule::Branch if is_in_match => (itself, "this arm", "makes it the result of the `match`"),
        Rule::Condition if is_in_match => (whole, "this `match`", "reveals which arm ran"),
        Rule::Guard if is_in_loop => (itself, "this", "decides how often the loop runs"),
        Rule::Guard if is_in_match => (itself, "this", "is matched, and decides which arm runs"),
        Rule::Branch => (itself, "this branch", "makes it the result of the `if`"),
        Rule::Condition => (whole, "this `if`", "reveals which branch ran"),
        Rule::Guard => (itself, "this", "is a condition, and decides what runs"),
        Rule::Unified(Passage::Out) => (itself, "this", "holds it"),
        Rule::Unified(Passage::In) => (itself, "this function", "is given it"),
        Rule::Unified(Passage::Backward) => {
            (itself, "this", "shares the levels inside it with all that has its type")
        }
        Rule::ListStructure => {
            (projection(), "the first item", "reveals the structure of the list")
        }
        Rule::PairLevel => (projection(), "this part", "is as secret as its pair"),
        _ => return None,
    };
    Some((place, format!("{} {predicate}", view.quoted_or(place.span, subject))))
}

/// Completes "the signature …", for its level at `site`, which may be as low as `level`.
pub(crate) fn promise(view: &View<'_>, site: Site, level: Level) -> String {
    match site {
        Site::Level(at) if let LevelRef::Variable(variable) = &view.body.levels[at] => {
            format!("lets a caller choose {} for `{variable}`", view.lattice.name(level))
        }
        Site::Level(at)
            if let LevelRef::Join(members) = &view.body.levels[at]
                && members
                    .iter()
                    .any(|&member| matches!(view.body.levels[member], LevelRef::Variable(_))) =>
        {
            let join = view.quoted_or(view.map.span(at), "this join");
            format!("lets a caller make {join} as low as {}", view.lattice.name(level))
        }
        _ => format!("allows {}", view.at_most(level)),
    }
}
