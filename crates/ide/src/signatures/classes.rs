//! A class as signatures: its fields with all their levels, and the schemes of `new` and its
//! methods.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Body, Class, Db, Item, LevelId, LevelRef, Name, Permission, TypeId, TypeShape, item_body,
    item_source_map,
};
use sfun_infer::{TypeNames, item_exports, level_variable};
use sfun_lattice::Lattice;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, TextRange};

pub(crate) struct ClassPrinter<'a> {
    db: &'a dyn Db,
    item: Item<'a>,
    body: &'a Body,
    lattice: &'a Lattice,
    names: &'a TypeNames<'a>,
    /// One that a field leaves out has no name that could be written.
    parameters: FxHashMap<&'a Name, String>,
    /// As the `grants` of the group spell them.
    permissions: FxHashMap<Permission, String>,
}

impl<'a> ClassPrinter<'a> {
    pub(crate) fn new(
        db: &'a dyn Db,
        item: Item<'a>,
        lattice: &'a Lattice,
        names: &'a TypeNames<'a>,
    ) -> ClassPrinter<'a> {
        let (body, mut parameters, mut permissions) =
            (&*item_body(db, item).body, FxHashMap::default(), FxHashMap::default());
        let all = || body.data.iter().flat_map(|it| &it.parameters).map(|it| &it.0.name);
        let taken = FxHashSet::from_iter(all().map(Name::as_str));
        let mut fresh = (0..)
            .map(level_variable)
            .filter(|it| !taken.contains(it.as_str()) && !lattice.is_spelled_like_a_level(it));
        for name in all() {
            parameters.entry(name).or_insert_with(|| {
                name.contains(' ').then(|| fresh.next()).flatten().unwrap_or(name.to_string())
            });
        }
        let nodes = item.parts(db).iter().filter_map(|it| ast::ClassDefinition::cast(it.syntax()));
        for (class, node) in body.classes().zip(nodes) {
            permissions.extend(
                class.grants.iter().copied().zip(
                    node.grants().map(|it| sfun_hir::path_of(it.syntax().green()).to_string()),
                ),
            );
        }
        ClassPrinter { db, item, body, lattice, names, parameters, permissions }
    }

    /// `None` if a member has no type because of an error.
    pub(super) fn whole(&self, class: &Class) -> Option<String> {
        let scheme = |binding: usize| item_exports(self.db, self.item)[binding].scheme();
        let mut members = Vec::from_iter(self.fields(class));
        members.push(format!(
            "new :: {}",
            scheme(class.constructor)?.display(self.lattice, self.names)
        ));
        for method in &class.methods {
            let all = scheme(method.binding)?;
            for needs in
                [&[][..]].into_iter().chain(all.cases.iter().skip(1).map(|it| &it.needs[..]))
            {
                let own = all.for_caller(self.lattice, |it| needs.contains(&it)).display_for(
                    self.body,
                    method.binding,
                    self.lattice,
                    self.names,
                );
                members.push(format!(
                    "method {}{}{} :: {own}",
                    method.name.name,
                    " _".repeat(method.arity),
                    self.listed(" with ", needs)
                ));
            }
        }
        let keyword = if class.id.index() == 0 { "class" } else { "and" };
        Some(format!("{keyword} {} {{\n  {}\n}}\n", self.head(class), members.join("\n  ")))
    }

    fn listed(&self, opening: &str, permissions: &[Permission]) -> String {
        let spelled = |it: &Permission| {
            self.permissions
                .get(it)
                .cloned()
                .unwrap_or_else(|| it.declaration(self.db).name.name.to_string())
        };
        let all = Vec::from_iter(permissions.iter().map(spelled));
        if all.is_empty() { String::new() } else { format!("{opening}{}", all.join(", ")) }
    }

    pub(crate) fn head(&self, class: &Class) -> String {
        let declaration = &self.body.data[class.id.index()];
        let own = |index: usize| self.parameters[&declaration.parameters[index].0.name].clone();
        let mut head = with_levels(
            declaration.name.name.to_string(),
            (0..declaration.parameters.len()).map(own),
        );
        if let Some(parent) = &class.parent {
            let arguments =
                parent.arguments.iter().filter(|_| parent.class.item(self.db) != self.item);
            head += &format!(
                " extends {}",
                with_levels(self.names.of(parent.class), arguments.map(|&it| own(it)))
            );
        }
        head + &self.listed(" grants ", &class.grants)
    }

    pub(crate) fn fields(&self, class: &Class) -> impl Iterator<Item = String> {
        self.body.data[class.id.index()].fields[0]
            .iter()
            .map(|it| format!("var {} :: {}", it.owner.name, self.ty(it.ty)))
    }

    pub(crate) fn ty(&self, id: TypeId) -> String {
        let level = self.body.types[id].level.map(|it| self.level(it)).unwrap_or_default();
        if self.body.types[id].shape == TypeShape::Level {
            level
        } else {
            format!("{}^{level}", self.atom(id))
        }
    }

    /// Without its own level.
    fn atom(&self, id: TypeId) -> String {
        match self.body.types[id].shape {
            TypeShape::Missing | TypeShape::Level => "_".to_owned(),
            TypeShape::Base(base) => base.name().to_owned(),
            TypeShape::Variable(ref name) => name.to_string(),
            TypeShape::List(item) => format!("(List {})", self.ty(item)),
            TypeShape::Array(item) => format!("(Array {})", self.ty(item)),
            TypeShape::Split { ref parts, .. } => {
                format!("(Array {}^{})", self.atom(parts[0]), self.split_in(id))
            }
            TypeShape::Pair(first, second) => format!("({}, {})", self.ty(first), self.ty(second)),
            TypeShape::Function { parameter, effect, result } => {
                let effect = effect.map(|it| format!("[{}]-", self.level(it))).unwrap_or_default();
                format!("({} -{effect}> {})", self.ty(parameter), self.ty(result))
            }
            TypeShape::Data { data, ref arguments } => {
                let (name, arguments) =
                    (self.names.of(data), arguments.iter().map(|&it| self.ty(it)));
                match data.is_class(self.db) || arguments.len() == 0 {
                    true => with_levels(name, arguments),
                    false => format!("({name} {})", Vec::from_iter(arguments).join(" ")),
                }
            }
        }
    }

    /// The text of the split of this array, which comes after any in its cells.
    fn split_in(&self, array: TypeId) -> String {
        let span = item_source_map(self.db, self.item).span(array);
        let around =
            self.item.parts(self.db)[span.part].syntax().covering_element(span.range).into_node();
        let splits = around
            .into_iter()
            .flat_map(|it| it.descendants())
            .filter(|it| it.kind() == SyntaxKind::Split);
        let own = splits.max_by_key(|it| TextRange::end(it.text_range()));
        let tokens = own
            .into_iter()
            .flat_map(|it| it.descendants_with_tokens())
            .filter_map(|it| it.into_token());
        tokens
            .map(|it| if it.kind().is_trivia() { " ".to_owned() } else { it.text().to_owned() })
            .collect()
    }

    fn level(&self, id: LevelId) -> String {
        match &self.body.levels[id] {
            LevelRef::Named(name) => name.to_string(),
            LevelRef::Variable(name) => {
                self.parameters.get(name).cloned().unwrap_or(name.to_string())
            }
            // A field with a join has an error.
            LevelRef::Missing | LevelRef::LeftOut | LevelRef::Join(_) => "_".to_owned(),
        }
    }
}

fn with_levels(class: String, levels: impl Iterator<Item = String>) -> String {
    let levels = Vec::from_iter(levels);
    if levels.is_empty() { class } else { format!("{class}<{}>", levels.join(", ")) }
}
