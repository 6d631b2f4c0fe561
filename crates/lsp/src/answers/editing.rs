//! What helps to write, and what changes the text.

use sfun_ide::{ColumnUnit, Completion, Fix, Kind, TextRange, TextSize};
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
        let found = self.analyzer.completions(self.file, self.offset(at), &modules)?;
        let range = self.range(self.file, found.range);
        let item = |(rank, it): (usize, Completion)| CompletionItem {
            kind: Some(completion_kind(it.kind)),
            detail: it.detail,
            sort_text: Some(format!("{rank:03}")),
            text_edit: Some(TextEdit::new(range, it.label.clone()).into()),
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

    /// One edit, which leaves out the lines that stay at either end.
    pub(crate) fn format(&self) -> Option<Vec<TextEdit>> {
        let (old, new) = (self.analyzer.text(self.file), self.workspace.project.format(self.file)?);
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
        Some(Vec::from_iter((old != new).then_some(edit)))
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
