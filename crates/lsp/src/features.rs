//! What the client can do, and so what the server offers it.

use serde::Serialize;
use serde_json::{Value, json};
use sfun_ide::{ColumnUnit, TYPING_TRIGGERS};
use tower_lsp::lsp_types::*;

use crate::legend::legend;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Features {
    pub(crate) unit: ColumnUnit,
    pub(crate) markdown: bool,
    pub(crate) completion: CompletionFeatures,
    pub(crate) diagnostics: DiagnosticFeatures,
    pub(crate) refreshes: Refreshes,
    pub(crate) symbols: SymbolFeatures,
    pub(crate) folds: FoldFeatures,
    pub(crate) actions: ActionFeatures,
    pub(crate) files: FileFeatures,
    pub(crate) label_offsets: bool,
    pub(crate) shows_progress: bool,
    pub(crate) gives_settings: bool,
    prepares_rename: bool,
    pub(crate) versioned_edits: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DiagnosticFeatures {
    /// The client asks for the diagnostics of open documents, so the server does not push them.
    pub(crate) are_pulled: bool,
    pub(crate) related_information: bool,
    /// The client knows the tag that marks dead code.
    pub(crate) tags: bool,
    pub(crate) code_descriptions: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SymbolFeatures {
    pub(crate) document_kinds: Kinds,
    pub(crate) workspace_kinds: Kinds,
    /// The client takes the symbols of a document as a tree.
    pub(crate) nested: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ActionFeatures {
    /// The client takes code actions that carry their edits. Without that it is offered none.
    pub(crate) literals: bool,
    pub(crate) preferred: bool,
    pub(crate) disabled: bool,
}

/// What the client and the server tell each other about changes on the disk.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FileFeatures {
    /// The client watches the files for which the server registers.
    pub(crate) watches: bool,
    reports_deletions: bool,
    announces_moves: bool,
    /// The client takes `sfun/diskChanged`.
    pub(crate) follows_disk: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct CompletionFeatures {
    pub(crate) snippets: bool,
    pub(crate) insert_and_replace: bool,
    pub(crate) label_details: bool,
    pub(crate) kinds: Kinds,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct FoldFeatures {
    pub(crate) comments: bool,
    pub(crate) imports: bool,
    pub(crate) limit: usize,
}

/// The kinds of symbols or of completions that a client knows, with a bit for each number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kinds(u64);

impl Kinds {
    /// A client that lists none knows those of the first version of the protocol.
    fn read(listed: &Value) -> Kinds {
        let numbers: Vec<u64> = match listed.as_array() {
            Some(listed) => listed.iter().filter_map(Value::as_u64).collect(),
            None => (1..=18).collect(),
        };
        Kinds(numbers.into_iter().filter(|&it| it < 64).fold(0, |set, it| set | 1 << it))
    }

    /// The first of `kinds` that the client knows.
    pub(crate) fn choose<K: Copy + Serialize>(self, kinds: &[K]) -> Option<K> {
        kinds
            .iter()
            .copied()
            .find(|&kind| json!(kind).as_u64().is_some_and(|it| self.0 >> it & 1 == 1))
    }
}

/// What the client will ask for again if it is told to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Refreshes {
    pub(crate) diagnostics: bool,
    pub(crate) tokens: bool,
    pub(crate) hints: bool,
    pub(crate) lenses: bool,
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
        let of_diagnostics = |path: &str| {
            ["publishDiagnostics", "diagnostic"]
                .map(|it| get(&format!("/textDocument/{it}/{path}")))
        };
        let is_on_for_diagnostics = |path: &str| of_diagnostics(path).contains(&&Value::Bool(true));
        let folds = |kind: &str| {
            let path = "/textDocument/foldingRange/foldingRangeKind/valueSet";
            !is_present(path) || list(path).any(|it| it == kind)
        };
        // One that cannot be told to pull again would miss a leak that an import causes.
        let pulls_diagnostics = is_present("/textDocument/diagnostic")
            && is_on("/workspace/diagnostics/refreshSupport");
        Features {
            unit: if offers_utf8 { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 },
            markdown: format == Some("markdown"),
            completion: CompletionFeatures {
                snippets: is_on("/textDocument/completion/completionItem/snippetSupport"),
                insert_and_replace: is_on(
                    "/textDocument/completion/completionItem/insertReplaceSupport",
                ),
                label_details: is_on("/textDocument/completion/completionItem/labelDetailsSupport"),
                kinds: Kinds::read(get("/textDocument/completion/completionItemKind/valueSet")),
            },
            diagnostics: DiagnosticFeatures {
                are_pulled: pulls_diagnostics,
                related_information: is_on_for_diagnostics("relatedInformation"),
                tags: of_diagnostics("tagSupport/valueSet")
                    .into_iter()
                    .filter_map(Value::as_array)
                    .any(|tags| tags.contains(&json!(DiagnosticTag::UNNECESSARY))),
                code_descriptions: is_on_for_diagnostics("codeDescriptionSupport"),
            },
            refreshes: Refreshes {
                diagnostics: pulls_diagnostics,
                tokens: is_on("/workspace/semanticTokens/refreshSupport"),
                hints: is_on("/workspace/inlayHint/refreshSupport"),
                lenses: is_on("/workspace/codeLens/refreshSupport"),
            },
            symbols: SymbolFeatures {
                document_kinds: Kinds::read(get(
                    "/textDocument/documentSymbol/symbolKind/valueSet",
                )),
                workspace_kinds: Kinds::read(get("/workspace/symbol/symbolKind/valueSet")),
                nested: is_on("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            },
            folds: FoldFeatures {
                comments: folds("comment"),
                imports: folds("imports"),
                limit: get("/textDocument/foldingRange/rangeLimit")
                    .as_u64()
                    .map_or(usize::MAX, |it| it as usize),
            },
            actions: ActionFeatures {
                literals: is_present("/textDocument/codeAction/codeActionLiteralSupport"),
                preferred: is_on("/textDocument/codeAction/isPreferredSupport"),
                disabled: is_on("/textDocument/codeAction/disabledSupport"),
            },
            files: FileFeatures {
                watches: is_on("/workspace/didChangeWatchedFiles/dynamicRegistration"),
                reports_deletions: is_on("/workspace/fileOperations/didDelete"),
                announces_moves: is_on("/workspace/fileOperations/willRename"),
                follows_disk: is_on("/experimental/diskChanged"),
            },
            label_offsets: is_on(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            shows_progress: is_on("/window/workDoneProgress"),
            gives_settings: is_on("/workspace/configuration"),
            prepares_rename: is_on("/textDocument/rename/prepareSupport"),
            versioned_edits: is_on("/workspace/workspaceEdit/documentChanges"),
        }
    }

    pub(crate) fn offer(self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(vec![
                CodeActionKind::QUICKFIX,
                CodeActionKind::REFACTOR_REWRITE,
            ]),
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
        let triggers =
            |characters: &[&str]| Some(characters.iter().map(|&it| it.to_owned()).collect());
        let rename = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        let tokens = SemanticTokensOptions {
            legend: legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let FileFeatures { reports_deletions, announces_moves, .. } = self.files;
        ServerCapabilities {
            position_encoding: Some(match self.unit {
                ColumnUnit::Utf8 => PositionEncodingKind::UTF8,
                _ => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: triggers(&[".", "^"]),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: triggers(&[" "]),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            type_definition_provider: Some(true.into()),
            implementation_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            call_hierarchy_provider: Some(true.into()),
            rename_provider: Some(if self.prepares_rename {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            document_formatting_provider: Some(OneOf::Left(true)),
            document_on_type_formatting_provider: Some(DocumentOnTypeFormattingOptions {
                first_trigger_character: TYPING_TRIGGERS[0].into(),
                more_trigger_character: Some(
                    TYPING_TRIGGERS[1..].iter().map(char::to_string).collect(),
                ),
            }),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
            code_action_provider: self.actions.literals.then(|| actions.into()),
            diagnostic_provider: (self.diagnostics.are_pulled)
                .then_some(DiagnosticServerCapabilities::Options(pulled)),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: (reports_deletions || announces_moves).then(|| {
                    WorkspaceFileOperationsServerCapabilities {
                        did_delete: reports_deletions.then(|| files_and_folders("**")),
                        will_rename: announces_moves.then(|| files_and_folders("**/*.sfun")),
                        ..Default::default()
                    }
                }),
            }),
            ..Default::default()
        }
    }
}

/// The files that match `glob`, and all folders, as they may hold such files.
fn files_and_folders(glob: &str) -> FileOperationRegistrationOptions {
    let filter = |(glob, kind): (&str, FileOperationPatternKind)| FileOperationFilter {
        scheme: None,
        pattern: FileOperationPattern { glob: glob.to_owned(), matches: Some(kind), options: None },
    };
    let kinds = [(glob, FileOperationPatternKind::File), ("**", FileOperationPatternKind::Folder)];
    FileOperationRegistrationOptions { filters: kinds.map(filter).into() }
}
