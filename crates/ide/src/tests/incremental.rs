//! Which queries run after an edit.

use std::sync::{Arc, Mutex};

use expect_test::{Expect, expect};
use salsa::plumbing::AsId;
use salsa::{Database, Event, EventKind};
use sfun_hir::{item_body, outline};

use crate::{Analyzer, RootDatabase};

const PROGRAM: &str = "\
key = protect 1 High
-- Adds one.
succ x = x + 1
twice x = succ (succ x)
user = twice 1
other y = (* as it is *) y
leak = print key
";

/// Replaces `old` in the program, and lists the queries that the diagnostics then need.
fn check(old: &str, new: &str, expected: Expect) {
    let log = Arc::new(Mutex::new(Vec::new()));
    let record = log.clone();
    let storage = salsa::Storage::new(Some(Box::new(move |event: Event| {
        if let EventKind::WillExecute { database_key } = event.kind {
            record.lock().unwrap().push(database_key);
        }
    })));
    let mut analyzer = Analyzer::with(RootDatabase { storage });
    let file = analyzer.add_file("Main", PROGRAM.to_owned());
    analyzer.diagnostics(file);
    log.lock().unwrap().clear();
    assert!(PROGRAM.contains(old));
    analyzer.set_text(file, PROGRAM.replace(old, new));
    analyzer.diagnostics(file);

    let db = &analyzer.db;
    let ran = log.lock().unwrap().clone();
    let queries_of = |id: salsa::Id| {
        let own = ran.iter().filter(|key| key.key_index() == id);
        let mut names: Vec<_> =
            own.map(|key| db.ingredient_debug_name(key.ingredient_index())).collect();
        names.sort();
        names.join(" ")
    };
    let mut actual = format!("file: {}\n", queries_of(file.as_id()));
    for &item in outline(db, file).items.iter().filter(|item| !queries_of(item.as_id()).is_empty())
    {
        actual += &format!("{}: {}\n", item_body(db, item).body.name(0), queries_of(item.as_id()));
    }
    let explained = ran
        .iter()
        .filter(|key| db.ingredient_debug_name(key.ingredient_index()) == "item_diagnostics");
    expected.assert_eq(&format!("{actual}explained: {}\n", explained.count()));
}

#[test]
fn a_comment_between_declarations_touches_no_item() {
    check(
        "-- Adds one.",
        "-- Adds one,\n-- and no more.",
        expect![[r#"
            file: cut_off declared imports level_use outline parse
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
            file: cut_off declared imports level_use outline parse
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
            file: cut_off declared imports level_use outline parse
            succ: infer item_body
            explained: 0
        "#]],
    );
}

#[test]
fn a_changed_scheme_infers_its_users_until_a_scheme_stays_the_same() {
    check(
        "x + 1",
        "protect x Medium; x + 1",
        expect![[r#"
            file: cut_off declared imports level_use outline parse
            succ: infer item_body item_exports
            twice: infer item_exports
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
            file: cut_off declared imports level_use outline parse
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
            file: cut_off declared imports level_use outline parse
            twice: infer item_body item_exports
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
            file: cut_off declared imports level_use outline parse
            succ: infer item_analysis item_body item_exports item_source_map
            explained: 1
        "#]],
    );
}
