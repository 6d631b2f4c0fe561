//! Splits a file into items, the unit of incremental work, and resolves the names between them.

use rustc_hash::FxHashMap;
use sfun_syntax::{GreenNode, SyntaxKind, SyntaxNode, TextRange, TextSize};
use smallvec::SmallVec;

use crate::grouping::group;
use crate::lattice::{DEFAULT_LEVELS, LevelUse};
use crate::mentions::{Mention, class_members, for_each_capitalised, members};
use crate::names::{Environment, Members, find, sorted};
use crate::reading::{Declaration, declarations};
use crate::{DataId, Db, Exports, Meaning, Name, SourceFile, Space, Span, Visible, imports};

/// A definition with its signature, a group of functions with theirs, an assumption, or a group
/// of types or of classes, or a permission.
///
/// Its identity is its first name, so it survives edits above it. Each field is compared on its
/// own, so a query that reads one runs again only if that one changed.
#[salsa::tracked(debug)]
pub struct Item<'db> {
    #[returns(copy)]
    pub file: SourceFile,
    first_name: Name,
    /// In the order of the text.
    #[tracked]
    #[returns(deref)]
    pub parts: SmallVec<[Part; 1]>,
    /// The earlier declarations whose names occur in the parts, sorted.
    #[tracked]
    #[returns(deref)]
    pub scope: Vec<Visible<'db>>,
}

impl<'db> Item<'db> {
    pub fn declares_types(self, db: &dyn Db) -> bool {
        self.parts(db)[0].green.kind() == SyntaxKind::TypeDefinition.into()
    }

    /// What a name that occurs in it means outside it.
    pub fn find(self, db: &'db dyn Db, space: Space, name: &str) -> Option<Meaning<'db>> {
        find(self.scope(db), space, name)
    }
}

/// One declaration of an item.
#[derive(Debug, Clone, Eq)]
pub struct Part {
    pub green: GreenNode,
    pub is_malformed: bool,
}

/// After an edit nearly all trees are the very same ones, which rowan would still walk.
impl PartialEq for Part {
    fn eq(&self, other: &Part) -> bool {
        self.is_malformed == other.is_malformed
            && (std::ptr::eq(&*self.green, &*other.green) || self.green == other.green)
    }
}

impl Part {
    /// The declaration, as if it started its file.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }
}

/// One of the names that an item binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Definition<'db> {
    pub item: Item<'db>,
    /// An index into the bindings of the item's body.
    pub binding: usize,
}

/// The items of a file and where they are. This changes with nearly every edit, so no query for
/// a single item may read it.
#[derive(Debug, Default, salsa::SalsaValue)]
pub struct Outline<'db> {
    /// Each comes after all that it uses.
    pub items: Vec<Item<'db>>,
    /// Where the parts of each item start, one item after the other, and where those of each begin.
    starts: Vec<u32>,
    first_parts: FxHashMap<Item<'db>, usize>,
    /// Where each part starts, in the order of the text.
    parts: Vec<(u32, Item<'db>, usize)>,
    /// In the order of the text.
    pub(crate) declared: Exports<'db>,
    /// For each of those names, where it comes into sight.
    declared_from: Vec<TextSize>,
    /// Each value, constructor or type that takes the name of an earlier one in the file, with that
    /// one.
    pub shadowing: Vec<[Meaning<'db>; 2]>,
    /// The places among `items` of the signatures that have no definition.
    pub assumptions: Vec<usize>,
    pub(crate) level_use: LevelUse,
    /// Those that name a type which is called like a level, and so may be naming that level.
    pub(crate) may_name_levels: Vec<Item<'db>>,
}

impl<'db> Outline<'db> {
    fn start(&self, item: Item<'db>, part: usize) -> TextSize {
        self.starts[self.first_parts[&item] + part].into()
    }

    /// Where a span of `item` is in the file.
    pub fn range(&self, item: Item<'db>, span: Span) -> TextRange {
        span.range + self.start(item, span.part)
    }

    /// Where a part of `item` is in the file.
    pub fn part_range(&self, db: &'db dyn Db, item: Item<'db>, part: usize) -> TextRange {
        TextRange::at(self.start(item, part), item.parts(db)[part].green.text_len())
    }

    /// What the file declares above `offset`, in order, with where each comes into sight.
    pub fn declared_before(
        &self,
        offset: TextSize,
    ) -> impl DoubleEndedIterator<Item = (TextSize, &Visible<'db>)> {
        let count = self.declared_from.partition_point(|&from| from < offset);
        self.declared_from[..count].iter().copied().zip(&self.declared.names)
    }

    /// Where the last part of `item` ends.
    pub fn end(&self, db: &'db dyn Db, item: Item<'db>) -> TextSize {
        self.part_range(db, item, item.parts(db).len() - 1).end()
    }

    /// The item that holds `range`, and that range as a span of it.
    pub fn locate(&self, db: &'db dyn Db, range: TextRange) -> Option<(Item<'db>, Span)> {
        let count = self.parts.partition_point(|&(start, ..)| start <= range.start().into());
        let &(start, item, part) = self.parts[..count].last()?;
        let range = range - TextSize::new(start);
        (range.end() <= item.parts(db)[part].green.text_len())
            .then_some((item, Span { part, range }))
    }
}

/// Resolves names by handing each item the definitions that it mentions. If items looked them up
/// in a shared table instead, adding one declaration would invalidate them all.
#[salsa::tracked(no_eq)]
pub fn outline(db: &dyn Db, file: SourceFile) -> Outline<'_> {
    let declarations = declarations(db, file);
    let mut outline = Outline::default();
    outline.first_parts.reserve(declarations.len());
    outline.parts.reserve(declarations.len());
    let mut names = Environment::new(db, file, declarations.len());
    let mut imports = imports(db, file).iter().peekable();
    for parts in group(declarations) {
        let last = parts[parts.len() - 1];
        while let Some(import) = imports.next_if(|import| import.range.start() < last.start) {
            names.import(import);
        }
        let mut scope = Vec::new();
        for part in &parts {
            for mention @ Mention { space, name, .. } in &part.mentions {
                match names.resolve(mention) {
                    Some(meaning) => {
                        scope.push(Visible { space: *space, name: name.clone(), meaning })
                    }
                    None => outline.level_use.note(part.kind, *space, name),
                }
            }
        }
        let scope = if parts.len() > 1 { sorted(scope) } else { scope };
        // A signature binds a name only if no definition does.
        let binders: SmallVec<[_; 2]> =
            parts.iter().filter(|part| part.kind == last.kind).collect();
        let is_unclear = scope
            .iter()
            .any(|it| it.space == Space::Type && DEFAULT_LEVELS.contains(&it.name.as_str()));
        let syntax = parts.iter().map(|part| part.part()).collect();
        let item = Item::new(db, file, binders[0].name.clone(), syntax, scope);
        for (index, part) in binders.into_iter().enumerate() {
            let (name, data) = (part.name.clone(), DataId::new(item, index));
            match part.kind {
                SyntaxKind::TypeDefinition => declare_type(&mut names, part, data),
                SyntaxKind::ClassDefinition => declare_class(&mut names, part, data),
                SyntaxKind::PermissionDeclaration => {
                    names.declare(Space::Permission, name, Meaning::Type(data))
                }
                _ => names.declare(
                    Space::Value,
                    name,
                    Meaning::Value(Definition { item, binding: index }),
                ),
            }
        }
        outline.may_name_levels.extend(is_unclear.then_some(item));
        let is_assumed = parts.iter().all(|part| part.kind == SyntaxKind::Signature);
        outline.assumptions.extend(is_assumed.then_some(outline.items.len()));
        outline.items.push(item);
        outline
            .parts
            .extend(parts.iter().enumerate().map(|(index, part)| (part.start.into(), item, index)));
        outline
            .declared_from
            .resize(names.declared.names.len(), last.start + last.green.text_len());
        outline.first_parts.insert(item, outline.starts.len());
        outline.starts.extend(parts.iter().map(|part| u32::from(part.start)));
    }
    outline.parts.sort_by_key(|part| part.0);
    (outline.declared, outline.shadowing) = (names.declared, names.shadowing);
    outline
}

fn declare_type(names: &mut Environment<'_>, definition: &Declaration, data: DataId) {
    // The parser may have given up before some constructors.
    if definition.is_malformed {
        for_each_capitalised(&definition.green, &mut |word| {
            let is_new = names.resolve(&Mention::new(Space::Value, word.into())).is_none();
            if is_new && crate::lower::predefined(word).is_none() {
                names.declare(Space::Value, word.into(), Meaning::Unknowable);
            }
        });
    }
    let meaning = if definition.is_malformed { Meaning::Unknowable } else { Meaning::Type(data) };
    names.declare(Space::Type, definition.name.clone(), meaning);
    let constructors = members(&definition.green, SyntaxKind::Variant).collect();
    let mut fields: Vec<Name> = members(&definition.green, SyntaxKind::FieldDeclaration).collect();
    fields.sort_unstable();
    names.declare_members(
        Members { data, constructors, fields, is_class: false },
        definition.is_malformed,
    );
}

fn declare_class(names: &mut Environment<'_>, definition: &Declaration, data: DataId) {
    let meaning = if definition.is_malformed { Meaning::Unknowable } else { Meaning::Type(data) };
    names.declare(Space::Type, definition.name.clone(), meaning);
    let mut fields = Vec::from_iter(class_members(&definition.green));
    fields.sort_unstable();
    names.declare_members(
        Members { data, constructors: Vec::new(), fields, is_class: true },
        definition.is_malformed,
    );
}
