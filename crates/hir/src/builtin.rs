//! The names that every program starts with.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Builtin {
    Cons,
    Nil,
    Fst,
    Snd,
    Null,
    Hd,
    Tl,
    Print,
    Show,
    CodePoints,
    FromCodePoints,
    Array,
    Size,
}

impl Builtin {
    pub const ALL: [Builtin; 13] = {
        use Builtin::*;
        [Cons, Nil, Fst, Snd, Null, Hd, Tl, Print, Show, CodePoints, FromCodePoints, Array, Size]
    };

    pub(crate) fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Builtin::Cons => "Cons",
            Builtin::Nil => "Nil",
            Builtin::Fst => "fst",
            Builtin::Snd => "snd",
            Builtin::Null => "null",
            Builtin::Hd => "hd",
            Builtin::Tl => "tl",
            Builtin::Print => "print",
            Builtin::Show => "show",
            Builtin::CodePoints => "codePoints",
            Builtin::FromCodePoints => "fromCodePoints",
            Builtin::Array => "array",
            Builtin::Size => "size",
        }
    }

    pub fn documentation(self) -> &'static str {
        match self {
            Builtin::Cons => "Puts an item in front of a list.",
            Builtin::Nil => "The empty list, also written `[]`.",
            Builtin::Fst => "The first part of a pair. It is at least as secret as the pair.",
            Builtin::Snd => "The second part of a pair. It is at least as secret as the pair.",
            Builtin::Null => "Whether a list is empty. This reveals its structure, not its items.",
            Builtin::Hd => "The first item of a list. It is at least as secret as the structure.",
            Builtin::Tl => "A list without its first item.",
            Builtin::Print => {
                "Writes a value on a line of its own, and returns it. The value, all inside it, \
                 and every condition that decides whether it runs must be at the bottom level."
            }
            Builtin::Show => "A value as text. That is as secret as everything inside the value.",
            Builtin::Array => {
                "`array n x` has `n` cells that hold `x`. Reading outside it gives `x`, and \
                 writing outside it does nothing."
            }
            Builtin::Size => "How many cells an array has. This tells nothing of what they hold.",
            Builtin::CodePoints => "The Unicode number of each character of a string.",
            Builtin::FromCodePoints => {
                "The string of these Unicode numbers. One that is no character gives U+FFFD."
            }
        }
    }
}
