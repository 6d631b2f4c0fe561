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
    /// After the name of a class, where it is declared.
    ClassHeader,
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
        let previous = probe.earlier().next().map(|it| it.kind());
        let is_capitalised = probe.token.kind() == UpperName;
        // A lower-case word that has been begun is a new name in a pattern, and a variable in a
        // type.
        let is_new_name = !is_capitalised && !probe.typed().is_empty();
        let is_at_margin = text[..probe.typed().start().into()]
            .chars()
            .next_back()
            .is_none_or(|it| matches!(it, '\n' | '\r'));
        if is_at_margin && !is_in_closed_class(probe) {
            // What is declared further on in the line has its name already.
            let is_named = parent.kind() == Binder
                && probe.has_more_in_line()
                && !sfun_syntax::is_keyword(&text[probe.word()]);
            return (!is_named).then_some(Place::Declaration);
        }
        if parent.ancestors().any(|it| it.kind() == ImportDeclaration) {
            return in_import(probe);
        }
        let outer = parent.parent().unwrap_or_else(|| parent.clone());
        let is_pattern = outer.kind() == ConstructorPattern;
        let follows_extends = probe.earlier().next().is_some_and(|it| {
            it.text() == "extends" && it.parent().is_some_and(|it| it.kind() == ClassDefinition)
        });
        let place = match (parent.kind(), outer.kind()) {
            _ if matches!(previous, Some(New | Is | As)) || follows_extends => Place::Class,
            (PermissionRef, _) => Place::Permission,
            (Error, ClassDefinition) if probe.earlier().all(|it| it.kind() != OpenBrace) => {
                Place::ClassHeader
            }
            (ClassDefinition, _) => Place::ClassHeader,
            (Error, ClassDefinition) => Place::ClassMember,
            (NamedType, _) if is_new_name && may_start_member(probe) => Place::ClassMember,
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
        };
        match place {
            Place::Pattern | Place::Type if is_new_name => None,
            Place::Level if is_new_name && outer.kind() != Relabel => None,
            _ => Some(place),
        }
    }
}

fn is_in_closed_class(probe: &Probe) -> bool {
    let class = probe.token.parent_ancestors().find(|it| it.kind() == ClassDefinition);
    class.is_some_and(|class| class.last_token().is_some_and(|it| it.kind() == CloseBrace))
}

/// Whether the cursor opens a line of a class, after a member that could end there.
pub(super) fn may_start_member(probe: &Probe) -> bool {
    let is_member = |node: &SyntaxNode| matches!(node.kind(), ClassField | MethodDefinition);
    let member = probe.token.parent_ancestors().find(is_member);
    let is_complete = |member: SyntaxNode| {
        let before = probe.token.text_range().start() - member.text_range().start();
        let so_far = format!("class X {{ {}}}", member.text().slice(..before));
        sfun_syntax::parse(&so_far).errors().is_empty()
    };
    probe.opens_line()
        && probe.earlier().next().is_some_and(|it| it.kind().can_end_expression())
        && member.is_some_and(is_complete)
}

/// There a form with a keyword would need brackets.
pub(super) fn is_atom_expected(probe: &Probe) -> bool {
    probe.earlier().next().is_some_and(|it| matches!(it.kind(), Protect | Declassify | OpenBrace))
}

pub(super) fn starts_statement(probe: &Probe) -> bool {
    probe.earlier().next().is_some_and(|it| {
        let is_field = it.parent().is_some_and(|parent| parent.kind() == FieldValue);
        matches!(it.kind(), Equals | FatArrow | In | Semicolon | Do | OpenParen) && !is_field
    })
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
