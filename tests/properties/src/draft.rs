//! The text of a generated program, with the parts that can be given up.
//!
//! In `⟦print pin¦()⟧` the part before the bar stands until it is *dropped*, and then the harmless
//! text after the bar does. Parts nest. `⟪assert c‖check c⟫` is a claim, and how a run tests it.

use std::ops::Range;

pub(crate) fn droppable(text: impl std::fmt::Display, instead: impl std::fmt::Display) -> String {
    format!("⟦{text}¦{instead}⟧")
}

pub(crate) fn claim(proved: String, tested: String) -> String {
    format!("⟪{proved}‖{tested}⟫")
}

#[derive(Clone)]
pub(crate) struct Draft {
    marked: String,
}

pub(crate) struct Rendering {
    pub(crate) text: String,
    /// Where each part that can be dropped is in the text, and where it opens in the draft.
    parts: Vec<(Range<usize>, Part)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Part(usize);

impl Draft {
    pub(crate) fn new(marked: String) -> Draft {
        Draft { marked }
    }

    pub(crate) fn render(&self) -> Rendering {
        self.render_with(false)
    }

    /// With a test in place of each claim, which prints `wrong` if the claim does not hold.
    pub(crate) fn with_claims_tested(&self) -> String {
        self.render_with(true).text
    }

    fn render_with(&self, tests_claims: bool) -> Rendering {
        let mut rendering = Rendering { text: String::new(), parts: Vec::new() };
        // For each open mark: where it starts in the text and in the draft, and whether its text
        // shows.
        let mut open: Vec<(usize, usize, bool)> = Vec::new();
        let mut hidden = 0;
        for (at, c) in self.marked.char_indices() {
            match c {
                '⟦' | '⟪' => {
                    let shows = c == '⟦' || !tests_claims;
                    open.push((rendering.text.len(), at, shows));
                    hidden += usize::from(!shows);
                }
                '¦' | '‖' => {
                    let (start, opening, shows) = open.last_mut().unwrap();
                    if c == '¦' && hidden == 0 {
                        rendering.parts.push((*start..rendering.text.len(), Part(*opening)));
                    }
                    hidden = if *shows { hidden + 1 } else { hidden - 1 };
                    *shows = !*shows;
                }
                '⟧' | '⟫' => hidden -= usize::from(!open.pop().unwrap().2),
                _ if hidden == 0 => rendering.text.push(c),
                _ => {}
            }
        }
        rendering
    }

    /// The parts are those of the latest rendering.
    pub(crate) fn drop_all(&mut self, mut parts: Vec<Part>) {
        parts.sort_unstable();
        parts.dedup();
        // From the last, so that the places of the others stay.
        for Part(start) in parts.into_iter().rev() {
            let (mut depth, mut bar) = (0, 0);
            let end = self.marked[start..].char_indices().find(|&(at, c)| {
                depth += i32::from(c == '⟦') - i32::from(c == '⟧');
                bar = if c == '¦' && depth == 1 { at + c.len_utf8() } else { bar };
                depth == 0
            });
            let end = start + end.unwrap().0;
            let instead = self.marked[start + bar..end].to_owned();
            self.marked.replace_range(start..end + '⟧'.len_utf8(), &instead);
        }
    }

    /// `None` if there is no such line.
    pub(crate) fn without_line(&self, line: usize) -> Option<Draft> {
        let mut lines: Vec<&str> = self.marked.split_inclusive('\n').collect();
        (line < lines.len()).then(|| lines.remove(line))?;
        Some(Draft::new(lines.concat()))
    }
}

impl Rendering {
    /// The smallest that holds `place`.
    pub(crate) fn part_around(&self, place: Range<usize>) -> Option<Part> {
        let around =
            self.parts.iter().filter(|it| it.0.start <= place.start && place.end <= it.0.end);
        around.min_by_key(|it| it.0.len()).map(|it| it.1)
    }

    /// The largest first.
    pub(crate) fn parts(mut self) -> Vec<Part> {
        self.parts.sort_by_key(|it| std::cmp::Reverse(it.0.len()));
        self.parts.into_iter().map(|it| it.1).collect()
    }
}

#[test]
fn a_dropped_part_leaves_its_stand_in() {
    let mut draft = Draft::new("a ⟦b ⟦c¦0⟧ ⟪d‖e⟫¦⟦1¦2⟧⟧ f".to_owned());
    assert_eq!((&*draft.render().text, &*draft.with_claims_tested()), ("a b c d f", "a b c e f"));
    draft.drop_all(Vec::from_iter(draft.render().part_around(4..5)));
    assert_eq!(draft.render().text, "a b 0 d f");
    draft.drop_all(draft.render().parts());
    assert_eq!(draft.render().text, "a 1 f");
}
