//! Decides which declarations belong together.

use rustc_hash::FxHashMap;
use sfun_syntax::{SyntaxKind, TextSize};
use smallvec::{SmallVec, smallvec};

use crate::lower::free_names;
use crate::reading::Declaration;
use crate::{Part, Space};

type Group<'a> = SmallVec<[&'a Declaration; 2]>;

/// The declarations of each item, with every item after those that it can use.
///
/// A signature belongs to the next definition of its name, unless the name is used, or is given
/// another signature, before that. Then it is an assumption.
pub(crate) fn group(declarations: &[Declaration]) -> Vec<Group<'_>> {
    let mut groups = join_groups(declarations);
    if declarations.iter().all(|it| it.kind != SyntaxKind::Signature) {
        return groups;
    }
    let last_defined: FxHashMap<&str, TextSize> = declarations
        .iter()
        .filter(|d| d.is_definition())
        .map(|d| (d.name.as_str(), d.start))
        .collect();
    let mut waiting: FxHashMap<&str, usize> = FxHashMap::default();
    for index in 0..groups.len() {
        let first = groups[index][0];
        if !first.is_definition() && first.kind != SyntaxKind::Signature {
            stop_waiting_if_used(&groups[index], &mut waiting);
            continue;
        }
        if !first.is_definition() {
            if last_defined.get(first.name.as_str()).is_some_and(|&start| start > first.start) {
                waiting.insert(first.name.as_str(), index);
            }
            continue;
        }
        let claimed = groups[index].iter().filter_map(|member| {
            waiting.remove(member.name.as_str()).filter(|_| !member.has_own_signature())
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

/// Joins each `and` to its `fun`, `type` or `class`. Signatures that stand between them come before
/// the group.
fn join_groups(declarations: &[Declaration]) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::with_capacity(declarations.len());
    let mut last_definition: Option<usize> = None;
    for declaration in declarations {
        if matches!(
            declaration.kind,
            SyntaxKind::Definition
                | SyntaxKind::TypeDefinition
                | SyntaxKind::ClassDefinition
                | SyntaxKind::PermissionDeclaration
        ) {
            let continues = |&index: &usize| {
                declaration.continues_group && groups[index][0].kind == declaration.kind
            };
            let mut members = match last_definition.filter(continues) {
                Some(index) => std::mem::take(&mut groups[index]),
                None => Group::new(),
            };
            members.push(declaration);
            last_definition = Some(groups.len());
            groups.push(members);
        } else if declaration.kind == SyntaxKind::Signature {
            groups.push(smallvec![declaration]);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

fn stop_waiting_if_used(group: &Group<'_>, waiting: &mut FxHashMap<&str, usize>) {
    let mut mentions =
        group.iter().filter(|_| !waiting.is_empty()).flat_map(|member| &member.mentions);
    let is_mentioned =
        mentions.any(|it| it.space == Space::Value && waiting.contains_key(it.name.as_str()));
    // A mention may be of a local, which only lowering can tell.
    if is_mentioned {
        let parts: Vec<Part> = group.iter().map(|member| member.part()).collect();
        for name in free_names(&parts, &|name| waiting.contains_key(name)) {
            waiting.remove(name.as_str());
        }
    }
}
