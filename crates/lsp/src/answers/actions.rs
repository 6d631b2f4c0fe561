//! Quick fixes and rewrites. Each is tried before it is offered.

use sfun_ide::{Fix, Guard, Purpose};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;

/// Trying a fix checks the program again, so a wide selection gets those of so many diagnostics.
const MAX_MENDED: usize = 20;

impl Converter<'_> {
    /// There is no fix-all: a `declassify` needs a person's eye.
    pub(crate) fn code_actions(&self, params: &CodeActionParams) -> CodeActionResponse {
        let only = params.context.only.as_ref().filter(|kinds| !kinds.is_empty());
        let is_wanted = |kind: CodeActionKind| {
            let covers = |it: &CodeActionKind| {
                it.as_str().is_empty()
                    || format!("{}.", kind.as_str()).starts_with(&format!("{}.", it.as_str()))
            };
            self.features.actions.literals && only.is_none_or(|kinds| kinds.iter().any(covers))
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
        let files = self.files();
        let find_module = |file, module: &str| self.workspace.project.find_module(file, module);
        let guard = self.analyzer.guard(&files, &find_module);
        let fixes = found.iter().map(|it| self.quick_fixes(&guard, it)).filter(|it| !it.is_empty());
        let mut actions: Vec<CodeAction> = fixes.take(MAX_MENDED).flatten().collect();
        if is_wanted(CodeActionKind::REFACTOR_REWRITE) {
            let signature = self.analyzer.add_signature(self.file, selection.start());
            actions.extend(signature.map(|it| self.action(&guard, &it, Purpose::Rewrite)));
        }
        actions.retain(|it| it.disabled.is_none() || self.features.actions.disabled);
        actions.into_iter().map(Into::into).collect()
    }

    fn quick_fixes(&self, guard: &Guard<'_>, found: &sfun_ide::Diagnostic) -> Vec<CodeAction> {
        let path_to = |module| self.workspace.project.import_path(self.file, module);
        let imports = (found.code.as_str().starts_with("name/"))
            .then(|| self.analyzer.add_imports(&self.files(), found, &path_to));
        let mut is_first = true;
        let action = |fix: &Fix| {
            let action = self.action(guard, fix, Purpose::Mend(found));
            let is_best = action.disabled.is_none() && std::mem::take(&mut is_first);
            CodeAction {
                diagnostics: Some(vec![self.diagnostic(found)]),
                is_preferred: self
                    .features
                    .actions
                    .preferred
                    .then_some(is_best && fix.is_preferred),
                ..action
            }
        };
        imports.iter().flatten().chain(&found.fixes).map(action).collect()
    }

    /// One that would break the program has no edit, but the reason.
    fn action(&self, guard: &Guard<'_>, fix: &Fix, purpose: Purpose<'_>) -> CodeAction {
        let edit = guard.check(&fix.edits, purpose).and_then(|()| {
            self.workspace_edit(&fix.edits).ok_or_else(|| "a file has no URI".to_owned())
        });
        let reason = |why: &String| CodeActionDisabled { reason: format!("Not offered: {why}") };
        CodeAction {
            title: fix.title.clone(),
            kind: Some(match purpose {
                Purpose::Mend(_) => CodeActionKind::QUICKFIX,
                Purpose::Rename(_) | Purpose::Rewrite => CodeActionKind::REFACTOR_REWRITE,
            }),
            disabled: edit.as_ref().err().map(reason),
            edit: edit.ok(),
            ..Default::default()
        }
    }
}
