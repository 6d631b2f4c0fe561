//! Which queries run after an edit.

use std::sync::{Arc, Mutex};

use expect_test::{Expect, expect};
use salsa::plumbing::AsId;
use salsa::{Database, Event, EventKind};
use sfun_hir::{item_body, outline};

use crate::{Analyzer, Link, RootDatabase, Target};

const PROGRAM: &str = "\
key = protect 1 High
-- Adds one.
succ x = x + 1
twice x = succ (succ x)
user = twice 1
other y = (* as it is *) y
leak = print key
";

const IMPORTER: &str = "\
import Main (twice)
type Wrapper = Wrapper Main.Colour
four = twice (Main.succ 1)
red = Wrapper Main.Red
count = length [four]
";

/// Replaces `old` in the program, and lists the queries that the diagnostics then need.
fn check(old: &str, new: &str, expected: Expect) {
    expected.assert_eq(&queries(&[PROGRAM], old, new));
}

/// Each of the later `texts` imports the first, which is the one that is edited.
fn queries(texts: &[&str], old: &str, new: &str) -> String {
    let log = Arc::new(Mutex::new(Vec::new()));
    let record = log.clone();
    let storage = salsa::Storage::new(Some(Box::new(move |event: Event| {
        if let EventKind::WillExecute { database_key } = event.kind {
            record.lock().unwrap().push(database_key);
        }
    })));
    let mut analyzer = Analyzer::with(RootDatabase { storage });
    let files: Vec<_> = texts.iter().map(|&text| analyzer.add_file("Main", text.into())).collect();
    files.iter().for_each(|&it| analyzer.set_wants_remarks(it, true));
    let link = Link { module: "Main".into(), target: Target::Found(files[0]) };
    let links = |&file| (file, Vec::from_iter((file != files[0]).then(|| link.clone())));
    analyzer.link(files.iter().map(links).collect());
    let check_all =
        |analyzer: &Analyzer| files.iter().for_each(|&it| drop(analyzer.diagnostics(it)));
    check_all(&analyzer);
    log.lock().unwrap().clear();
    assert!(texts[0].contains(old));
    analyzer.set_text(files[0], texts[0].replace(old, new));
    check_all(&analyzer);

    let db = &analyzer.db;
    let ran = log.lock().unwrap().clone();
    let (explained, ran): (Vec<&salsa::DatabaseKeyIndex>, Vec<_>) = ran.iter().partition(|key| {
        db.ingredient_debug_name(key.ingredient_index()).starts_with("explained_")
    });
    let queries_of = |id: salsa::Id| {
        let own = ran.iter().filter(|key| key.key_index() == id);
        let mut names: Vec<_> =
            own.map(|key| db.ingredient_debug_name(key.ingredient_index())).collect();
        names.sort();
        names.join(" ")
    };
    let mut lines = Vec::new();
    for (&file, label) in
        files.iter().zip(["file", "importer"]).chain([(&analyzer.prelude, "prelude")])
    {
        lines.push((label, queries_of(file.as_id())));
        for &item in &outline(db, file).items {
            let body = &item_body(db, item).body;
            lines.push((&body.locals[body.first_name()].name, queries_of(item.as_id())));
        }
    }
    let lines =
        lines.iter().filter(|it| !it.1.is_empty()).map(|it| format!("{}: {}\n", it.0, it.1));
    format!("{}explained: {}\n", lines.collect::<String>(), explained.len())
}

fn check_importer(old: &str, new: &str, expected: Expect) {
    let module = format!("type Colour = Red | Blue\n{PROGRAM}");
    expected.assert_eq(&queries(&[&module, IMPORTER], old, new));
}

#[test]
fn a_body_edit_that_keeps_the_scheme_runs_nothing_for_an_importer() {
    check_importer(
        "x + 1",
        "x * 2 + x",
        expect![[r#"
            file: declared exports imports level_use outline reading survey
            succ: infer item_body
            explained: 0
        "#]],
    );
}

#[test]
fn a_changed_scheme_or_type_infers_only_its_users_in_an_importer() {
    check_importer(
        "succ (succ x)",
        "protect x Medium",
        expect![[r#"
            file: declared exports imports level_use outline reading survey
            twice: infer item_body
            user: infer
            importer: survey
            four: infer
            count: infer
            explained: 0
        "#]],
    );
    check_importer(
        "Red | Blue",
        "Red | Blue | Green",
        expect![[r#"
            file: declared exports imports level_use outline reading survey
            Colour: declares_classes infer item_body item_types parameter_sorts
            importer: level_use outline survey
            Wrapper: item_types
            red: infer
            explained: 0
        "#]],
    );
}

#[test]
fn a_comment_between_declarations_touches_no_item() {
    check(
        "-- Adds one.",
        "-- Adds one,\n-- and no more.",
        expect![[r#"
            file: declared imports level_use outline reading survey
            explained: 0
        "#]],
    );
}

#[test]
fn a_comment_or_parentheses_inside_a_declaration_infer_nothing() {
    check(
        "(* as it is *) y",
        "(* unchanged *) (y)",
        expect![[r#"
            file: declared imports level_use outline reading survey
            other: item_body
            explained: 0
        "#]],
    );
}

#[test]
fn a_body_edit_that_keeps_the_scheme_infers_one_declaration() {
    check(
        "x + 1",
        "x * 2 + x",
        expect![[r#"
            file: declared imports level_use outline reading survey
            succ: infer item_body
            explained: 0
        "#]],
    );
}

#[test]
fn a_new_warning_or_remark_infers_no_user() {
    let program = "succ x = x + 1\nuser x = if x > 0 then succ x else 0\n";
    for new in ["let idle = 0 in x + 1", "(if False then 1 else 2) + x"] {
        let ran = queries(&[program], "x + 1", new);
        assert!(ran.contains("succ: infer") && !ran.contains("user"), "{ran}");
    }
}

#[test]
fn a_changed_scheme_infers_its_users_until_a_scheme_stays_the_same() {
    check(
        "x + 1",
        "protect x Medium; x + 1",
        expect![[r#"
            file: declared imports level_use outline reading survey
            succ: infer item_body
            twice: infer
            user: infer
            explained: 0
        "#]],
    );
}

#[test]
fn an_inserted_declaration_is_the_only_one_to_be_lowered_or_inferred() {
    check(
        "key = protect",
        "fresh = 0\nkey = protect",
        expect![[r#"
            file: cut_off declared imports level_use outline reading survey
            fresh: infer item_body
            explained: 0
        "#]],
    );
}

#[test]
fn an_inserted_declaration_that_shadows_reaches_just_those_that_use_it() {
    check(
        "user =",
        "twice x = x\nuser =",
        expect![[r#"
            file: cut_off declared imports level_use outline reading survey
            twice: item_source_map
            twice: infer item_body item_source_map
            user: infer item_body
            explained: 0
        "#]],
    );
}

#[test]
fn a_new_leak_that_keeps_the_scheme_is_explained_alone() {
    check(
        "x + 1",
        "protect key Low; x + 1",
        expect![[r#"
            file: cut_off declared imports level_use outline reading survey
            succ: infer item_analysis item_body item_source_map
            explained: 1
        "#]],
    );
}

#[test]
fn a_class_is_not_inferred_again_for_its_users_nor_they_for_its_code() {
    let program = "class Base { method m () :: Int = 1 }\nclass Sub extends Base { method m () :: Int = 2 }\nuser = (new Sub).m () + 3\n";
    let all = [("= 1", "= 4"), ("= 2", "= 4"), ("+ 3", "+ 4")]
        .map(|(old, new)| queries(&[program], old, new));
    expect![[r#"
        file: declared imports level_use outline reading survey
        Base: declares_classes depths infer item_body item_types parameter_sorts unify
        explained: 0

        file: declared imports level_use outline reading survey
        Sub: declares_classes infer item_body item_types parameter_sorts unify
        explained: 0

        file: declared imports level_use outline reading survey
        user: infer item_body
        explained: 0
    "#]]
    .assert_eq(&all.join("\n"));
}
