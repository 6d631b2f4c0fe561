//! One file is one file, however it is named, and a change to it is always seen.

use std::os::unix::fs::symlink;

use serde_json::json;

use super::client::{change, opening, position};
use super::session::Session;
use crate::support::{items, text, write};

const MAIN: &str = "import Keys\nmain = print Keys.key\n";
const PUBLIC: &str = "key = protect 1 Low \n";
const SECRET: &str = "key = protect 1 High\n";

#[test]
fn a_file_that_is_opened_under_other_escapes_is_the_same_and_keeps_that_spelling() {
    let mut session =
        Session::start(&[("c++/main.sfun", MAIN), ("c++/keys.sfun", PUBLIC)], json!({}));
    let spelled = session.uri("c%2b%2B/keys.sfun");
    session.client.send(&opening(&spelled, SECRET));
    session.wait_until(&[("c++/main.sfun", "leak/argument")]);
    let at = position(&session.uri("c%2B+/main.sfun"), 1, 19);
    assert_eq!(session.client.ask("textDocument/definition", at)["uri"], spelled);
}

#[test]
fn an_edit_in_either_tab_of_one_file_reaches_its_importer() {
    let mut session = Session::start(&[("main.sfun", MAIN), ("keys.sfun", PUBLIC)], json!({}));
    symlink("keys.sfun", session.root.join("link.sfun")).unwrap();
    for name in ["keys.sfun", "link.sfun"] {
        session.open(name, PUBLIC);
    }
    for name in ["link.sfun", "keys.sfun"] {
        session.client.send(&change(&session.uri(name), 2, json!([{"text": SECRET}])));
        session.wait_until(&[("main.sfun", "leak/argument")]);
        session.client.send(&change(&session.uri(name), 3, json!([{"text": PUBLIC}])));
        session.wait_until(&[]);
    }
}

#[test]
fn a_change_that_keeps_size_and_time_is_seen_without_a_word_from_the_client() {
    let mut session = Session::start(&[("main.sfun", MAIN), ("keys.sfun", SECRET)], json!({}));
    session.wait_until(&[("main.sfun", "leak/argument")]);
    let keys = session.root.join("keys.sfun");
    let modified = keys.metadata().unwrap().modified().unwrap();
    write(&keys, PUBLIC);
    std::fs::File::options().write(true).open(&keys).unwrap().set_modified(modified).unwrap();
    session.wait_until(&[]);
}

#[test]
fn an_import_that_could_not_be_read_is_tried_again() {
    let mut session = Session::start(&[("main.sfun", MAIN)], json!({}));
    symlink("later.txt", session.root.join("keys.sfun")).unwrap();
    session.wait_until(&[("main.sfun", "name/unknown-module")]);
    write(&session.root.join("later.txt"), SECRET);
    session.wait_until(&[("main.sfun", "leak/argument")]);
}

#[test]
fn the_opened_prelude_is_still_the_one_that_programs_use() {
    let mut session = Session::start(&[("main.sfun", "x = max 1 2")], json!({}));
    session.open("main.sfun", "x = max 1 2");
    let found =
        session.client.ask("textDocument/definition", position(&session.uri("main.sfun"), 0, 5));
    let uri = text(&found["uri"]);
    let source = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    session.client.send(&opening(uri, &source));
    let params = json!({"textDocument": {"uri": uri}, "position": found["range"]["start"], "context": {"includeDeclaration": false}});
    let uses = session.client.ask("textDocument/references", params);
    assert!(items(&uses).iter().any(|it| it["uri"] == session.uri("main.sfun")), "{uses}");
}
