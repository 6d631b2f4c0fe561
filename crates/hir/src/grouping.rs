//! Decides which declarations belong together.

use rustc_hash::FxHashMap;
use sfun_syntax::{GreenNodeData, NodeOrToken, Parse, SyntaxKind, TextSize};

use crate::lower::free_names;
use crate::mentions::for_each_mention;
use crate::{Part, Space};

pub(crate) struct Declaration<'a> {
    pub(crate) green: &'a GreenNodeData,
    pub(crate) start: TextSize,
    /// Empty if the declaration has none.
    pub(crate) name: &'a str,
    pub(crate) is_malformed: bool,
}

impl<'a> Declaration<'a> {
    pub(crate) fn all(parse: &'a Parse) -> Vec<Declaration<'a>> {
        let mut declarations = Vec::new();
        let mut start = TextSize::default();
        for child in parse.green().children() {
            if let NodeOrToken::Node(green) = child {
                let name = declared_name(green).unwrap_or_default();
                declarations.push(Declaration { green, start, name, is_malformed: false });
            }
            start += child.text_len();
        }
        for index in parse.errors().iter().filter_map(|error| error.declaration) {
            declarations[index].is_malformed = true;
        }
        declarations
    }

    pub(crate) fn kind(&self) -> SyntaxKind {
        self.green.kind().into()
    }

    pub(crate) fn is_definition(&self) -> bool {
        self.kind() == SyntaxKind::Definition
    }

    pub(crate) fn part(&self) -> Part {
        Part { green: self.green.to_owned(), is_malformed: self.is_malformed }
    }

    fn has_own_signature(&self) -> bool {
        self.green.children().any(|part| part.kind() == SyntaxKind::DoubleColon.into())
    }

    fn starts_with(&self, keyword: SyntaxKind) -> bool {
        self.green.children().next().is_some_and(|first| first.kind() == keyword.into())
    }
}

fn declared_name(declaration: &GreenNodeData) -> Option<&str> {
    let first = declaration.children().find_map(NodeOrToken::into_node)?;
    let name = first.children().next()?.into_token()?;
    (first.kind() == SyntaxKind::Binder.into()).then(|| name.text())
}

type Group<'a, 'b> = Vec<&'b Declaration<'a>>;

/// The declarations of each item, with every item after those that it can use.
///
/// A signature belongs to the next definition of its name, unless the name is used, or is given
/// another signature, before that. Then it is an assumption.
pub(crate) fn group<'a, 'b>(declarations: &'b [Declaration<'a>]) -> Vec<Group<'a, 'b>> {
    let mut groups = join_groups(declarations);
    let last_defined: FxHashMap<&str, TextSize> =
        declarations.iter().filter(|d| d.is_definition()).map(|d| (d.name, d.start)).collect();
    let mut waiting: FxHashMap<&str, usize> = FxHashMap::default();
    for index in 0..groups.len() {
        let first = groups[index][0];
        if first.kind() == SyntaxKind::TypeDefinition {
            continue;
        }
        if !first.is_definition() {
            if last_defined.get(first.name).is_some_and(|&start| start > first.start) {
                waiting.insert(first.name, index);
            }
            continue;
        }
        let claimed = groups[index].iter().filter_map(|member| {
            waiting.remove(member.name).filter(|_| !member.has_own_signature())
        });
        for signature in claimed.collect::<Vec<_>>() {
            let signature = std::mem::take(&mut groups[signature]);
            groups[index].extend(signature);
        }
        groups[index].sort_by_key(|member| member.start);
        stop_waiting_if_used(&groups[index], &mut waiting);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Joins each `and` to its `fun` or `type`. Signatures that stand between them come before the group.
fn join_groups<'a, 'b>(declarations: &'b [Declaration<'a>]) -> Vec<Group<'a, 'b>> {
    let mut groups: Vec<Group<'_, '_>> = Vec::new();
    let mut last_definition: Option<usize> = None;
    for declaration in declarations {
        if matches!(declaration.kind(), SyntaxKind::Definition | SyntaxKind::TypeDefinition) {
            let continues = |&index: &usize| {
                declaration.starts_with(SyntaxKind::And)
                    && groups[index][0].kind() == declaration.kind()
            };
            let mut members = match last_definition.filter(continues) {
                Some(index) => std::mem::take(&mut groups[index]),
                None => Vec::new(),
            };
            members.push(declaration);
            last_definition = Some(groups.len());
            groups.push(members);
        } else if declaration.kind() == SyntaxKind::Signature {
            groups.push(vec![declaration]);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

fn stop_waiting_if_used(group: &Group<'_, '_>, waiting: &mut FxHashMap<&str, usize>) {
    let mut is_mentioned = false;
    for member in group.iter().filter(|_| !waiting.is_empty()) {
        for_each_mention(member.green, &mut |space, name| {
            is_mentioned |= space == Space::Value && waiting.contains_key(name.as_str());
        });
    }
    // A mention may be of a local, which only lowering can tell.
    if is_mentioned {
        let parts: Vec<Part> = group.iter().map(|member| member.part()).collect();
        for name in free_names(&parts, &|name| waiting.contains_key(name)) {
            waiting.remove(name.as_str());
        }
    }
}
