//! Compares one file before and after some edits, and words what differs.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_diagnose::Code;
use sfun_hir::{Db, SourceFile};
use sfun_syntax::{TextSize, parse};

use super::shift::{Anchor, Shift, Shifts};
use super::survey::{Named, Problem, Sort, Survey};
use super::{Purpose, Strictness};
use crate::LineIndex;

pub(super) struct Comparison<'a> {
    pub(super) db: &'a dyn Db,
    pub(super) file: SourceFile,
    pub(super) before: &'a Survey,
    pub(super) after: &'a Survey,
    pub(super) shifts: &'a Shifts<'a>,
    pub(super) purpose: Purpose<'a>,
    pub(super) strictness: Strictness,
}

/// A name with what it means, in terms that hold on both sides of the edits.
type Binding = (Anchor, Sort, Option<(SourceFile, Anchor)>);

impl<'a> Comparison<'a> {
    pub(super) fn check(&self) -> Result<(), String> {
        if self.strictness.names {
            self.names()?;
        }
        self.problems()?;
        self.comments()
    }

    fn shift(&self) -> Shift<'a> {
        self.shifts.of_file(self.file)
    }

    fn new_name(&self) -> Option<&'a str> {
        if let Purpose::Rename(name) = self.purpose { Some(name) } else { None }
    }

    /// `offset` is in the old text.
    fn place(&self, offset: TextSize) -> String {
        let line = LineIndex::new(self.file.text(self.db)).line_of(offset) + 1;
        format!("line {line} of `{}`", self.file.module(self.db))
    }

    fn binding(
        &self,
        name: &Named,
        side: fn(Shift<'a>, sfun_syntax::TextRange) -> Anchor,
    ) -> Binding {
        // An import may bring the lattice that declares a level which was there by default.
        let counts = name.sort != Sort::Level || self.new_name().is_some();
        let declaration = name.declaration.filter(|_| counts);
        let declaration =
            declaration.map(|at| (at.file, side(self.shifts.of_file(at.file), at.range)));
        (side(self.shift(), name.range), name.sort, declaration)
    }

    fn names(&self) -> Result<(), String> {
        let text = self.file.text(self.db);
        let changed = |name: &str, offset: TextSize| {
            Err(format!("`{name}` in {} would mean something else", self.place(offset)))
        };
        let after: FxHashSet<Binding> =
            self.after.names.iter().map(|it| self.binding(it, Shift::after)).collect();
        let mut anchors = FxHashSet::default();
        for name in &self.before.names {
            let (binding, old) = (self.binding(name, Shift::before), &text[name.range]);
            anchors.insert(binding.0);
            if after.contains(&binding)
                || name.sort == Sort::Member && !self.strictness.member_names
            {
                continue;
            }
            match (binding.0, self.new_name()) {
                (_, Some(new)) => return changed(new, name.range.start()),
                (Anchor::Edit(index), None) if !has_token(self.shift().0[index].text, old) => {}
                _ => return changed(old, name.range.start()),
            }
        }
        let Some(new) = self.new_name() else { return Ok(()) };
        let mut captured =
            self.after.names.iter().filter(|it| !anchors.contains(&self.shift().after(it.range)));
        captured.next().map_or(Ok(()), |it| changed(new, self.shift().old_offset(it.range.start())))
    }

    /// An error may move within its declaration, and a leak may be blamed in another way.
    fn problems(&self) -> Result<(), String> {
        let key = |problem: &Problem, old_offset: TextSize| {
            let code = problem.code.as_str();
            let family = if code.starts_with("leak/") { "leak" } else { code };
            (family, self.before.declarations.partition_point(|&start| start <= old_offset))
        };
        let counts = |problem: &&Problem| match problem.code {
            Code::LintShadowed => self.new_name().is_some(),
            _ => self.strictness.errors,
        };
        let mut tolerated: FxHashMap<(&str, usize), usize> = FxHashMap::default();
        for problem in &self.before.problems {
            *tolerated.entry(key(problem, problem.start)).or_default() += 1;
        }
        for problem in self.after.problems.iter().filter(counts) {
            let offset = self.shift().old_offset(problem.start);
            match tolerated.get_mut(&key(problem, offset)) {
                Some(left @ 1..) => *left -= 1,
                _ => {
                    return Err(format!(
                        "{} would be wrong: {}",
                        self.place(offset),
                        problem.message
                    ));
                }
            }
        }
        Ok(())
    }

    fn comments(&self) -> Result<(), String> {
        let shift = self.shift();
        let mended = match self.purpose {
            Purpose::Mend(error) if error.location.file == self.file => Some(error.location.range),
            _ => None,
        };
        let after: FxHashMap<Anchor, _> =
            self.after.comments.iter().map(|it| (shift.after(it.range), it)).collect();
        for comment in &self.before.comments {
            let fate = match shift.before(comment.range) {
                // The mistake is the comment itself, as when it is never closed.
                Anchor::Edit(_) if mended.is_some_and(|at| comment.range.contains_range(at)) => {
                    continue;
                }
                Anchor::Edit(index) => {
                    let text = &self.file.text(self.db)[comment.range];
                    if has_token(shift.0[index].text, text) { continue } else { "be lost" }
                }
                kept => match (after.get(&kept), comment.follows) {
                    (None, _) => "be lost",
                    (Some(new), Some(code))
                        if matches!(shift.before(code), Anchor::Kept(_))
                            && shift.old_offset(new.line_start) > code.start() =>
                    {
                        "be parted from its code"
                    }
                    _ => continue,
                },
            };
            return Err(format!(
                "the comment in {} would {fate}",
                self.place(comment.range.start())
            ));
        }
        Ok(())
    }
}

fn has_token(text: &str, token: &str) -> bool {
    let mut tokens =
        parse(text).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.any(|it| it.text() == token)
}
