//! The wording for plain type errors. It mentions no levels.

use sfun_hir::{BinaryOp, Builtin, Expr, ExprId, LevelId, LevelRef, LocalId, Site, UnaryOp};
use sfun_infer::{Expectation, MAX_TYPE_SIZE, TypeError};

use super::guess::{closest, suggest};
use super::{classes, data};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::view::View;

pub(crate) fn explain<'db>(view: &View<'db>, error: &TypeError) -> ItemDiagnostic<'db> {
    match error {
        TypeError::Mismatch { at, expected, found, why } => {
            mismatch(view, *at, expected, found, *why)
        }
        TypeError::NotAFunction { call, accepted, found } => {
            not_a_function(view, *call, *accepted, found)
        }
        TypeError::Infinite { at } => {
            let message = "the type of this would have to contain itself";
            Diagnostic::new(Code::TypeInfinite, view.place(*at), message).with_help(
                "look for a missing argument, or for a list used in the place of one of its items",
            )
        }
        TypeError::HoldsFunction { at } => {
            let message = "a function or an object cannot be printed, shown or compared";
            Diagnostic::new(Code::TypeHoldsFunction, view.place(*at), message)
                .with_label("this is one, or holds one")
                .with_help("if you meant its result, give it all its arguments; of an object, take a field")
        }
        TypeError::Signature { name, declared, found } => signature(view, *name, declared, found),
        TypeError::UnrelatedVariables { name, declared, found, needed } => {
            signature(view, *name, declared, found).with_help(match needed {
                Some(needed) => format!(
                    "use one variable for both, or keep their levels apart with `{needed} =>` before the type"
                ),
                None => "use one variable for both".to_owned(),
            })
        }
        &TypeError::PatternArguments { at, expected, given } => {
            data::pattern_arguments(view, at, expected, given)
        }
        &TypeError::UnknownField { at, record } => data::unknown_field(view, at, record),
        &TypeError::RepeatedField { at } => {
            let message = format!("the field `{}` is already given", view.body.fields[at].name);
            Diagnostic::new(Code::NameDuplicate, view.place(at), message)
        }
        TypeError::MissingFields { at, record, left_out } => {
            data::missing_fields(view, *at, *record, left_out)
        }
        &TypeError::LevelLeftOut { at } => data::level_left_out(view, at),
        &TypeError::NotAssignable { at } => not_assignable(view, at),
        TypeError::PolymorphicState { name, found } => {
            let text = &view.body.locals[*name].name;
            let message =
                format!("`{text}` has state, so its type `{found}` cannot have a variable");
            let is_location = view.body.bindings[0].is_location;
            let other = if is_location {
                ""
            } else {
                "; or add a parameter, so that each use makes its own"
            };
            Diagnostic::new(Code::TypePolymorphicState, view.place(*name), message)
                .with_label("one use could store what another would not expect")
                .with_help(format!(
                    "write its types and levels in a signature, such as `List Int^Low`{other}"
                ))
        }
        TypeError::Member { at, mistake } => classes::misuse(view, *at, mistake),
        TypeError::Cast { at, from, to, lacks_levels } => {
            classes::cast(view, *at, from, *to, *lacks_levels)
        }
        TypeError::UnknownLevel { at } => unknown_level(view, *at),
        &TypeError::MisplacedJoin { at, place } => super::joins::misplaced(view, at, place),
        &TypeError::VariableOnlyInJoins { at } => {
            let name = view.quoted_or(view.map.span(at), "this variable");
            let message = format!("{name} stands only in joins, so nothing flows from it");
            Diagnostic::new(Code::TypeMalformed, view.place(at), message)
                .with_help("check its spelling, or write it on the parameter whose level it is")
        }
        TypeError::Unsatisfiable { name } => {
            let message = "no levels meet the constraints of this signature";
            Diagnostic::new(
                Code::LatticeUnsatisfiable,
                view.at(view.map.scheme_span(*name)),
                message,
            )
            .with_help("`a <= b` lets `a` flow to `b`; one of these leads from high to low")
        }
        &TypeError::TooHardToProve { at } => Diagnostic::new(
            Code::LimitProof,
            view.place(at),
            "the arithmetic of this is too hard to decide",
        )
        .with_help("smaller divisors, or fewer conditions on the way here, may help"),
        TypeError::TooComplex => {
            let message =
                "the types, levels or patterns of this declaration are too large to check";
            Diagnostic::new(Code::LimitTypeSize, view.place(view.body.first_name()), message)
                .with_help(format!("a type may have up to {MAX_TYPE_SIZE} parts; a smaller declaration may help too"))
        }
    }
}

fn mismatch<'db>(
    view: &View<'db>,
    at: Site,
    expected: &str,
    found: &str,
    why: Expectation,
) -> ItemDiagnostic<'db> {
    let message = match why {
        Expectation::Pattern => {
            format!("this pattern is for `{expected}`, but the value is `{found}`")
        }
        _ => format!("expected `{expected}`, found `{found}`"),
    };
    let error = Diagnostic::new(Code::TypeMismatch, view.place(at), message);
    let error = match why {
        Expectation::Argument { function } => {
            let function = view.named_or(function, "the function");
            error.with_label(format!("{function} takes `{expected}` here"))
        }
        Expectation::Operand(op @ (BinaryOp::Equal | BinaryOp::NotEqual)) => {
            error.with_label(format!("both sides of `{}` must have one type", op.symbol()))
        }
        Expectation::Operand(op) => {
            error.with_label(format!("`{}` takes `{expected}`", op.symbol()))
        }
        Expectation::UnaryOperand(UnaryOp::Not) => error.with_label("`not` takes `Bool`"),
        Expectation::UnaryOperand(UnaryOp::Negate) => error.with_label("`-` takes `Int`"),
        Expectation::Condition => error.with_label("a condition is `True` or `False`"),
        Expectation::OtherBranch(other) => error
            .with_label("all branches must have one type")
            .with_related(view.place(other), format!("this branch is `{expected}`")),
        Expectation::FirstItem(first) => error
            .with_label("all items of a list must have one type")
            .with_related(view.place(first), format!("the first is `{expected}`")),
        Expectation::Assigned(target) => {
            error.with_label(format!("{} holds `{expected}`", view.named_or(target, "the array")))
        }
        Expectation::Annotation(ty) => {
            error.with_related(view.place(ty), "the type is written here")
        }
        Expectation::Array => error.with_label("only an array has cells"),
        Expectation::Claim => error.with_label("a claim is `True` or `False`"),
        Expectation::Index => error.with_label("an index is an `Int`"),
        Expectation::Pattern if follows_inner_match(view, at) => {
            error.with_help("a `match` in an arm takes all later arms; put parentheses around it")
        }
        Expectation::Pattern => error,
        Expectation::Field(field) => error
            .with_label(format!("the field `{}` is `{expected}`", view.body.fields[field].name)),
        Expectation::Record(field) => error
            .with_label(format!("`{}` is a field of `{expected}`", view.body.fields[field].name)),
        Expectation::Result => error
            .with_label(format!("a signature or a recursive call says that this is `{expected}`")),
    };
    // The rest adds help for common mistakes, which it recognises by the printed types.
    let is_print = |expr: ExprId| match view.body.exprs[expr] {
        Expr::Apply { function, .. } => view.body.exprs[function] == Expr::Builtin(Builtin::Print),
        _ => false,
    };
    let beside_print = matches!(why, Expectation::OtherBranch(other) if is_print(other));
    match (why, expected, found) {
        _ if expected == "Unit" && matches!(at, Site::Expr(at) if is_print(at))
            || found == "Unit" && beside_print =>
        {
            error.with_help("`print` returns its argument; to give `()`, write `(print x; ())`")
        }
        (Expectation::Pattern, _, _) => error,
        _ if expected.contains("(i =>") != found.contains("(i =>") && expected.contains("Array") && found.contains("Array") => {
            error.with_help("a function that takes a split array needs a signature with that split; and only `array n x` makes one")
        }
        (Expectation::Operand(BinaryOp::Concatenate), _, _) if is_a(found, "List") => {
            error.with_help("lists are joined with `append`")
        }
        _ if is_a(expected, "List") && is_a(found, "Array") => {
            error.with_help("`size` measures an array, and `toList` gives its cells")
        }
        (_, _, _) if found == format!("Ref {expected}") => {
            error.with_help("a reference is read with `getRef`")
        }
        (Expectation::Operand(BinaryOp::Add), _, "String") => {
            error.with_help("strings are joined with `++`")
        }
        (_, "String", "Int" | "Bool") => error.with_help("`show` turns a value into a string"),
        _ if found.ends_with(&format!(" -> {expected}")) => {
            error.with_help("this function has not been given all its arguments")
        }
        _ => error,
    }
}

/// Whether the printed type `ty` is `head` with an argument, and not a function that takes one.
fn is_a(ty: &str, head: &str) -> bool {
    let Some(argument) = ty.strip_prefix(head).and_then(|rest| rest.strip_prefix(' ')) else {
        return false;
    };
    let mut depth = 0;
    argument.char_indices().all(|(at, character)| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth > 0 || !argument[at..].starts_with("->")
    })
}

fn not_assignable<'db>(view: &View<'db>, target: ExprId) -> ItemDiagnostic<'db> {
    let message = format!("{} cannot be assigned to", view.named_or(target, "this"));
    Diagnostic::new(Code::TypeNotAssignable, view.place(target), message).with_help(match view.body.exprs[target] {
        Expr::Field { field, .. } if view.analysis.method(field).is_some() => "a method is replaced only by an override, in a class that `extends` this one",
        Expr::Field { .. } => "a record never changes; make a copy, as in `{ old with field = new }`, or let the field hold a `Ref`",
        Expr::Local(_) | Expr::Global(_) => "declare a variable with `var`, as in `var x = 0`; a `Ref` is written with `setRef`",
        _ => "only a variable, a field of an object or a cell, as in `cells.[0]`, can stand before `:=`",
    })
}

/// Whether `at` is the pattern of a later arm of a `match` that is itself an arm.
fn follows_inner_match(view: &View<'_>, at: Site) -> bool {
    let Site::Pattern(pattern) = at else { return false };
    view.match_of(pattern).is_some_and(|(inner, arm)| {
        let is_arm = |outer: ExprId| matches!(view.body.exprs[outer], Expr::Match { .. });
        arm > 0 && view.is_bare_match(inner) && view.parent(inner).is_some_and(is_arm)
    })
}

fn not_a_function<'db>(
    view: &View<'db>,
    call: ExprId,
    accepted: usize,
    found: &str,
) -> ItemDiagnostic<'db> {
    let Expr::Apply { function, ref arguments } = view.body.exprs[call] else {
        unreachable!("only a call can lack a function");
    };
    let name = view.named_or(function, "this");
    let message = match accepted {
        0 => format!("{name} has type `{found}`, so it cannot be given an argument"),
        1 => format!("{name} takes 1 argument, but is given {}", arguments.len()),
        _ => format!("{name} takes {accepted} arguments, but is given {}", arguments.len()),
    };
    let extra = view.map.span_with_parentheses(arguments[accepted]);
    let before = &view.part_text(extra.part)[..extra.range.start().into()];
    let error = Diagnostic::new(Code::TypeNotAFunction, view.place(function), message)
        .with_related(view.at(extra), "this is read as an argument");
    // `a.first ().second ()` parses as `a.first (().second) ()`.
    let starts_with_unit = matches!(view.body.exprs[arguments[accepted.saturating_sub(1)]], Expr::Field { subject, .. } if view.text(view.map.span(subject)) == "()");
    if matches!(view.body.exprs[function], Expr::New(_)) {
        error.with_help(
            "`new` takes no arguments; give the fields their values afterwards, or in a function",
        )
    } else if starts_with_unit && view.is_method(function) {
        error.with_help("a dot binds tighter than a call; write `(a.first ()).second ()`")
    } else if is_a(found, "Array") && matches!(view.body.exprs[arguments[accepted]], Expr::List(_))
    {
        error.with_help("a cell of an array is written with a dot: `cells.[0]`")
    } else if before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']) {
        error.with_help("a new line continues the one above; put `;` between two expressions")
    } else {
        error
    }
}

fn unknown_level<'db>(view: &View<'db>, at: LevelId) -> ItemDiagnostic<'db> {
    let name = match &view.body.levels[at] {
        LevelRef::Named(name) | LevelRef::Variable(name) => name.as_str(),
        LevelRef::Missing | LevelRef::LeftOut | LevelRef::Join(_) => "",
    };
    let known = || view.lattice.levels().map(|level| view.lattice.name(level));
    let message = format!("there is no level `{name}`");
    let error = Diagnostic::new(Code::NameUnknownLevel, view.place(at), message);
    suggest(error, closest(name, known()), || {
        let more = if known().count() > 12 { ", …" } else { "" };
        let listed = known().take(12).collect::<Vec<_>>().join(", ");
        format!("the levels are {listed}{more}; others need a `lattice`, here or in an import")
    })
}

fn signature<'db>(
    view: &View<'db>,
    name: LocalId,
    declared: &str,
    found: &str,
) -> ItemDiagnostic<'db> {
    let text = &view.body.locals[name].name;
    let message = format!("`{text}` has type `{found}`, but its signature says `{declared}`");
    let error = Diagnostic::new(Code::TypeSignature, view.place(name), message);
    let binding = view.body.binding_named(name).map(|index| &view.body.bindings[index]);
    match binding.and_then(|binding| binding.signature.as_ref()) {
        Some(signature) => error.with_related(view.place(signature.ty), "the signature"),
        None => error,
    }
}
