//! Types programs key by key, as an editor with automatic brackets would pass them on.

use expect_test::expect;

use super::fixture::{Fixture, examples};
use crate::{Analyzer, SourceFile, TYPING_TRIGGERS, TextSize};

struct Editor {
    analyzer: Analyzer,
    file: SourceFile,
    before: String,
    after: String,
    /// How many of the brackets after the cursor the editor would still step over.
    own_closers: usize,
}

impl Editor {
    fn at(marked: &str) -> Editor {
        let Fixture { analyzer, cursors, .. } = Fixture::new(marked);
        let (file, offset) = cursors[0];
        let (before, after) = analyzer.text(file).split_at(offset.into());
        Editor {
            before: before.to_owned(),
            after: after.to_owned(),
            analyzer,
            file,
            own_closers: 0,
        }
    }

    fn text(&self) -> String {
        [self.before.as_str(), &self.after].concat()
    }

    fn press(&mut self, key: char) {
        let line = self.before.rsplit('\n').next().unwrap().to_owned();
        let is_code = !line.contains("--") && line.matches('"').count().is_multiple_of(2);
        self.before.push(key);
        if key == '\n' {
            let indentation = &line[..line.len() - line.trim_start().len()];
            self.before += indentation;
            if line.ends_with(['(', '[', '{']) && self.own_closers > 0 {
                self.before += "  ";
                self.after.insert_str(0, &format!("\n{indentation}"));
            }
            self.own_closers = 0;
        } else if let Some(pair) = "([{".find(key).filter(|_| is_code) {
            self.after.insert_str(0, &")]}"[pair..=pair]);
            self.own_closers += 1;
        } else if is_code && self.own_closers > 0 && self.after.starts_with(key) {
            self.after.remove(0);
            self.own_closers -= 1;
        }
        if TYPING_TRIGGERS.contains(&key) {
            self.follow_up(key);
        }
    }

    fn follow_up(&mut self, key: char) {
        let (mut text, mut cursor) = (self.text(), self.before.len());
        self.analyzer.set_text(self.file, text.clone());
        let edits = self.analyzer.edits_after_typing(self.file, TextSize::of(&self.before), key);
        assert!(edits.is_sorted_by(|a, b| a.location.range.end() <= b.location.range.start()));
        for edit in edits.iter().rev() {
            let range = std::ops::Range::<usize>::from(edit.location.range);
            if range.end <= self.before.len() {
                cursor = cursor + edit.text.len() - range.len();
            }
            text.replace_range(range, &edit.text);
        }
        self.after = text.split_off(cursor);
        self.before = text;
    }
}

fn typed(marked: &str, keys: &str) -> String {
    let mut editor = Editor::at(marked);
    keys.chars().for_each(|key| editor.press(key));
    format!("{}‸{}", editor.before, editor.after)
}

#[test]
fn every_example_comes_out_as_the_formatter_has_it_without_any_indentation_being_typed() {
    for (_, text) in examples() {
        let keys: String =
            text.split_inclusive('\n').map(|line| line.trim_start_matches(' ')).collect();
        assert_eq!(typed("$", &keys), format!("{text}‸"));
    }
}

#[test]
fn accepting_the_first_completion_of_a_complete_word_changes_nothing() {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut offered, mut changed) = (0, Vec::new());
    for (workspace, text) in examples() {
        let Fixture { mut analyzer, cursors, .. } =
            Fixture::new(&workspace.replace('$', &format!("${text}")));
        let file = cursors[0].0;
        let modules = || {
            ["Levels", "Policy", "Strength", "Entry", "Store.Entry", "Store.Vault"]
                .map(Into::into)
                .to_vec()
        };
        let ends = (1..text.len()).filter(|&at| {
            text.is_char_boundary(at)
                && text[..at].ends_with(is_in_word)
                && !text[at..].starts_with(is_in_word)
        });
        let ends = Vec::from_iter(ends);
        // In the finished file, and then in as much of it as has been typed.
        let cases =
            ends.iter().map(|&end| (end, text.len())).chain(ends.iter().map(|&end| (end, end)));
        for (end, length) in cases {
            if analyzer.text(file).len() != length {
                analyzer.set_text(file, text[..length].to_owned());
            }
            let found =
                analyzer.completions_with_snippets(file, TextSize::new(end as u32), &modules);
            let Some((first, range)) =
                found.as_ref().and_then(|it| Some((it.items.first()?, it.range)))
            else {
                continue;
            };
            let line = text[..end].rsplit('\n').next().unwrap();
            // Only the `.` that follows tells a folder from the start of a module's name.
            let inserted = first.snippet.as_ref().unwrap_or(&first.label);
            if *inserted != text[range] && !line.ends_with("import Store") {
                changed.push(format!("{line:?} gets {inserted:?}, in {length} bytes"));
            }
            offered += 1;
        }
    }
    assert!(changed.is_empty(), "{changed:#?}");
    assert!(offered > 3_000, "{offered}");
}

#[test]
fn the_new_line_waits_where_its_text_most_likely_goes() {
    let cases = [
        "f n =\n",
        "f n = n\n",
        "f n = n -- to do\n",
        "f n =\nwhile n > 0 do\n",
        "f n =\nwhile n > 0 do\nprint n\ndone",
        "f n =\nif n then\n1\nelse",
        "class A {\nmethod a () :: Int =\n1\n",
        "class A {\nmethod a () :: Int =\nvar x =\n",
        "type T =\n",
        "f n = match n with\n| 0 => 1\n-- the rest\n|",
        "(* nothing\nto do\n",
        "(* two\nlines *)\nx = 1",
        "x = max 1\nunknown\n",
        "y = 2\nx = max 1\ny\n",
    ];
    expect![[r#"
        "f n =\n  ‸"
        "f n = n\n‸"
        "f n = n -- to do\n‸"
        "f n =\n  while n > 0 do\n    ‸"
        "f n =\n  while n > 0 do\n    print n\n  done‸"
        "f n =\n  if n then\n    1\n  else‸"
        "class A {\n  method a () :: Int =\n    1\n  ‸\n}"
        "class A {\n  method a () :: Int =\n    var x =\n      ‸\n}"
        "type T =\n  ‸"
        "f n = match n with\n  | 0 => 1\n  -- the rest\n  |‸"
        "(* nothing\nto do\n‸)"
        "(* two\nlines *)\nx = 1‸"
        "x = max 1\nunknown\n‸"
        "y = 2\nx = max 1\n    y\n‸"
    "#]]
    .assert_eq(&cases.map(|keys| format!("{:?}\n", typed("$", keys))).concat());
}

#[test]
fn lines_of_finished_code_follow_too_and_no_bracket_of_the_user_is_lost() {
    let cases = [
        typed("f n = if n then 1 $else 2\ng = 1", "\n"),
        typed("fun f n = 1\r\nand g n =$\r\nh = 1", "\n"),
        typed("f n =\n  n\n  $", "g x ="),
        typed("f = 1 + 2$)", "\n"),
        typed("f = (max (\n  1$) 2)", "\n"),
        typed("f = ] \n    1$", "\n"),
    ];
    expect![[r#"
        "f n = if n then 1 \n  ‸else 2\ng = 1"
        "fun f n = 1\r\nand g n =\n  ‸\r\nh = 1"
        "f n =\n  n\ng x =‸"
        "f = 1 + 2\n‸)"
        "f = (max (\n      1\n    ‸) 2)"
        "f = ] \n    1\n    ‸"
    "#]]
    .assert_eq(&cases.map(|text| format!("{text:?}\n")).concat());
}

/// With each placeholder left as it is, and `1` in those that are empty.
fn expanded(snippet: &str) -> String {
    let mut text = snippet.replace("$TM_SELECTED_TEXT", "1").replace("{\n  $0\n}", "{ }");
    for number in 0..5 {
        let opening = format!("${{{number}:");
        let default = text
            .split_once(&opening)
            .map_or("1", |(_, rest)| rest.split('}').next().unwrap())
            .to_owned();
        text = text
            .replace(&format!("{opening}{default}}}"), &default)
            .replace(&format!("${number}"), &default);
    }
    text
}

#[test]
fn a_snippet_is_offered_only_where_it_parses_and_names_the_levels_of_the_file() {
    let places = [
        "$",
        "lattice Open < Shut\n$",
        "class A {\n  $\n}",
        "class A {\n  var a :: Int = 0\n  $\n}",
        "class A {\n  method a () :: Int = 0\n  $\n}",
        "class A {\n  method a () :: Int =\n    $\n}",
        "f x = $",
        "f x = 1 + $",
        "f x = max $",
        "f x = protect $ High",
        "f x = if x then $ else 1",
        "f :: $",
        "import $",
    ];
    let offers = places.map(|marked| {
        let Fixture { mut analyzer, cursors, .. } = Fixture::new(marked);
        let found = analyzer.completions_with_snippets(cursors[0].0, cursors[0].1, &Vec::new);
        let mut labels = String::new();
        for item in found.into_iter().flat_map(|it| it.items) {
            let Some(snippet) = item.snippet else { continue };
            analyzer.set_text(cursors[0].0, marked.replace('$', &expanded(&snippet)));
            for error in analyzer.diagnostics(cursors[0].0) {
                let is_wrong =
                    error.code.as_str().starts_with("syntax/") || error.message.contains("level");
                assert!(!is_wrong, "{snippet:?} in {marked:?}: {}", error.message);
            }
            labels += &format!(" {}", item.label);
        }
        format!("{marked:?}:{labels}\n")
    });
    expect![[r#"
        "$": fun type var class input lattice
        "lattice Open < Shut\n$": fun type var class input
        "class A {\n  $\n}": method var
        "class A {\n  var a :: Int = 0\n  $\n}": method var
        "class A {\n  method a () :: Int = 0\n  $\n}": method var
        "class A {\n  method a () :: Int =\n    $\n}": if match fn protect declassify let var while
        "f x = $": if match fn protect declassify let var while
        "f x = 1 + $": if match fn protect declassify
        "f x = max $":
        "f x = protect $ High":
        "f x = if x then $ else 1": if match fn protect declassify
        "f :: $":
        "import $":
    "#]]
    .assert_eq(&offers.concat());
}

#[test]
fn the_first_completion_is_what_belongs_there_and_has_its_comment() {
    let fixture = Fixture::new(
        "//- Importer\nimport V$\n//- Main\n-- In cents.\nfee = 1\ntype Lot = {\n  -- Never shown.\n  reserve :: Int\n}\n\
         a = protect 1 L$\ns :: L$\nb = prot$\nc = fe$\nd lot = lot.res$\ne =\n  -- Twice that.\n  let double = 2 in dou$\nf = hd$\nclass A ex$",
    );
    expect![[r#"
        Vault
        Low
        List
        protect ${1:value} ${2:High}
        fee In cents.
        reserve Never shown.
        double Twice that.
        hd The first item of a list. It is at least as secret as the structure.
        extends
    "#]]
    .assert_eq(&fixture.each(|file, offset| {
        let found =
            fixture.analyzer.completions_with_snippets(file, offset, &|| vec!["Vault".into()]);
        let Some(first) = found.and_then(|it| it.items.into_iter().next()) else {
            return "nothing".to_owned();
        };
        format!(
            "{} {}",
            first.snippet.unwrap_or(first.label),
            first.documentation.unwrap_or_default()
        )
    }));
}

#[test]
fn an_enter_that_is_asked_about_late_still_moves_a_comment_with_its_declaration() {
    for marked in ["a =\n  1\n\n$  -- Two.\n", "a =\n  1\n\n  -- Two.\n$  b = 2\n"] {
        let fixture = Fixture::new(marked);
        let (file, offset) = fixture.cursors[0];
        let text = fixture.apply(&fixture.analyzer.edits_after_typing(file, offset, '\n'));
        assert!(text.contains("\n\n-- Two.\n") && !text.contains(" b ="), "{text:?}");
    }
}

#[test]
fn a_comment_that_is_asked_about_late_stays_with_the_arm_below_it() {
    let fixture = Fixture::new("f n = match n with\n  | 0 => 1\n$  -- The rest.\n  | _ => 2\n");
    let (file, offset) = fixture.cursors[0];
    assert_eq!(fixture.analyzer.edits_after_typing(file, offset, '\n'), []);
}

#[test]
fn an_enter_that_is_asked_about_in_the_middle_of_a_name_does_not_make_that_an_argument() {
    let fixture = Fixture::new("var count :: Int^Low = 1\ncl$");
    let (file, offset) = fixture.cursors[0];
    assert_eq!(fixture.analyzer.edits_after_typing(file, offset, '\n'), []);
}

#[test]
fn a_line_of_a_method_that_ends_in_a_separator_is_indented() {
    for (above, line) in [("while n > 0 do", "print 1;"), ("[", "1,"), ("{", "a = 1,")] {
        let start = format!("class A {{\n  method a (n :: Int) :: B =\n    {above}\n");
        let text = typed(&format!("{start}    {line}$"), "\n");
        assert_eq!(text, format!("{start}      {line}\n      ‸"));
    }
}
