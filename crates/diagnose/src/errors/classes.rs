//! The wording for mistakes with classes, their members and casts.

use sfun_hir::{DataId, Expr, ExprId, FieldId, MemberMistake, Name, Site, TypeId};
use sfun_infer::Misuse;

use super::guess::{closest, listed, suggest};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::view::View;

pub(crate) fn unknown_member<'db>(
    view: &View<'db>,
    at: FieldId,
    class: DataId,
) -> ItemDiagnostic<'db> {
    let (db, name) = (view.db, &view.body.fields[at].name);
    let mut members: Vec<&Name> = Vec::new();
    for class in class.ancestors(db) {
        members.extend(class.id.declaration(db).fields[0].iter().map(|field| &field.owner.name));
        members.extend(class.methods.iter().map(|method| &method.name.name));
    }
    members.sort_unstable();
    members.dedup();
    let message = format!("`{}` has no field or method `{name}`", view.type_name(class));
    let error = Diagnostic::new(Code::NameUnknownField, view.place(at), message);
    suggest(error, closest(name, members.iter().map(|member| member.as_str())), || {
        let listing = if members.is_empty() {
            String::new()
        } else {
            format!("it has {}; ", listed(members.iter().copied()))
        };
        format!("{listing}a member of a subclass is reached with `as`")
    })
}

pub(crate) fn misuse<'db>(view: &View<'db>, at: Site, mistake: &Misuse) -> ItemDiagnostic<'db> {
    let name = view.quoted_or(view.map.span(at), "this member");
    let error = |message: String| Diagnostic::new(Code::TypeMember, view.place(at), message);
    match mistake {
        Misuse::UnknownReceiver => {
            error(format!("nothing so far says which class has this {name}")).with_help(
                "name the class where the object is bound, as in `(x :: Class)`, or in a signature",
            )
        }
        Misuse::TooFewArguments(count) => {
            let arguments = if *count == 1 {
                "its argument".to_owned()
            } else {
                format!("all its {count} arguments")
            };
            error(format!("the method {name} must be called with {arguments}"))
                .with_help("arguments stand side by side, without commas, and `()` stands for none; to pass a method on, wrap it: `fn x => object.method x`")
        }
        &Misuse::Inherited(class) => {
            error(format!("{name} is already a member of `{}`", view.type_name(class))).with_help(
                "only a method can take the place of another; give this one a name of its own",
            )
        }
        Misuse::OtherType { expected, found } if expected == found => error(format!(
            "{name} must have as many parameters as the method that it replaces, and split its arrays alike"
        )),
        Misuse::OtherType { expected, found } => error(format!(
            "{name} has type `{found}`, but the method that it replaces has `{expected}`"
        ))
        .with_help("an override has the same plain type; there is no overloading"),
    }
}

pub(crate) fn cast<'db>(
    view: &View<'db>,
    at: ExprId,
    from: &str,
    to: DataId,
    lacks_levels: bool,
) -> ItemDiagnostic<'db> {
    let to = view.type_name(to);
    let error = |message: String| Diagnostic::new(Code::TypeCast, view.place(at), message);
    // `from` is a printed type, and a lone lower-case word is a type variable.
    let is_unknown = from.starts_with(char::is_lowercase) && !from.contains(' ');
    match view.body.exprs[at] {
        _ if lacks_levels => {
            error(format!("the type `{from}` does not say which levels the fields of `{to}` have"))
                .with_label("a guess could make a secret field public")
                .with_help(format!(
                    "write the levels of the fields of `{to}`, or join the two classes with `and`"
                ))
        }
        Expr::Cast { operand, .. } if is_unknown => error(format!(
            "nothing so far says which class {} has",
            view.named_or(operand, "this")
        ))
        .with_help(
            "name the class where the object is bound, as in `(x :: Class)`, or in a signature",
        ),
        _ => error(format!("a value of type `{from}` is never of the class `{to}`"))
            .with_help("`is` and `as` go between a class and one that extends it"),
    }
}

pub(crate) fn not_a_class<'db>(view: &View<'db>, at: TypeId) -> ItemDiagnostic<'db> {
    let place = view.leading_name(at);
    let name = view.quoted_or(place.span, "this");
    match view.body.types[at].shape {
        sfun_hir::TypeShape::Data { data, .. } if data.is_class(view.db) => Diagnostic::new(
            Code::TypeMalformed,
            place,
            format!("{name} must come before the classes that extend it"),
        ),
        _ => Diagnostic::new(Code::TypeMalformed, place, format!("{name} is not a class"))
            .with_help("only a class can follow `new`, `is`, `as` and `extends`"),
    }
}

pub(crate) fn wrong_member<'db>(
    view: &View<'db>,
    at: Site,
    mistake: MemberMistake,
) -> ItemDiagnostic<'db> {
    let (code, message, help) = match mistake {
        MemberMistake::TypeVariable => (
            Code::TypeMalformed,
            "a field or a method cannot have a type variable",
            "a class is polymorphic in levels only; name a type, such as `Int`, or `Unit` for no value",
        ),
        MemberMistake::NoValue => (
            Code::TypeMember,
            "this field has no first value",
            "there is no null, so write `= …` after its type",
        ),
        MemberMistake::Mixed => (
            Code::TypeMember,
            "this class has both signatures and code",
            "a class of signatures has one for `new`, and neither first values nor bodies",
        ),
        MemberMistake::Shape => (
            Code::TypeMember,
            "this signature does not fit its member",
            "`new` takes `Unit` and gives its class; a method takes its class and a parameter for each `_`, and a signature `with` permissions follows one without",
        ),
        MemberMistake::ParentLevels => (
            Code::TypeMalformed,
            "the class that is extended cannot be given these levels",
            "each variable may stand there once; within one group a class shares the levels of its parent, and names none",
        ),
        MemberMistake::TooLarge => (
            Code::LimitTypeSize,
            "this class has too many level parameters, or extends too many classes",
            "write the levels of its fields, or split its group",
        ),
    };
    Diagnostic::new(code, view.place(at), message).with_help(help)
}
