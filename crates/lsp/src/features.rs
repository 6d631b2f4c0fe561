//! What the client can do, and so what the server offers it.

use serde_json::Value;
use sfun_ide::ColumnUnit;
use tower_lsp::lsp_types::*;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Features {
    pub(crate) unit: ColumnUnit,
    pub(crate) markdown: bool,
    pub(crate) related_information: bool,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) code_actions: bool,
    pub(crate) preferred_actions: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) watches_files: bool,
    reports_deletions: bool,
}

impl Features {
    /// Reads the JSON itself: editors spell empty objects as `null` or `[]`, and one such value
    /// in a part that is of no concern here would fail the whole typed `initialize`.
    pub(crate) fn read(capabilities: &Value) -> Features {
        let get = |path: &str| capabilities.pointer(path).unwrap_or(&Value::Null);
        let is_on = |path: &str| get(path) == true;
        let is_present = |path: &str| !matches!(get(path), Value::Null | Value::Bool(false));
        let list =
            |path: &str| get(path).as_array().into_iter().flatten().filter_map(Value::as_str);
        let offers_utf8 = list("/general/positionEncodings").any(|name| name == "utf-8");
        let format = list("/textDocument/hover/contentFormat")
            .find(|format| matches!(*format, "markdown" | "plaintext"));
        Features {
            unit: if offers_utf8 { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 },
            markdown: format == Some("markdown"),
            related_information: is_on("/textDocument/publishDiagnostics/relatedInformation")
                || is_on("/textDocument/diagnostic/relatedInformation"),
            pulls_diagnostics: is_present("/textDocument/diagnostic"),
            refreshes_diagnostics: is_on("/workspace/diagnostics/refreshSupport"),
            code_actions: is_present("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: is_on("/textDocument/codeAction/isPreferredSupport"),
            versioned_edits: is_on("/workspace/workspaceEdit/documentChanges"),
            watches_files: is_on("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            reports_deletions: is_on("/workspace/fileOperations/didDelete"),
        }
    }

    pub(crate) fn offer(self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
            ..Default::default()
        };
        let pulled = DiagnosticOptions {
            identifier: Some("sfun".to_owned()),
            inter_file_dependencies: true,
            ..Default::default()
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            position_encoding: Some(match self.unit {
                ColumnUnit::Utf8 => PositionEncodingKind::UTF8,
                _ => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            code_action_provider: self.code_actions.then(|| actions.into()),
            diagnostic_provider: (self.pulls_diagnostics)
                .then_some(DiagnosticServerCapabilities::Options(pulled)),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: self.reports_deletions.then(deletions),
            }),
            ..Default::default()
        }
    }
}

fn deletions() -> WorkspaceFileOperationsServerCapabilities {
    // Folders too, as they may hold open files.
    let pattern = FileOperationPattern { glob: "**".to_owned(), ..Default::default() };
    let filters = vec![FileOperationFilter { scheme: None, pattern }];
    WorkspaceFileOperationsServerCapabilities {
        did_delete: Some(FileOperationRegistrationOptions { filters }),
        ..Default::default()
    }
}
