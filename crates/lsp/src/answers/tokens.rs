//! Semantic tokens. Their modifiers say how secret a name is.

use sfun_ide::{Kind, MIDDLE_SHADES, Shade, TextRange, TextSize, Token};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;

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

fn modifiers(token: &Token) -> u32 {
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

impl Converter<'_> {
    /// Of the whole file, if there is no `range`.
    pub(crate) fn tokens(&self, range: Option<Range>) -> SemanticTokens {
        let text = self.analyzer.text(self.file);
        let wanted = range.map_or(TextRange::up_to(TextSize::of(text)), |it| self.offsets(it));
        let (mut data, mut last) = (Vec::new(), Position::default());
        for token in self.analyzer.tokens(self.file, wanted) {
            let mut offset = token.range.start();
            // Not every client takes a token that spans lines.
            for line in text[token.range].split(['\n', '\r']) {
                let Range { start, end } =
                    self.range(self.file, TextRange::at(offset, TextSize::of(line)));
                offset += TextSize::of(line) + TextSize::of('\n');
                if line.is_empty() {
                    continue;
                }
                data.push(SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character
                        - if start.line == last.line { last.character } else { 0 },
                    length: end.character - start.character,
                    token_type: TYPES.iter().position(|it| it.0 == token.kind).unwrap_or(0) as u32,
                    token_modifiers_bitset: modifiers(&token),
                });
                last = start;
            }
        }
        SemanticTokens { result_id: None, data }
    }
}
