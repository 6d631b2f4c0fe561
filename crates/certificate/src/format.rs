//! The JSON of a certificate. Users store it, so what a released version means must never
//! change. Version 2 only adds to version 1: unions, bounds that are types, and the types of uses.
//!
//! Levels and types are text, in the notation of `docs/certificates.md`. Expressions and locals go
//! by their numbers within the declaration.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sfun_dataflow::Changes;

const VERSION: u64 = 2;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Certificate {
    sfun_certificate: u64,
    /// The declarations of the whole program, in the order of a run.
    pub declarations: Vec<Declaration>,
    /// For each analysis and each declaration of the main file, the invariants of its loops.
    #[serde(default)]
    pub analyses: BTreeMap<String, Vec<Vec<Changes>>>,
}

/// Declares structs whose fields may all be left out, and are where they are empty.
macro_rules! sparse {
    ($($(#[$about:meta])* struct $name:ident { $($(#[$doc:meta])* $field:ident: $ty:ty,)* })*) => {$(
        $(#[$about])*
        #[derive(Debug, Default, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "camelCase")]
        pub struct $name {
            $($(#[$doc])* #[serde(skip_serializing_if = "is_default")] pub $field: $ty,)*
        }
    )*};
}

/// What each variable of a scheme stands for. Any other is the bottom, or `Unit`.
pub type Instance = BTreeMap<String, String>;

sparse! {
    struct Declaration {
        name: String,
        /// One for each type that it declares.
        data: Vec<Data>,
        /// The types that have parts. Each refers only to earlier ones.
        types: Vec<String>,
        /// For each split in those types, the cells of each part.
        splits: Vec<Vec<String>>,
        /// Which split `(i => _)` stands for.
        inferred_split: Option<usize>,
        forall: Quantified,
        /// One for each name that it defines.
        bindings: Vec<Binding>,
        /// By the number of the value that is bound.
        lets: BTreeMap<u32, Quantified>,
        instances: BTreeMap<u32, Instance>,
        functions: BTreeMap<u32, Function>,
        loops: BTreeMap<u32, Loop>,
        /// The types of constructors, built-in functions and branches that hold functions, and of
        /// the uses of names whose types are unions or change.
        expressions: BTreeMap<u32, String>,
        /// The types that `let`s state, by the numbers of their values.
        stated: BTreeMap<u32, String>,
        /// The types of variables, and of the names in patterns that state one.
        locals: BTreeMap<u32, String>,
        /// For each binding of a group of classes, its derivations. The first is for any caller.
        methods: Vec<Vec<Declaration>>,
        /// For each binding that is an override, one for each derivation of all that it replaces.
        overrides: BTreeMap<usize, Vec<Declaration>>,
        /// In the derivation of a method, the permissions that the caller must lack.
        lacks: Vec<String>,
        /// In the derivation of an override, the replaced derivation whose type it is shown to
        /// have.
        replaces: Option<Call>,
        calls: BTreeMap<u32, Call>,
    }

    /// Which type of which method a name after a dot has.
    struct Call {
        class: String,
        derivation: usize,
    }

    /// What follows from a type's fields, which may hold the type again.
    struct Data {
        /// For each parameter: whether a value gives it out, and whether it takes it in.
        variances: Vec<[bool; 2]>,
        /// A level at or above all that are written inside it.
        inside: String,
        holds_function: bool,
        holds_array: bool,
        /// Whether it holds an array outside any function's type.
        has_array: bool,
        /// For each parameter of a class, the least and the greatest level that an object has
        /// there.
        ranges: Vec<[String; 2]>,
    }

    struct Quantified {
        levels: Vec<Variable>,
        types: Vec<Variable>,
    }

    struct Variable {
        name: String,
        /// For a type, the one bound is on all inside it, and says that it holds no function.
        at_most: Vec<String>,
        /// For a type, the types of the environment that it is used at.
        subtype_of: Vec<String>,
        mutable: bool,
    }

    struct Binding {
        /// The type of the definition.
        #[serde(rename = "type")]
        ty: String,
        /// With a signature: what flows into and out of the places where it leaves the level out.
        left_out: Vec<[String; 2]>,
        /// The variables of the signature's scheme that state can reach.
        mutable: Vec<String>,
        /// The instance of the definition that meets the signature.
        instance: Instance,
    }

    struct Function {
        parameters: Vec<String>,
        effect: String,
        /// A name for the context of a call. The cells that the call makes may have it.
        context: Option<String>,
        /// The type that a `fun` has inside itself.
        own: Option<String>,
    }

    /// What holds before each test.
    struct Loop {
        condition: String,
        /// The levels of the variables that it assigns.
        variables: BTreeMap<String, String>,
        /// The types of those, where they are not the declared ones.
        types: BTreeMap<String, String>,
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Certificate {
    pub fn new(declarations: Vec<Declaration>) -> Certificate {
        Certificate { sfun_certificate: VERSION, declarations, analyses: BTreeMap::new() }
    }

    pub fn from_json(text: &str) -> Result<Certificate, String> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Header {
            sfun_certificate: u64,
        }
        if !text.trim_start().starts_with('{') {
            return Err(match text.trim() {
                "" => "it is empty".to_owned(),
                _ => "it is no certificate; name the program first, and then its certificate"
                    .to_owned(),
            });
        }
        let malformed = |error| format!("it is malformed: {error}");
        match serde_json::from_str::<Header>(text).map_err(malformed)?.sfun_certificate {
            1..=VERSION => serde_json::from_str(text).map_err(malformed),
            other => {
                Err(format!("it has version {other}, and this sfun reads versions 1 to {VERSION}"))
            }
        }
    }

    /// The JSON text, with a line for each declaration.
    pub fn to_json(&self) -> String {
        let lines = Vec::from_iter(self.declarations.iter().map(compact)).join(",\n");
        let analyses = (!self.analyses.is_empty())
            .then(|| format!(", \"analyses\": {}", compact(&self.analyses)));
        format!(
            "{{\"sfunCertificate\": {}, \"declarations\": [\n{lines}\n]{}}}\n",
            self.sfun_certificate,
            analyses.unwrap_or_default()
        )
    }
}

fn compact(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("its keys are strings or numbers");
    // Some shells recode what they redirect, which ASCII survives.
    let mut ascii = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..128) => ascii.push(byte.into()),
            _ => ascii += &format!("\\u{unit:04x}"),
        }
    }
    ascii
}
