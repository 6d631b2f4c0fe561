//! Hovers as Markdown or plain text. What the user wrote stays text in both.

use sfun_ide::Hover;
use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

pub(crate) fn hover(hover: &Hover, markdown: bool) -> MarkupContent {
    let code =
        |code: &str| if markdown { format!("```sfun\n{code}\n```") } else { code.to_owned() };
    let prose = |text: &String| if markdown { escape(text) } else { text.clone() };
    // A name leads with what is easiest to read, and its scheme comes after all else about its
    // type.
    let plain = hover.plain.as_ref().filter(|&plain| *plain != hover.signature);
    let mut sections = vec![code(plain.unwrap_or(&hover.signature))];
    sections.extend(hover.meaning.as_ref().map(prose));
    sections.extend(hover.level.as_ref().map(prose));
    sections.extend(hover.limit.as_ref().map(prose));
    sections.extend(hover.instance.as_ref().map(|instance| format!("Here:\n{}", code(instance))));
    sections
        .extend(hover.constant.as_ref().map(|value| format!("Its value here:\n{}", code(value))));
    sections.extend(plain.map(|_| format!("With levels:\n{}", code(&hover.signature))));
    if let Some(documentation) = &hover.documentation {
        sections.extend(markdown.then(|| "---".to_owned()));
        sections.push(prose(documentation));
    }
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: sections.join("\n\n") }
}

/// Leaves no markup but code spans, which can hold neither links nor HTML.
fn escape(text: &str) -> String {
    let lines: Vec<String> = text.lines().map(escape_line).collect();
    lines.join("\n")
}

fn escape_line(line: &str) -> String {
    let pieces: Vec<&str> = line.split('`').collect();
    let has_spans = pieces.len() % 2 == 1 && !line.contains("``");
    let mut escaped = String::new();
    for (index, piece) in pieces.into_iter().enumerate() {
        if index > 0 {
            escaped.push_str(if has_spans { "`" } else { "\\`" });
        }
        for (at, c) in piece.char_indices() {
            // These mean something only at the start of a line, as a list or an underline.
            let starts_block = index == 0
                && matches!(c, '-' | '+' | '=' | '.' | ')')
                && piece[..at].bytes().all(|byte| byte.is_ascii_digit());
            let is_code = has_spans && index % 2 == 1;
            if !is_code && (starts_block || "\\*_[]<>#~|&$".contains(c)) {
                escaped.push('\\');
            }
            escaped.push(c);
        }
    }
    escaped
}
