//! What is shown in and around the text.

use sfun_ide::{FoldKind, TextRange};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;
use crate::markup;

impl Converter<'_> {
    pub(crate) fn hover(&self, at: Position) -> Option<Hover> {
        let hover = self.analyzer.hover(self.file, self.offset(at))?;
        let contents = HoverContents::Markup(markup::hover(&hover, self.features.markdown));
        Some(Hover { contents, range: Some(self.range(self.file, hover.range)) })
    }

    pub(crate) fn hints(&self, range: Range) -> Vec<InlayHint> {
        let found = self
            .workspace
            .settings
            .shows_hints
            .then(|| self.analyzer.hints(self.file, self.offsets(range)));
        let hint = |it: sfun_ide::Hint| InlayHint {
            position: self.range(self.file, TextRange::empty(it.offset)).start,
            padding_left: Some(it.label.starts_with(' ')),
            label: it.label.trim_start().to_owned().into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_right: None,
            data: None,
        };
        found.into_iter().flatten().map(hint).collect()
    }

    /// They have no command, so they cannot be clicked.
    pub(crate) fn lenses(&self) -> Vec<CodeLens> {
        let found = self.workspace.settings.shows_lenses.then(|| self.analyzer.lenses(self.file));
        let lens = |(name, title): (TextRange, String)| CodeLens {
            range: self.range(self.file, name),
            command: Some(Command::new(title, String::new(), None)),
            data: None,
        };
        found.into_iter().flatten().map(lens).collect()
    }

    pub(crate) fn folds(&self) -> Vec<FoldingRange> {
        let wanted = self.features.folds;
        let fold = |it: sfun_ide::Fold| FoldingRange {
            start_line: it.first_line as u32,
            end_line: it.last_line as u32,
            kind: match it.kind {
                FoldKind::Code => None,
                FoldKind::Comment => wanted.comments.then_some(FoldingRangeKind::Comment),
                FoldKind::Imports => wanted.imports.then_some(FoldingRangeKind::Imports),
            },
            ..Default::default()
        };
        self.analyzer.folds(self.file).into_iter().take(wanted.limit).map(fold).collect()
    }

    pub(crate) fn selection(&self, at: Position) -> SelectionRange {
        // Each is nested in the JSON of the one before, which clients parse by recursion.
        const MAX_STEPS: usize = 60;
        let ranges =
            self.analyzer.selections(self.file, self.offset(at)).into_iter().take(MAX_STEPS).rev();
        let nest = |parent: Option<SelectionRange>, range| {
            Some(SelectionRange {
                range: self.range(self.file, range),
                parent: parent.map(Box::new),
            })
        };
        ranges
            .fold(None, nest)
            .unwrap_or(SelectionRange { range: Range::new(at, at), parent: None })
    }
}
