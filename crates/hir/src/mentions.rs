//! The names that a declaration uses, read from its syntax alone.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::FxBuildHasher;
use sfun_syntax::{GreenNodeData, NodeOrToken, SyntaxKind};

use crate::Name;

/// Names of different spaces never shadow each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Space {
    /// Values and constructors.
    Value,
    Permission,
    Type,
    /// A record type, by all its fields. The name is those fields, with spaces between them.
    AllFields,
    /// The same, by some of its fields.
    SomeFields,
    Level,
}

/// A name with its hash. Every edit looks up all the names of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mention {
    pub(crate) digest: u32,
    pub(crate) space: Space,
    pub(crate) name: Name,
}

impl Mention {
    pub(crate) fn new(space: Space, name: Name) -> Mention {
        Mention { digest: FxBuildHasher.hash_one((space, name.as_str())) as u32, space, name }
    }
}

impl Hash for Mention {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest);
    }
}

fn kind(node: &GreenNodeData) -> SyntaxKind {
    node.kind().into()
}

fn parts(node: &GreenNodeData) -> impl Iterator<Item = &GreenNodeData> {
    node.children().filter_map(NodeOrToken::into_node)
}

fn words(node: &GreenNodeData) -> impl Iterator<Item = (SyntaxKind, &str)> {
    let tokens = node.children().filter_map(NodeOrToken::into_token);
    tokens.map(|it| (SyntaxKind::from(it.kind()), it.text())).filter(|it| !it.0.is_trivia())
}

/// The name that `node` consists of or starts with, together with the modules that qualify it.
pub fn path_of(node: &GreenNodeData) -> Name {
    match node.children().next().and_then(NodeOrToken::into_token) {
        Some(only) if node.children().len() == 1 => only.text().into(),
        _ => words(node).map(|(_, text)| text).collect(),
    }
}

/// The first word in `node`, however deep.
fn first_word(mut node: &GreenNodeData) -> &str {
    loop {
        match node.children().next() {
            Some(NodeOrToken::Node(inner)) => node = inner,
            Some(NodeOrToken::Token(token)) => return token.text(),
            None => return "",
        }
    }
}

/// The name that `node` uses, leaving aside the nodes in it.
pub(crate) fn mention(node: &GreenNodeData) -> Option<(Space, Name)> {
    use SyntaxKind::*;
    let fields = || {
        let fields = parts(node).filter(|part| matches!(kind(part), FieldValue | FieldPattern));
        fields.map(first_word).collect::<Vec<_>>().join(" ").into()
    };
    Some(match kind(node) {
        NameRef => (Space::Value, path_of(node)),
        PermissionRef => (Space::Permission, path_of(node)),
        NamedType => (Space::Type, path_of(node)),
        LevelRef => (Space::Level, path_of(node)),
        Record if words(node).all(|word| word.0 != With) => (Space::AllFields, fields()),
        Record | RecordPattern => (Space::SomeFields, fields()),
        Projection => (Space::SomeFields, words(node).last()?.1.into()),
        _ => return None,
    })
}

/// Every name that is used under `node`, whether or not a local shadows it, sorted by space and
/// name.
pub(crate) fn mentions_in(node: &GreenNodeData) -> Box<[Mention]> {
    fn gather<'a>(
        node: &'a GreenNodeData,
        names: &mut Vec<&'a GreenNodeData>,
        found: &mut Vec<Mention>,
    ) {
        if kind(node) == SyntaxKind::NameRef {
            return names.push(node);
        }
        found.extend(mention(node).map(|(space, name)| Mention::new(space, name)));
        parts(node).for_each(|part| gather(part, names, found));
    }
    let (mut names, mut found) = (Vec::with_capacity(32), Vec::with_capacity(16));
    gather(node, &mut names, &mut found);
    // The parser makes one node for all uses of a name, and addresses compare faster than texts.
    names.sort_unstable_by_key(|&it| std::ptr::from_ref(it));
    names.dedup_by_key(|it| std::ptr::from_ref(*it));
    found.extend(names.into_iter().map(|it| Mention::new(Space::Value, path_of(it))));
    found.sort_unstable_by(|a, b| (a.space, &a.name).cmp(&(b.space, &b.name)));
    found.dedup();
    found.into()
}

/// The constructors of a type definition, or the fields.
pub(crate) fn members(definition: &GreenNodeData, of: SyntaxKind) -> impl Iterator<Item = Name> {
    parts(definition).filter(move |part| kind(part) == of).map(|part| first_word(part).into())
}

/// The fields and the methods of a class.
pub(crate) fn class_members(definition: &GreenNodeData) -> impl Iterator<Item = Name> {
    let is_member = |part: &&GreenNodeData| {
        matches!(
            kind(part),
            SyntaxKind::ClassField | SyntaxKind::MethodDefinition | SyntaxKind::Signature
        )
    };
    let names = parts(definition).filter(is_member).filter_map(|it| parts(it).next());
    names.filter(|it| kind(it) == SyntaxKind::Binder).map(|it| first_word(it).into())
}

/// Every word under `node` that starts with a capital.
pub(crate) fn for_each_capitalised(node: &GreenNodeData, visit: &mut impl FnMut(&str)) {
    words(node).filter(|word| word.0 == SyntaxKind::UpperName).for_each(|word| visit(word.1));
    parts(node).for_each(|part| for_each_capitalised(part, visit));
}
