//! The methods that LSP defines.

use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::Handlers;
use crate::features::Features;
use crate::settings::SECTION;
use crate::workspace::Workspace;

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport moves the client's capabilities here, where they stay untyped.
        let capabilities = params.capabilities.experimental.unwrap_or(Value::Null);
        let features = *self.features.get_or_init(|| Features::read(&capabilities));
        let folders = uris(params.workspace_folders.unwrap_or_default());
        let options = params.initialization_options.unwrap_or_default();
        self.change(move |workspace| {
            (workspace.features, workspace.options) = (features, options);
            workspace.configure(&Value::Null);
            workspace.change_folders(&folders, &[]);
        });
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: features.offer(),
            server_info: Some(ServerInfo { name: "sfun".to_owned(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.ask_for_settings();
        if self.has(|features| features.files.watches) {
            let watcher = Registration {
                id: "sfun-files".to_owned(),
                method: "workspace/didChangeWatchedFiles".to_owned(),
                register_options: Some(json!({"watchers": [{"globPattern": "**/*.sfun"}]})),
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![watcher]).await });
        }
    }

    /// Answers once all earlier requests have been.
    async fn shutdown(&self) -> Result<()> {
        self.ask(|_| ()).await
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.change(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.change(|workspace| workspace.edit(params));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.change(move |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.changed_on_disk(params.changes.into_iter().map(|event| (event.uri, event.typ)));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(uris);
        self.change(move |workspace| workspace.change_folders(&added, &removed));
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        let uris = params.files.iter().filter_map(|file| Url::parse(&file.uri).ok());
        self.changed_on_disk(uris.map(|uri| (uri, FileChangeType::DELETED)));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let is_empty = params.settings.as_object().is_none_or(|it| it.is_empty());
        let can_be_asked = self.has(|features| features.gives_settings);
        match params.settings.get(SECTION).is_none() && (is_empty || can_be_asked) {
            true => self.ask_for_settings(),
            false => self.change(move |workspace| workspace.configure(&params.settings)),
        }
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.change(Workspace::catch_up_with_disk);
        self.about_all(move |all| all.before_moves(&params.files)).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, |file, at| file.hover(at)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, |file, at| file.completions(at)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, |file, at| file.signature_help(at)).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |file, at| file.definition(at)).await
    }

    async fn goto_type_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |file, at| Some(file.type_definitions(at)))
            .await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |file, at| Some(file.implementations(at)))
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(params.text_document_position, move |file, at| {
            Some(file.references(at, params.context.include_declaration))
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, |file, at| Some(file.highlights(at))).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(params.text_document_position_params, |file, at| file.callable(at)).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.about(params.item.uri, move |file| {
            Some(file.callers(params.item.selection_range.start))
        })
        .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.about(params.item.uri, move |file| {
            Some(file.callees(params.item.selection_range.start))
        })
        .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document.uri, |file| Some(file.symbols())).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        match self.about(params.text_document.uri, |file| Some(file.format())).await? {
            Some(Err(reason)) => {
                self.client.show_message(MessageType::WARNING, reason).await;
                Ok(None)
            }
            formatted => Ok(formatted.and_then(|edits| edits.ok())),
        }
    }

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.at(params.text_document_position, move |file, at| file.after_typing(at, &params.ch))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document.uri, |file| Some(file.folds())).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.about(params.text_document.uri, move |file| {
            Some(params.positions.iter().map(|&at| file.selection(at)).collect())
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.about(params.text_document.uri, |file| Some(file.tokens(None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(params.text_document.uri, move |file| {
            Some(file.tokens(Some(params.range)).into())
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.about(params.text_document.uri, move |file| Some(file.hints(params.range))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.about(params.text_document.uri, |file| Some(file.lenses())).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.about(params.text_document.uri.clone(), move |file| Some(file.code_actions(&params)))
            .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, |file, at| Some(file.prepare_rename(at))).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.change(move |workspace| {
            workspace.prefer(&uri);
            workspace.catch_up_with_disk();
        });
        self.at(params.text_document_position, move |file, at| {
            Some(file.rename(at, &params.new_name))
        })
        .await?
        .transpose()
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.about_all(move |all| Some(all.search(&params.query))).await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let items =
            self.ask(move |workspace| workspace.diagnostics(&params.text_document.uri)).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
            related_documents: None,
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }
}
