//! Where things are declared and used.

use sfun_ide::{Calls, Declared, Kind, Role};
use tower_lsp::lsp_types::*;

use crate::convert::Converter;
use crate::features::Kinds;

fn symbol_kind(kind: Kind, known: Kinds) -> SymbolKind {
    let choices: &[SymbolKind] = match kind {
        Kind::Function => &[SymbolKind::FUNCTION],
        Kind::Constructor => &[SymbolKind::ENUM_MEMBER, SymbolKind::CONSTRUCTOR],
        Kind::Field => &[SymbolKind::FIELD],
        Kind::Type => &[SymbolKind::STRUCT, SymbolKind::CLASS],
        Kind::Method => &[SymbolKind::METHOD],
        Kind::Class => &[SymbolKind::CLASS],
        Kind::Permission => &[SymbolKind::KEY, SymbolKind::CONSTANT],
        Kind::Level => &[SymbolKind::CONSTANT],
        _ => &[],
    };
    known.choose(choices).unwrap_or(SymbolKind::VARIABLE)
}

impl Converter<'_> {
    pub(crate) fn definition(&self, at: Position) -> Option<GotoDefinitionResponse> {
        Some(self.place_to_visit(self.analyzer.definition(self.file, self.offset(at))?)?.into())
    }

    pub(crate) fn type_definitions(&self, at: Position) -> GotoDefinitionResponse {
        let found = self.analyzer.type_definitions(self.file, self.offset(at));
        Vec::from_iter(found.into_iter().filter_map(|it| self.place_to_visit(it))).into()
    }

    pub(crate) fn implementations(&self, at: Position) -> GotoDefinitionResponse {
        let found = self.analyzer.implementations(&self.files(), self.file, self.offset(at));
        Vec::from_iter(found.into_iter().filter_map(|it| self.place_to_visit(it))).into()
    }

    pub(crate) fn references(&self, at: Position, with_declarations: bool) -> Vec<Location> {
        let offset = self.offset(at);
        let mut files = self.files();
        let declaration = self.analyzer.definition(self.file, offset).filter(|_| with_declarations);
        files.extend(declaration.map(|it| it.file).filter(|it| !files.contains(it)));
        let found = self.analyzer.references(&files, self.file, offset).into_iter();
        let wanted = found.filter(|it| with_declarations || it.1 != Role::Declaration);
        wanted.filter_map(|it| self.place_to_visit(it.0)).collect()
    }

    pub(crate) fn highlights(&self, at: Position) -> Vec<DocumentHighlight> {
        let highlight = |(location, role): (sfun_ide::Location, Role)| DocumentHighlight {
            range: self.range(self.file, location.range),
            kind: Some(if role == Role::Use {
                DocumentHighlightKind::READ
            } else {
                DocumentHighlightKind::WRITE
            }),
        };
        self.analyzer
            .references(&[self.file], self.file, self.offset(at))
            .into_iter()
            .map(highlight)
            .collect()
    }

    pub(crate) fn symbols(&self) -> DocumentSymbolResponse {
        let all = self.analyzer.declarations(self.file);
        if self.features.symbols.nested {
            return Vec::from_iter(all.iter().map(|it| self.nested_symbol(it))).into();
        }
        let kinds = self.features.symbols.document_kinds;
        let flat = all.iter().flat_map(|own| {
            let members =
                own.members.iter().filter_map(|it| self.flat_symbol(it, Some(&own.name), kinds));
            self.flat_symbol(own, None, kinds).into_iter().chain(members)
        });
        Vec::from_iter(flat).into()
    }

    pub(crate) fn search(&self, query: &str) -> Vec<SymbolInformation> {
        let found = self.analyzer.search(&self.workspace.program_files(), query);
        found
            .iter()
            .filter_map(|it| self.flat_symbol(it, None, self.features.symbols.workspace_kinds))
            .collect()
    }

    #[expect(deprecated, reason = "the field must be given")]
    fn nested_symbol(&self, own: &Declared) -> DocumentSymbol {
        DocumentSymbol {
            name: own.name.clone(),
            detail: own.detail.clone(),
            kind: symbol_kind(own.kind, self.features.symbols.document_kinds),
            range: self.range(self.file, own.whole),
            selection_range: self.range(self.file, own.location.range),
            children: Some(own.members.iter().map(|it| self.nested_symbol(it)).collect()),
            tags: None,
            deprecated: None,
        }
    }

    #[expect(deprecated, reason = "the field must be given")]
    fn flat_symbol(
        &self,
        own: &Declared,
        container: Option<&String>,
        kinds: Kinds,
    ) -> Option<SymbolInformation> {
        Some(SymbolInformation {
            name: own.name.clone(),
            kind: symbol_kind(own.kind, kinds),
            location: self.place_to_visit(own.location)?,
            container_name: container.cloned(),
            tags: None,
            deprecated: None,
        })
    }

    fn call_item(&self, own: Declared) -> Option<CallHierarchyItem> {
        let Location { uri, range: selection_range } = self.place_to_visit(own.location)?;
        let range = self.range(own.location.file, own.whole);
        Some(CallHierarchyItem {
            name: own.name,
            kind: symbol_kind(own.kind, self.features.symbols.document_kinds),
            detail: own.detail,
            uri,
            range,
            selection_range,
            tags: None,
            data: None,
        })
    }

    pub(crate) fn callable(&self, at: Position) -> Option<Vec<CallHierarchyItem>> {
        Some(vec![self.call_item(self.analyzer.callable(self.file, self.offset(at))?)?])
    }

    pub(crate) fn callers(&self, at: Position) -> Vec<CallHierarchyIncomingCall> {
        let call = |(caller, ranges): Calls| {
            let from_ranges =
                ranges.into_iter().map(|it| self.range(caller.location.file, it)).collect();
            Some(CallHierarchyIncomingCall { from: self.call_item(caller)?, from_ranges })
        };
        self.analyzer
            .callers(&self.files(), self.file, self.offset(at))
            .into_iter()
            .filter_map(call)
            .collect()
    }

    pub(crate) fn callees(&self, at: Position) -> Vec<CallHierarchyOutgoingCall> {
        let call = |(callee, ranges): Calls| {
            let from_ranges = ranges.into_iter().map(|it| self.range(self.file, it)).collect();
            Some(CallHierarchyOutgoingCall { to: self.call_item(callee)?, from_ranges })
        };
        self.analyzer.callees(self.file, self.offset(at)).into_iter().filter_map(call).collect()
    }
}
