//! Diagnostic codes. Users' scripts match on these, so a released one never changes.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Code::$name => $text,)*
                }
            }
        }
    };
}

codes! {
    SyntaxUnexpected = "syntax/unexpected",
    SyntaxLiteral = "syntax/literal",
    SyntaxReserved = "syntax/reserved",
    SyntaxOtherDialect = "syntax/other-dialect",
    NameUnknown = "name/unknown",
    NameUnknownType = "name/unknown-type",
    NameUnknownLevel = "name/unknown-level",
    NameUnknownField = "name/unknown-field",
    NameUnknownPermission = "name/unknown-permission",
    NameUnknownModule = "name/unknown-module",
    NameImportCycle = "name/import-cycle",
    NameDuplicate = "name/duplicate",
    TypeMismatch = "type/mismatch",
    TypeNotAFunction = "type/not-a-function",
    TypeInfinite = "type/infinite",
    TypeHoldsFunction = "type/holds-function",
    TypeSignature = "type/signature",
    TypeMalformed = "type/malformed",
    TypeMisplacedJoin = "type/misplaced-join",
    TypeMissingCase = "type/missing-case",
    TypeMissingField = "type/missing-field",
    TypeMissingLevel = "type/missing-level",
    TypePatternArguments = "type/pattern-arguments",
    TypeNotAssignable = "type/not-assignable",
    TypePolymorphicState = "type/polymorphic-state",
    TypeMember = "type/member",
    TypeCast = "type/cast",
    LatticeCycle = "lattice/cycle",
    LatticeNoJoin = "lattice/no-join",
    LatticeNoMeet = "lattice/no-meet",
    LatticeDuplicate = "lattice/duplicate",
    LatticeConflict = "lattice/conflict",
    LatticeUnsatisfiable = "lattice/unsatisfiable",
    LeakCondition = "leak/condition",
    LeakListStructure = "leak/list-structure",
    LeakFunction = "leak/function",
    LeakPair = "leak/pair",
    LeakRecord = "leak/record",
    LeakProtectLowers = "leak/protect-lowers",
    LeakArgument = "leak/argument",
    LeakEffect = "leak/effect",
    LeakAssignment = "leak/assignment",
    LeakSignature = "leak/signature",
    LeakOverride = "leak/override",
    ProofAssertion = "proof/assertion",
    ProofInvariant = "proof/invariant",
    ProofNotAFormula = "proof/not-a-formula",
    LimitNesting = "limit/nesting",
    LimitFileSize = "limit/file-size",
    LimitTypeSize = "limit/type-size",
    LimitProof = "limit/proof",
    LimitLevels = "limit/levels",
    LimitLeaks = "limit/leaks",
    LimitErrors = "limit/errors",
    LimitInternalError = "limit/internal-error",
    LintDeclassifyRaises = "lint/declassify-raises",
    LintDeclassifyChangesNothing = "lint/declassify-changes-nothing",
    LintNotGranted = "lint/not-granted",
    LintUnusedName = "lint/unused-name",
    LintUnusedImport = "lint/unused-import",
    LintShadowed = "lint/shadowed",
    LintUnreachableArm = "lint/unreachable-arm",
    LintEncoding = "lint/encoding",
}

/// The pages of the manual. Each has a section for each code of one family.
const PAGES: [&str; 8] = [
    include_str!("../../../docs/codes/leak.md"),
    include_str!("../../../docs/codes/syntax.md"),
    include_str!("../../../docs/codes/name.md"),
    include_str!("../../../docs/codes/type.md"),
    include_str!("../../../docs/codes/lattice.md"),
    include_str!("../../../docs/codes/proof.md"),
    include_str!("../../../docs/codes/limit.md"),
    include_str!("../../../docs/codes/lint.md"),
];

impl Code {
    /// The code's section of the manual, in Markdown: what it means, a wrong example and a mended
    /// one.
    pub fn page(self) -> &'static str {
        let mut sections = PAGES.iter().flat_map(|page| page.split("\n## "));
        let section_text = sections.find_map(|section| {
            section.strip_prefix(self.as_str()).filter(|rest| rest.starts_with(char::is_whitespace))
        });
        section_text.unwrap_or_default().trim()
    }

    /// Whether the text that this code underlines could be removed.
    pub fn marks_dead_code(self) -> bool {
        matches!(self, Code::LintUnusedName | Code::LintUnusedImport | Code::LintUnreachableArm)
    }

    pub fn severity(self) -> Severity {
        if self.as_str().starts_with("lint/") { Severity::Warning } else { Severity::Error }
    }
}
