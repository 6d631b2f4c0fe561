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
    NameUnknownModule = "name/unknown-module",
    NameImportCycle = "name/import-cycle",
    NameDuplicate = "name/duplicate",
    TypeMismatch = "type/mismatch",
    TypeNotAFunction = "type/not-a-function",
    TypeInfinite = "type/infinite",
    TypeHoldsFunction = "type/holds-function",
    TypeSignature = "type/signature",
    TypeMalformed = "type/malformed",
    TypeMissingCase = "type/missing-case",
    TypeMissingField = "type/missing-field",
    TypeMissingLevel = "type/missing-level",
    TypePatternArguments = "type/pattern-arguments",
    TypeNotAssignable = "type/not-assignable",
    TypePolymorphicState = "type/polymorphic-state",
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
    LimitNesting = "limit/nesting",
    LimitFileSize = "limit/file-size",
    LimitTypeSize = "limit/type-size",
    LimitLevels = "limit/levels",
    LimitLeaks = "limit/leaks",
    LimitErrors = "limit/errors",
    LimitInternalError = "limit/internal-error",
    LintDeclassifyRaises = "lint/declassify-raises",
    LintUnreachableArm = "lint/unreachable-arm",
    LintEncoding = "lint/encoding",
}

impl Code {
    pub fn severity(self) -> Severity {
        if self.as_str().starts_with("lint/") { Severity::Warning } else { Severity::Error }
    }
}
