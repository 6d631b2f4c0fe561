//! Words a value or a constructor that is not defined. Particular mistakes are recognised first,
//! and a guess at the spelling comes last.

use sfun_hir::{
    Builtin, Expr, ExprId, ImportedName, Item, Meaning, Name, Pattern, SELF, Space, Statement,
    file_lattice, imports, item_body, outline,
};
use sfun_infer::member_of;

use super::search::NameErrors;
use crate::code::Code;
use crate::diagnostic::{Diagnostic, Fix, ItemDiagnostic, Place};
use crate::errors::guess::did_you_mean;
use crate::view::View;

/// Keywords of other languages. Here `val x = 1` parses, and defines a function called `val`.
const FOREIGN_KEYWORDS: [&str; 3] = ["val", "where", "def"];

/// The built-in function, or the name in the prelude, that other MLs call `name`.
fn habit(name: &str) -> Option<&'static str> {
    Some(match name {
        "head" => "hd",
        "tail" => "tl",
        "putStrLn" | "print_endline" | "print_string" | "print_int" => "print",
        "string_of_int" => "show",
        "fold_left" | "foldLeft" => "foldl",
        "fold_right" | "foldRight" => "foldr",
        "rev" => "reverse",
        "iter" => "each",
        "mem" | "elem" => "member",
        "Just" | "SOME" => "Some",
        "Nothing" => "None",
        "deref" | "readIORef" => "getRef",
        "Err" => "Error",
        _ => return None,
    })
}

impl<'db> NameErrors<'db> {
    pub(super) fn unknown_value(
        &mut self,
        view: &View<'db>,
        index: usize,
        at: ExprId,
        name: &Name,
        nearby: &[Name],
    ) -> ItemDiagnostic<'db> {
        let message = format!("`{name}` is not defined");
        let error = Diagnostic::new(Code::NameUnknown, view.place(at), message);
        if let Some((class, _)) =
            name.split_once('.').filter(|&(qualifier, _)| self.is_earlier_class(index, qualifier))
        {
            return error.with_help(format!(
                "a class has no members of its own; call it on an object, as in `(new {class}).…`"
            ));
        }
        if name.contains('.') {
            return self.unknown_member(error, Space::Value, name);
        }
        if let Some((class, _)) = view
            .body
            .binding_at(view.map, view.map.span(at))
            .and_then(|binding| view.body.owner_of(binding))
            .filter(|(_, method)| method.is_some())
            && member_of(self.db, class.id, name).is_some()
        {
            return did_you_mean(error, &format!("self.{name}"));
        }
        match name.as_str() {
            "this" if !view.body.data.is_empty() => return did_you_mean(error, SELF),
            "super" if !view.body.data.is_empty() => return error.with_help("there is no `super`; move the shared code to a method that is not replaced, or to a function"),
            _ => {}
        }
        if name == SELF {
            return error.with_help(
                "only the code of a method has `self`; the first value of a field has not",
            );
        }
        if view.body.name(0) == name {
            return missing_fun(view, error);
        }
        if file_lattice(self.db, view.item.file(self.db)).order.level(name).is_some() {
            let help =
                format!("`{name}` is a level, not a value; it goes last: `protect x {name}`");
            return error.with_help(help);
        }
        if !self.may_guess() {
            return error;
        }
        if is_inside_own_let(view, at, name) {
            return error.with_help(format!(
                "a `let` does not see itself; write `let {name} = fun {name} x => …`"
            ));
        }
        let declared = outline(self.db, self.file)
            .declared_before(u32::MAX.into())
            .map(|(_, visible)| visible);
        let mut suspects =
            declared.filter(|visible| FOREIGN_KEYWORDS.contains(&visible.name.as_str()));
        if let Some(word) = suspects
            .find_map(|visible| self.binds_with_keyword(visible.meaning.item(self.db)?, name))
        {
            let help = format!(
                "`{word} {name} = …` defines a function called `{word}`; define `{name} = …` above"
            );
            return error.with_help(help);
        }
        self.guess_value(error, index, name, nearby)
    }

    pub(super) fn unknown_constructor(
        &mut self,
        at: Place<'db>,
        index: usize,
        name: &Name,
    ) -> ItemDiagnostic<'db> {
        if matches!(name.as_str(), "Nil" | "True" | "False") {
            let message = format!("`{name}` takes no arguments");
            return Diagnostic::new(Code::TypePatternArguments, at, message);
        }
        let error =
            Diagnostic::new(Code::NameUnknown, at, format!("there is no constructor `{name}`"));
        match name.contains('.') {
            true => self.unknown_member(error, Space::Value, name),
            false if self.may_guess() => self.guess_value(error, index, name, &[]),
            false => error,
        }
    }

    fn guess_value(
        &self,
        error: ItemDiagnostic<'db>,
        index: usize,
        name: &Name,
        nearby: &[Name],
    ) -> ItemDiagnostic<'db> {
        let mut imported = imports(self.db, self.file).iter().flat_map(|import| &import.names);
        let is_imported_type =
            |listed: &ImportedName| listed.name == *name && self.is_offered(Space::Type, name);
        if self.is_earlier_class(index, name) {
            return error
                .with_help(format!("`{name}` is a class; an object is made by `new {name}`"));
        }
        let (mut earlier_types, _) = self.declared_around(index, Space::Type);
        if earlier_types.any(|ty| ty == name) || imported.any(is_imported_type) {
            let help = format!(
                "`{name}` is a type; a value is made by one of its constructors, or as `{{ field = … }}`"
            );
            return error.with_help(help);
        }
        let predefined = Builtin::ALL.map(Builtin::name).into_iter().chain(["True", "False"]);
        let others = nearby.iter().map(Name::as_str).chain(predefined);
        self.guess(error, index, Space::Value, (name, habit(name)), others)
    }

    fn is_earlier_class(&self, index: usize, name: &str) -> bool {
        let outline = outline(self.db, self.file);
        let latest = outline
            .declared_before(outline.end(self.db, self.items[index]))
            .rfind(|(_, visible)| visible.space == Space::Type && visible.name == name);
        latest.is_some_and(
            |(_, visible)| matches!(visible.meaning, Meaning::Type(data) if data.is_class(self.db)),
        )
    }

    /// The name of `item`, if it is a function whose parameter is `name`.
    fn binds_with_keyword(&self, item: Item<'db>, name: &Name) -> Option<&'db str> {
        let body = &item_body(self.db, item).body;
        let word = body.locals[body.bindings.first()?.name].name.as_str();
        let Expr::Lambda { parameters, .. } = &body.exprs[body.bindings[0].value?] else {
            return None;
        };
        matches!(body.patterns[parameters[0]], Pattern::Name(first) if body.locals[first].name == *name)
            .then_some(word)
    }
}

/// Whether `at` is inside a function that a `let` binds to `name`, as in `let f = fn x => f x in
/// f`.
fn is_inside_own_let(view: &View<'_>, at: ExprId, name: &Name) -> bool {
    let is_name = |pattern| match view.body.patterns[pattern] {
        Pattern::Name(bound) => view.body.locals[bound].name == *name,
        _ => false,
    };
    let mut functions = std::iter::successors(Some(at), |&expr| view.parent(expr))
        .filter(|&expr| matches!(view.body.exprs[expr], Expr::Lambda { .. }));
    functions.any(|function| {
        let Some(parent) = view.parent(function) else { return false };
        let Expr::Block { statements, .. } = &view.body.exprs[parent] else { return false };
        statements.iter().any(|statement| {
            let &Statement::Let { pattern, value, .. } = statement else { return false };
            value == function && is_name(pattern)
        })
    })
}

/// Rewords `error` for a definition that uses its own name without being declared with `fun`.
fn missing_fun<'db>(view: &View<'db>, error: ItemDiagnostic<'db>) -> ItemDiagnostic<'db> {
    let message = format!("`{}` is not defined inside its own definition", view.body.name(0));
    let error = Diagnostic { message, ..error };
    let binding = &view.body.bindings[0];
    let name = view.place(binding.name);
    let has_parameters = binding.value.is_some_and(|value| {
        matches!(view.body.exprs[value], Expr::Lambda { .. })
            && view.map.span(value).contains(name.span)
    });
    let error = error.with_help("a recursive function is declared with `fun`: `fun name x = …`");
    if !has_parameters {
        return error;
    }
    let text = format!("fun {}", view.body.name(0));
    error.with_fix(Fix::replace("Declare it with `fun`".to_owned(), name, text).preferred())
}
