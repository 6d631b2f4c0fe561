//! What sort of name belongs at the cursor.

use sfun_hir::{Name, Space, path_of};
use sfun_syntax::SyntaxKind::*;
use sfun_syntax::{SyntaxNode, TextRange};

use crate::probe::Probe;

pub(super) enum Place {
    /// At the margin.
    Declaration,
    Expression {
        follows_operand: bool,
    },
    Pattern,
    Type,
    Level,
    Class,
    Permission,
    /// In a class, where a field or a method can start.
    ClassMember,
    /// Of the record at `subject`, or of one that has the `given` fields too.
    Field {
        subject: Option<TextRange>,
        given: Vec<Name>,
    },
    /// Alone after a `{`.
    FieldOrOriginal,
    /// After the name of a module.
    Member {
        qualifier: String,
        space: Space,
        is_pattern: bool,
    },
    /// In an import, after these, each with its dot.
    Module {
        folders: String,
    },
    ImportedName,
}

impl Place {
    /// `None` in a comment or a literal, and where a new name is made up.
    pub(super) fn of(probe: &Probe, text: &str) -> Option<Place> {
        let parent =
            probe.token.parent().filter(|_| matches!(probe.token.kind(), LowerName | UpperName))?;
        if text[..probe.typed().start().into()]
            .chars()
            .next_back()
            .is_none_or(|it| matches!(it, '\n' | '\r'))
        {
            return Some(Place::Declaration);
        }
        if parent.ancestors().any(|it| it.kind() == ImportDeclaration) {
            return in_import(probe);
        }
        let previous = probe.earlier().next().map(|it| it.kind());
        let outer = parent.parent().unwrap_or_else(|| parent.clone());
        let is_pattern = outer.kind() == ConstructorPattern;
        let follows_extends = probe.earlier().next().is_some_and(|it| {
            it.text() == "extends" && it.parent().is_some_and(|it| it.kind() == ClassDefinition)
        });
        Some(match (parent.kind(), outer.kind()) {
            _ if matches!(previous, Some(New | Is | As)) || follows_extends => Place::Class,
            (PermissionRef, _) => Place::Permission,
            (Error, ClassDefinition) => Place::ClassMember,
            (own @ (NameRef | NamedType), _)
                if previous == Some(Dot) && path_of(parent.green()).contains('.') =>
            {
                let qualifier = path_of(parent.green()).rsplit_once('.')?.0.to_owned();
                Place::Member {
                    qualifier,
                    space: if own == NameRef { Space::Value } else { Space::Type },
                    is_pattern,
                }
            }
            (LevelRef, LevelChain) => return None,
            (LevelRef, _) => Place::Level,
            (NamedType, _) => Place::Type,
            (Projection, _) => Place::Field {
                subject: parent.first_child().map(|it| probe.range_of(&it)),
                given: Vec::new(),
            },
            (NameRef, FieldValue)
                if previous == Some(OpenBrace) && outer.next_sibling().is_none() =>
            {
                Place::FieldOrOriginal
            }
            (FieldValue | FieldPattern, _) => field_of(probe, &parent)?,
            (NameRef | Binder, FieldValue | FieldPattern) if previous != Some(Equals) => {
                field_of(probe, &outer)?
            }
            (NameRef, _) if is_pattern => Place::Pattern,
            (Binder, Arm | ConstructorPattern | ParensPattern | ListPattern | FieldPattern) => {
                Place::Pattern
            }
            (Binder | TypeParameter | Quantifier, _) => return None,
            (_, TypeDefinition | Signature | LatticeDeclaration) => return None,
            _ => Place::Expression {
                follows_operand: previous.is_some_and(|it| it.can_end_expression()),
            },
        })
    }
}

fn in_import(probe: &Probe) -> Option<Place> {
    let earlier: Vec<_> = probe.earlier().take_while(|it| it.kind() != Import).collect();
    match earlier.first().map(|it| it.kind()) {
        _ if earlier.iter().any(|it| it.kind() == CloseParen) => None,
        _ if earlier.iter().any(|it| it.kind() == OpenParen) => Some(Place::ImportedName),
        None | Some(Dot) => {
            Some(Place::Module { folders: earlier.iter().rev().map(|it| it.text()).collect() })
        }
        _ => None,
    }
}

fn field_of(probe: &Probe, own: &SyntaxNode) -> Option<Place> {
    let (fields, original): (Vec<_>, Vec<_>) =
        own.parent()?.children().partition(|it| it.kind() == own.kind());
    let given = fields
        .iter()
        .filter(|&it| it != own)
        .filter_map(|it| Some(it.first_token()?.text().into()));
    Some(Place::Field {
        subject: original.first().map(|it| probe.range_of(it)),
        given: given.collect(),
    })
}

/// A level can stand there too.
pub(super) fn is_type_argument(probe: &Probe) -> bool {
    probe.token.parent_ancestors().nth(1).is_some_and(|it| it.kind() == NamedType)
}
