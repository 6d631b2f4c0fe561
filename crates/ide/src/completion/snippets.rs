//! Whole forms, in LSP's syntax for snippets. Each is offered only where it can stand.
//!
//! `$TOP` and `$BOTTOM` stand for those levels of the file's lattice.

use sfun_lattice::{Lattice, Level};

#[derive(Clone, Copy)]
pub(super) struct Snippet {
    /// What the user starts to type.
    pub(super) word: &'static str,
    pub(super) description: &'static str,
    template: &'static str,
}

const fn snippet(word: &'static str, description: &'static str, template: &'static str) -> Snippet {
    Snippet { word, description, template }
}

pub(super) const DECLARATIONS: &[Snippet] = &[
    snippet(
        "fun",
        "A recursive function over a list",
        "fun ${1:name} ${2:items} = match $2 with\n  | [] => ${3:0}\n  | Cons x rest => ${4:x +} $1 rest",
    ),
    snippet("type", "A record type", "type ${1:Name} = { ${2:field} :: ${3:Int}^${4:$TOP} }"),
    snippet("var", "A variable with one level", "var ${1:name} :: ${2:Int}^${3:$BOTTOM} = ${4:0}"),
    snippet("class", "A class", "class ${1:Name} {\n  $0\n}"),
    snippet("input", "A secret input", "${1:name} :: ${2:Int}^${3:$TOP}"),
];

/// A program has only one.
pub(super) const LATTICE: Snippet = snippet(
    "lattice",
    "A lattice with two levels side by side",
    "lattice ${1:Public} < ${2:Left} < ${4:Secret}, $1 < ${3:Right} < $4",
);

pub(super) const MEMBERS: &[Snippet] = &[
    snippet("method", "A method", "method ${1:name} (${2:x} :: ${3:Int}) :: ${4:Int} = $0"),
    snippet("var", "A field", "var ${1:name} :: ${2:Int} = ${3:0}"),
];

pub(super) const OPERANDS: &[Snippet] = &[
    snippet("if", "A choice", "if ${1:condition} then $2 else $0"),
    snippet("match", "A match", "match ${1:value} with\n| ${2:Some x} => $3\n| ${4:None} => $0"),
    snippet("fn", "A function", "fn ${1:x} => $0"),
    snippet("protect", "Raise a value's level", "protect ${1:value} ${2:$TOP}"),
    snippet("declassify", "Release a secret", "declassify (${1:$TM_SELECTED_TEXT}) ${2:$BOTTOM}"),
];

/// These extend over `;`, so they belong where a statement starts.
pub(super) const STATEMENTS: &[Snippet] = &[
    snippet("let", "A local name", "let ${1:name} = ${2:value} in\n$0"),
    snippet("var", "A local variable", "var ${1:name} = ${2:0} in\n$0"),
    snippet(
        "while",
        "A counting loop",
        "var ${1:i} = 0 in\nwhile $1 < ${2:size cells} do\n  $3;\n  $1 := $1 + 1\ndone",
    ),
];

impl Snippet {
    pub(super) fn text(self, lattice: &Lattice) -> String {
        let text = self.template.replace("$TOP", lattice.name(lattice.top()));
        text.replace("$BOTTOM", lattice.name(Level::BOTTOM))
    }
}
