//! Semantic tokens. Their modifiers say how secret a name is.

use sfun_ide::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;
use crate::legend::{modifiers, token_type};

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
                    token_type: token_type(&token),
                    token_modifiers_bitset: modifiers(&token),
                });
                last = start;
            }
        }
        SemanticTokens { result_id: None, data }
    }
}
