//! One program in both languages, line for line.

/// The kinds of function. Each name is a kind's prefix and a number.
const KINDS: [&str; 5] = ["map", "fold", "step", "sift", "total"];

/// For each kind. `@kind` is the name of an earlier function, `#` a small number, `$` the own name.
const TEMPLATES: [&[&str]; 5] = [
    &[
        "fun $ change items = match items with\n  | [] => []\n  | Cons first rest =>\n    Cons (change first) ($ change rest)\n",
        "$ change items =\n  let same value = value in\n  @map (same change) (same items)\n",
    ],
    &[
        "fun $ merge sum items = match items with\n  | [] => sum\n  | Cons first rest =>\n    $ merge (merge sum first) rest\n",
        "$ merge start items =\n  let copy = @map (fn item => item) items in\n  @fold merge start copy\n",
    ],
    &[
        "$ amount =\n  let twice act x = act (act x) in\n  if amount > # then twice @step amount\n  else @step (amount + #) * #\n",
        "$ amount =\n  let pick test a b = if test then a else b in\n  let isBig = pick (amount > #) True False in\n  pick isBig (@step amount) (amount - #)\n",
    ],
    &[
        "$ numbers =\n  let shifted = @map @step numbers in\n  if @total shifted > # then @sift shifted\n  else @map (fn n => n + #) numbers\n",
    ],
    &[
        "$ numbers =\n  let add sum n = sum + @step n in\n  let both x = (x, x) in\n  fst (both (@fold add # (@sift numbers)))\n    + snd (both #)\n",
    ],
];

/// The first of each kind, which calls nothing.
const FIRST: [&str; 5] = [
    TEMPLATES[0][0],
    TEMPLATES[1][0],
    "$ amount = amount + 1\n",
    "$ numbers = Cons 1 numbers\n",
    "$ numbers = fold0 (fn a b => a + b) 0 numbers\n",
];

const TO_OCAML: [(&str, &str); 8] = [
    ("Cons first rest", "first :: rest"),
    ("Cons (change first) (", "change first :: ("),
    ("Cons 1 numbers", "1 :: numbers"),
    ("fun ", "rec "),
    ("fn ", "fun "),
    ("=>", "->"),
    ("True", "true"),
    ("False", "false"),
];

/// The same numbers on every machine.
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}

pub(super) struct Program {
    pub(super) lines: usize,
    pub(super) sfun: String,
    pub(super) ocaml: String,
}

impl Program {
    pub(super) fn of(lines: usize) -> Program {
        let mut program = Program { lines, sfun: String::new(), ocaml: String::new() };
        let (mut random, mut written, mut count) = (Random(1), 0, 0);
        while written < lines {
            let (kind, round) = (count % KINDS.len(), count / KINDS.len());
            let template = if round == 0 {
                FIRST[kind]
            } else {
                TEMPLATES[kind][random.below(TEMPLATES[kind].len())]
            };
            let mut text = template.replace('$', &format!("{}{round}", KINDS[kind]));
            for callee in KINDS {
                // Half of the calls are of one of the latest few, so the chains are long.
                text = fill(&text, &format!("@{callee}"), || {
                    let reach = if random.below(2) == 0 { round.min(3) } else { round };
                    format!("{callee}{}", round - 1 - random.below(reach))
                });
            }
            text = fill(&text, "#", || random.below(100).to_string());
            program.ocaml += &TO_OCAML
                .iter()
                .fold(format!("let {text}"), |text, (old, new)| text.replace(old, new));
            (written, count) = (written + text.lines().count(), count + 1);
            program.sfun += &text;
        }
        program
    }
}

fn fill(text: &str, hole: &str, mut filling: impl FnMut() -> String) -> String {
    let mut pieces = text.split(hole);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |all, piece| all + &filling() + piece)
}
