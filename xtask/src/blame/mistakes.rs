//! The mistakes that can be put into a program, one at a time.

use sfun_ide::{Edit, Location, Method, SourceFile, TextRange, TextSize, Token};
use sfun_syntax::SyntaxKind::*;
use sfun_syntax::{SyntaxNode, parse};

use super::example::Example;

/// Of one kind in one example, so that no example outweighs the others.
const MAX_OF_A_KIND: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Removed,
    Protected,
    SecretName,
    Raised,
    Guarded,
}

impl Kind {
    pub(super) const ALL: [Kind; 5] =
        [Kind::Removed, Kind::Protected, Kind::SecretName, Kind::Raised, Kind::Guarded];

    pub(super) fn name(self) -> &'static str {
        match self {
            Kind::Removed => "`declassify` removed",
            Kind::Protected => "`protect` for `declassify`",
            Kind::SecretName => "A secret for a public name",
            Kind::Raised => "A level raised",
            Kind::Guarded => "A write under a secret condition",
        }
    }
}

pub(super) struct Mistake {
    pub(super) kind: Kind,
    pub(super) edit: Edit,
}

impl Mistake {
    /// In the program that has it.
    pub(super) fn place(&self) -> Location {
        Location {
            range: TextRange::at(self.edit.location.range.start(), TextSize::of(&self.edit.text)),
            ..self.edit.location
        }
    }
}

/// What the mistakes of one example are made of.
struct Stock {
    /// Names, and the names of fields, that are or hold a secret somewhere.
    secrets: Vec<String>,
    /// Those, and all that is declassified.
    secret_values: Vec<String>,
    /// Each level with one that is directly above it.
    steps: Vec<[String; 2]>,
}

fn names(example: &Example, file: SourceFile) -> Vec<Token> {
    let mut all = example
        .analyzer()
        .tokens(file, TextRange::up_to(TextSize::of(example.analyzer().text(file))));
    all.retain(|it| {
        matches!(it.kind, sfun_ide::Kind::Value | sfun_ide::Kind::Parameter | sfun_ide::Kind::Field)
    });
    all
}

fn nodes(example: &Example, file: SourceFile) -> impl Iterator<Item = SyntaxNode> + use<> {
    parse(example.analyzer().text(file)).syntax().descendants()
}

/// The operand, if `node` is a `declassify`.
fn declassified(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.first_child()
        .filter(|_| node.first_child_or_token().is_some_and(|it| it.kind() == Declassify))
}

impl Stock {
    fn of(example: &Example) -> Stock {
        let mut stock = Stock { secrets: Vec::new(), secret_values: Vec::new(), steps: Vec::new() };
        for &file in &example.files {
            let text = example.analyzer().text(file);
            stock.secrets.extend(
                names(example, file)
                    .iter()
                    .filter(|it| it.shade.is_some())
                    .map(|it| text[it.range].to_owned()),
            );
            for node in nodes(example, file) {
                let chain = Vec::from_iter(
                    node.children().filter(|_| node.kind() == LevelChain).map(|it| it.to_string()),
                );
                stock.steps.extend(chain.windows(2).map(|it| [it[0].clone(), it[1].clone()]));
                stock.secret_values.extend(declassified(&node).map(|it| it.to_string()));
            }
        }
        if stock.steps.is_empty() {
            stock.steps.push(["Low", "High"].map(str::to_owned));
        }
        stock.secrets.sort_unstable();
        stock.secrets.dedup();
        stock.secret_values.extend(stock.secrets.iter().cloned());
        stock
    }

    /// The texts that could take the place of `node`.
    fn variants(&self, kind: Kind, node: &SyntaxNode) -> Vec<String> {
        let (text, parent) = (node.to_string(), node.parent().map(|it| it.kind()));
        let is_statement =
            node.kind() == Apply && parent == Some(Block) && node.next_sibling().is_some();
        match kind {
            Kind::Removed => Vec::from_iter(declassified(node).map(|it| it.to_string())),
            Kind::Protected => Vec::from_iter(
                declassified(node).map(|_| text.replacen("declassify", "protect", 1)),
            ),
            Kind::Raised if node.kind() == LevelRef && parent != Some(LevelChain) => {
                self.steps.iter().filter(|it| it[0] == text).map(|it| it[1].clone()).collect()
            }
            Kind::Guarded if node.kind() == Assignment || is_statement => {
                let conditions = self.secret_values.iter().flat_map(|it| {
                    ["", " > 0", " != \"\"", " != []"].map(|test| format!("{it}{test}"))
                });
                conditions.map(|it| format!("(if {it} then {text})")).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// For each place, the first variant that has a leak and no other error. Each place starts with
/// another.
pub(super) fn that_leak(example: &mut Example) -> Vec<Mistake> {
    let (stock, mut all) = (Stock::of(example), Vec::new());
    for kind in Kind::ALL {
        let mut places: Vec<(Location, Vec<String>)> = Vec::new();
        for &file in &example.files {
            let public = names(example, file)
                .into_iter()
                .filter(|it| kind == Kind::SecretName && it.shade.is_none() && !it.is_declaration);
            places.extend(
                public.map(|it| (Location { file, range: it.range }, stock.secrets.clone())),
            );
            places.extend(
                nodes(example, file).map(|it| {
                    (Location { file, range: it.text_range() }, stock.variants(kind, &it))
                }),
            );
        }
        places.retain(|it| !it.1.is_empty());
        let mut found = Vec::new();
        for (index, (location, mut texts)) in places.into_iter().enumerate() {
            let turn = index * 7 % texts.len();
            texts.rotate_left(turn);
            let only_leaks = |example: &mut Example| {
                let errors = example.errors(Method::Full);
                !errors.is_empty() && errors.iter().all(|it| it.leak.is_some())
            };
            let mut edits = texts.into_iter().map(|text| Edit { location, text });
            found.extend(edits.find(|edit| example.with(std::slice::from_ref(edit), only_leaks)));
        }
        let count = found.len();
        let is_kept = |index: usize| index * MAX_OF_A_KIND % count.max(1) < MAX_OF_A_KIND;
        all.extend(
            found
                .into_iter()
                .enumerate()
                .filter(|it| is_kept(it.0))
                .map(|it| Mistake { kind, edit: it.1 }),
        );
    }
    all
}
