//! The numbers by which semantic tokens give their types and modifiers.

use sfun_ide::{Kind, MIDDLE_SHADES, Shade, Token};
use tower_lsp::lsp_types::{SemanticTokenModifier, SemanticTokenType, SemanticTokensLegend};

const TYPES: [(Kind, SemanticTokenType); 16] = [
    (Kind::Function, SemanticTokenType::FUNCTION),
    (Kind::Value, SemanticTokenType::VARIABLE),
    (Kind::Parameter, SemanticTokenType::PARAMETER),
    (Kind::Constructor, SemanticTokenType::ENUM_MEMBER),
    (Kind::Field, SemanticTokenType::PROPERTY),
    (Kind::Type, SemanticTokenType::TYPE),
    (Kind::TypeVariable, SemanticTokenType::TYPE_PARAMETER),
    (Kind::Level, SemanticTokenType::DECORATOR),
    (Kind::Module, SemanticTokenType::NAMESPACE),
    (Kind::Keyword, SemanticTokenType::KEYWORD),
    (Kind::Comment, SemanticTokenType::COMMENT),
    (Kind::Text, SemanticTokenType::STRING),
    (Kind::Number, SemanticTokenType::NUMBER),
    (Kind::Method, SemanticTokenType::METHOD),
    (Kind::Class, SemanticTokenType::CLASS),
    (Kind::Permission, SemanticTokenType::MODIFIER),
];

const FLAGS: [&str; 5] = ["declaration", "mutable", "secret", "holdsSecret", "top"];
const MIDDLE: [&str; MIDDLE_SHADES] = ["middle1", "middle2", "middle3", "middle4"];

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(|(_, name)| name).into(),
        token_modifiers: FLAGS.into_iter().chain(MIDDLE).map(SemanticTokenModifier::new).collect(),
    }
}

pub(crate) fn token_type(token: &Token) -> u32 {
    TYPES.iter().position(|&(kind, _)| kind == token.kind).unwrap_or(0) as u32
}

pub(crate) fn modifiers(token: &Token) -> u32 {
    let is_secret = token.shade.is_some() && !token.only_holds;
    let flags: [bool; FLAGS.len()] = [
        token.is_declaration,
        token.is_mutable,
        is_secret,
        token.only_holds,
        token.shade == Some(Shade::Top),
    ];
    let middle = (0..MIDDLE_SHADES).map(|it| token.shade == Some(Shade::Middle(it)));
    flags.into_iter().chain(middle).enumerate().map(|(bit, is_set)| u32::from(is_set) << bit).sum()
}
