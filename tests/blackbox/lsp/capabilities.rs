//! A client gets what it has declared, and no more.

use serde_json::{Value, json};

use super::client::{Client, change, position, range};
use super::session::Session;
use super::{LEAK, URI};
use crate::support::{items, text};

#[test]
fn one_that_pulls_but_cannot_be_refreshed_is_pushed_a_leak_that_an_import_causes() {
    let files = [("main.sfun", "import Keys\nmain = print Keys.key"), ("keys.sfun", "key = 1")];
    let mut session = Session::start(&files, json!({"textDocument": {"diagnostic": {}}}));
    assert_eq!(session.client.offered.get("diagnosticProvider"), None);
    files.iter().for_each(|(name, text)| session.open(name, text));
    session.client.send(&change(
        &session.uri("keys.sfun"),
        2,
        json!([{"text": "key = protect 1 High"}]),
    ));
    session.wait_until(&[("main.sfun", "leak/argument")]);
}

#[test]
fn kinds_are_those_of_the_first_protocol_unless_more_are_listed() {
    let highest = |kinds: Value| {
        let mut client = Client::start(json!({
            "textDocument": {"documentSymbol": {"symbolKind": kinds}, "completion": {"completionItemKind": kinds}},
            "workspace": {"symbol": {"symbolKind": kinds}},
        }));
        client.open(URI, "type Coin = Heads\npermission toss\nx = He");
        let document = json!({"textDocument": {"uri": URI}});
        [
            client.ask("textDocument/documentSymbol", document),
            client.ask("workspace/symbol", json!({"query": "Coin"})),
            client.ask("textDocument/completion", position(URI, 2, 6))["items"].take(),
        ]
        .map(|found| items(&found).iter().filter_map(|it| it["kind"].as_u64()).max())
    };
    assert!(highest(json!({})).iter().all(|it| it.is_none_or(|it| it <= 18)));
    assert!(highest(json!({"valueSet": Vec::from_iter(1..=26)}))[0] > Some(18));
}

#[test]
fn folds_keep_to_the_kinds_and_the_number_that_are_wanted() {
    let folding = json!({"rangeLimit": 1, "foldingRangeKind": {"valueSet": ["region"]}});
    let mut client = Client::start(json!({"textDocument": {"foldingRange": folding}}));
    client.open(URI, "-- a\n-- b\n-- c\nx =\n  1\n  + 2\n");
    let folds = client.ask("textDocument/foldingRange", json!({"textDocument": {"uri": URI}}));
    assert!(items(&folds).len() == 1 && folds[0].get("kind").is_none(), "{folds}");
}

#[test]
fn a_diagnostic_links_to_the_page_of_its_code() {
    let description = |is_wanted: bool| {
        let wanted = json!({"publishDiagnostics": {"codeDescriptionSupport": is_wanted}});
        Client::start(json!({"textDocument": wanted})).open(URI, LEAK)[0]
            .get("codeDescription")
            .cloned()
    };
    assert_eq!(description(false), None);
    let link = description(true).unwrap();
    let page =
        std::fs::read_to_string(text(&link["href"]).strip_prefix("file://").unwrap()).unwrap();
    assert_eq!(page, crate::support::sfun(&["explain", "leak/protect-lowers"], "").stdout);
}

#[test]
fn the_offsets_of_parameters_count_utf16_units_whatever_positions_count() {
    let offsets =
        json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    let mut client = Client::start(
        json!({"general": {"positionEncodings": ["utf-8"]}, "textDocument": {"signatureHelp": offsets}}),
    );
    client.open(URI, "été :: Int^Low -> Int^Low\nx = été 1");
    let help = client.ask("textDocument/signatureHelp", position(URI, 1, 10));
    assert_eq!(help["signatures"][0]["parameters"][0]["label"], json!([7, 14]));
}

#[test]
fn a_completion_in_a_word_can_replace_all_of_it() {
    let edit = |is_wanted: bool| {
        let item = json!({"completionItem": {"insertReplaceSupport": is_wanted}});
        let mut client = Client::start(json!({"textDocument": {"completion": item}}));
        client.open(URI, "x = length []");
        client.ask("textDocument/completion", position(URI, 0, 7))["items"][0]["textEdit"].take()
    };
    let [typed, word] = [7, 10].map(|end| range((0, 4), (0, end)));
    assert_eq!(edit(true), json!({"newText": "length", "insert": typed, "replace": word}));
    assert_eq!(edit(false), json!({"newText": "length", "range": typed}));
}

#[test]
fn an_action_that_would_break_the_program_is_disabled_with_its_reason_or_left_out() {
    let actions = |shows_disabled: bool| {
        let wanted = json!({"codeActionLiteralSupport": {}, "disabledSupport": shows_disabled});
        let mut client = Client::start(json!({"textDocument": {"codeAction": wanted}}));
        let found = client.open(URI, "secret = protect 1 High\nmain = print secrte");
        client.actions(URI, &found[0]["range"], json!({"diagnostics": []}))
    };
    assert_eq!(actions(false), json!([]));
    let [action] = &items(&actions(true)).to_vec()[..] else { panic!("one action") };
    assert!(
        text(&action["disabled"]["reason"]).contains("line 2 of `Main` would be wrong"),
        "{action}"
    );
    assert_eq!(action.get("edit"), None);
}
