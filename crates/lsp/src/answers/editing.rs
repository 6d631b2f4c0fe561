//! What helps to write, and what changes the text.

use sfun_ide::{Code, ColumnUnit, Completion, Edit, Fix, Kind, TextRange, TextSize};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;

/// LSP's code for a request that is sound, but cannot be done. Editors show its reason.
const REQUEST_FAILED: i64 = -32803;

fn refusal(reason: String) -> Error {
    let code = ErrorCode::ServerError(REQUEST_FAILED);
    Error { code, message: format!("Cannot rename: {reason}").into(), data: None }
}

fn completion_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Constructor => CompletionItemKind::ENUM_MEMBER,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Type => CompletionItemKind::STRUCT,
        Kind::Method => CompletionItemKind::METHOD,
        Kind::Class => CompletionItemKind::CLASS,
        Kind::Permission | Kind::Level => CompletionItemKind::CONSTANT,
        Kind::Module => CompletionItemKind::MODULE,
        Kind::Keyword => CompletionItemKind::KEYWORD,
        _ => CompletionItemKind::VARIABLE,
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
            kind: Some(match it.snippet {
                Some(_) => CompletionItemKind::SNIPPET,
                None => completion_kind(it.kind),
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
        let column = |bytes: usize| match self.features.unit {
            ColumnUnit::Utf8 => bytes as u32,
            _ => help.label[..bytes].encode_utf16().count() as u32,
        };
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

    /// There is no fix-all: a `declassify` needs a person's eye.
    pub(crate) fn code_actions(&self, params: &CodeActionParams) -> CodeActionResponse {
        let only = params.context.only.as_ref().filter(|kinds| !kinds.is_empty());
        let is_wanted = |kind: CodeActionKind| {
            let covers = |it: &CodeActionKind| {
                it.as_str().is_empty()
                    || format!("{}.", kind.as_str()).starts_with(&format!("{}.", it.as_str()))
            };
            self.features.code_actions && only.is_none_or(|kinds| kinds.iter().any(covers))
        };
        let selection = self.offsets(params.range);
        // Some editors name the diagnostics of the whole line, wherever the cursor is on it.
        let named: Vec<_> =
            params.context.diagnostics.iter().map(|it| self.offsets(it.range)).collect();
        let mut found = if is_wanted(CodeActionKind::QUICKFIX) { self.found() } else { Vec::new() };
        found.retain(|it| {
            it.location.range.intersect(selection).is_some() || named.contains(&it.location.range)
        });
        found.sort_by_key(|it| it.location.range.len());
        let mut actions: Vec<CodeAction> =
            found.iter().flat_map(|it| self.quick_fixes(it)).collect();
        if is_wanted(CodeActionKind::REFACTOR_REWRITE) {
            let signature = self.analyzer.add_signature(self.file, selection.start());
            actions.extend(signature.map(|it| self.action(&it, CodeActionKind::REFACTOR_REWRITE)));
        }
        actions.into_iter().map(Into::into).collect()
    }

    fn quick_fixes(&self, found: &sfun_ide::Diagnostic) -> Vec<CodeAction> {
        let path_to = |module| self.workspace.project.import_path(self.file, module);
        let imports = found
            .code
            .as_str()
            .starts_with("name/")
            .then(|| self.analyzer.add_imports(&self.files(), found, &path_to));
        let action = |(rank, fix): (usize, &Fix)| CodeAction {
            diagnostics: Some(vec![self.diagnostic(found)]),
            is_preferred: self.features.preferred_actions.then_some(rank == 0 && fix.is_preferred),
            ..self.action(fix, CodeActionKind::QUICKFIX)
        };
        imports.iter().flatten().chain(&found.fixes).enumerate().map(action).collect()
    }

    fn action(&self, fix: &Fix, kind: CodeActionKind) -> CodeAction {
        CodeAction {
            title: fix.title.clone(),
            kind: Some(kind),
            edit: self.workspace_edit(&fix.edits),
            ..Default::default()
        }
    }
}
