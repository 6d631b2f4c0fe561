//! What helps to write, and what changes the text.

use sfun_ide::{Code, Completion, Edit, Kind, TextRange, TextSize};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;

/// LSP's code for a request that is sound, but cannot be done. Editors show its reason.
const REQUEST_FAILED: i64 = -32803;

fn refusal(reason: String) -> Error {
    let code = ErrorCode::ServerError(REQUEST_FAILED);
    Error { code, message: format!("Cannot rename: {reason}").into(), data: None }
}

/// Best first.
fn completion_kinds(kind: Kind) -> &'static [CompletionItemKind] {
    match kind {
        Kind::Function => &[CompletionItemKind::FUNCTION],
        Kind::Constructor => &[CompletionItemKind::ENUM_MEMBER, CompletionItemKind::CONSTRUCTOR],
        Kind::Field => &[CompletionItemKind::FIELD],
        Kind::Type => &[CompletionItemKind::STRUCT, CompletionItemKind::CLASS],
        Kind::Method => &[CompletionItemKind::METHOD],
        Kind::Class => &[CompletionItemKind::CLASS],
        Kind::Permission | Kind::Level => {
            &[CompletionItemKind::CONSTANT, CompletionItemKind::VALUE]
        }
        Kind::Module => &[CompletionItemKind::MODULE],
        Kind::Keyword => &[CompletionItemKind::KEYWORD],
        _ => &[CompletionItemKind::VARIABLE],
    }
}

impl Converter<'_> {
    pub(crate) fn completions(&self, at: Position) -> Option<CompletionResponse> {
        let modules = || self.workspace.project.importable(self.file, &self.files());
        let (offset, wanted) = (self.offset(at), self.features.completion);
        let found = match wanted.snippets {
            true => self.analyzer.completions_with_snippets(self.file, offset, &modules),
            false => self.analyzer.completions(self.file, offset, &modules),
        }?;
        let [insert, replace] = [found.range, found.word].map(|it| self.range(self.file, it));
        let edit = |new_text: String| match wanted.insert_and_replace && insert != replace {
            true => InsertReplaceEdit { new_text, insert, replace }.into(),
            false => TextEdit::new(insert, new_text).into(),
        };
        let item = |(rank, it): (usize, Completion)| CompletionItem {
            kind: wanted.kinds.choose(match it.snippet {
                Some(_) => &[CompletionItemKind::SNIPPET],
                None => completion_kinds(it.kind),
            }),
            label_details: (wanted.label_details && it.detail.is_some()).then(|| {
                CompletionItemLabelDetails { detail: None, description: it.detail.clone() }
            }),
            detail: it.detail,
            documentation: it.documentation.map(Documentation::String),
            sort_text: Some(format!("{rank:03}")),
            insert_text_format: it.snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(edit(it.snippet.unwrap_or_else(|| it.label.clone()))),
            label: it.label,
            ..Default::default()
        };
        let items = found.items.into_iter().enumerate().map(item).collect();
        Some(CompletionList { is_incomplete: !found.is_complete, items }.into())
    }

    pub(crate) fn signature_help(&self, at: Position) -> Option<SignatureHelp> {
        let help = self.analyzer.signature_help(self.file, self.offset(at))?;
        // These count UTF-16 units, whatever positions do.
        let column = |bytes: usize| help.label[..bytes].encode_utf16().count() as u32;
        let parameter = |range: &std::ops::Range<usize>| ParameterInformation {
            label: match self.features.label_offsets {
                true => ParameterLabel::LabelOffsets([range.start, range.end].map(column)),
                false => ParameterLabel::Simple(help.label[range.clone()].to_owned()),
            },
            documentation: None,
        };
        let signature = SignatureInformation {
            parameters: Some(help.parameters.iter().map(parameter).collect()),
            label: help.label.clone(),
            documentation: help.documentation.clone().map(Documentation::String),
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter: Some(help.active as u32),
        })
    }

    pub(crate) fn prepare_rename(&self, at: Position) -> Result<PrepareRenameResponse> {
        let name = self.analyzer.prepare_rename(self.file, self.offset(at)).map_err(refusal)?;
        Ok(PrepareRenameResponse::Range(self.range(self.file, name)))
    }

    pub(crate) fn rename(&self, at: Position, name: &str) -> Result<WorkspaceEdit> {
        let edits = self
            .analyzer
            .rename(&self.files(), self.file, self.offset(at), name)
            .map_err(refusal)?;
        self.workspace_edit(&edits)
            .ok_or_else(|| refusal("it is used in a file that has no URI".to_owned()))
    }

    /// What keeps the imports true, if these files or folders are moved next.
    pub(crate) fn before_moves(&self, moves: &[FileRename]) -> Option<WorkspaceEdit> {
        let path = |uri: &str| Url::parse(uri).ok()?.to_file_path().ok();
        let moves = moves.iter().filter_map(|it| Some([path(&it.old_uri)?, path(&it.new_uri)?]));
        let (project, files) = (&self.workspace.project, self.workspace.program_files());
        let edits = project.edits_for_moves(&files, &Vec::from_iter(moves));
        (!edits.is_empty()).then(|| self.workspace_edit(&edits))?
    }

    pub(crate) fn after_typing(&self, at: Position, key: &str) -> Option<Vec<TextEdit>> {
        let edits =
            self.analyzer.edits_after_typing(self.file, self.offset(at), key.chars().last()?);
        let convert =
            |edit: Edit| TextEdit::new(self.range(self.file, edit.location.range), edit.text);
        Some(edits.into_iter().map(convert).collect())
    }

    /// It quotes none of the text, in which an editor might see links.
    fn why_unformatted(&self) -> String {
        let blocks = |error: &sfun_ide::Diagnostic| {
            error.code.as_str().starts_with("syntax/")
                || matches!(error.code, Code::LimitNesting | Code::LimitFileSize)
        };
        let place = match self.found().into_iter().find(blocks) {
            Some(error) => {
                format!("line {}", self.range(self.file, error.location.range).start.line + 1)
            }
            None => "it".to_owned(),
        };
        format!(
            "sfun leaves this file as it is, because {place} has a syntax error. Mend that, and format again."
        )
    }

    /// One edit, which leaves out the lines that stay at either end. The error is for the user.
    pub(crate) fn format(&self) -> std::result::Result<Vec<TextEdit>, String> {
        let old = self.analyzer.text(self.file);
        let new = self.workspace.project.format(self.file).ok_or_else(|| self.why_unformatted())?;
        let length = |(a, b): (&str, &str)| (a == b).then_some(a.len());
        let start: usize =
            old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(length).sum();
        let ends =
            old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev());
        let kept: usize = ends.map_while(length).sum();
        let range =
            TextRange::new(TextSize::new(start as u32), TextSize::new((old.len() - kept) as u32));
        let edit =
            TextEdit::new(self.range(self.file, range), new[start..new.len() - kept].to_owned());
        Ok(Vec::from_iter((old != new).then_some(edit)))
    }
}
