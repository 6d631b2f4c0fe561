//! Diagnostics, hover and fixes, for clients that can do more or less.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, modern, opening, range};
use super::{LEAK, URI};
use crate::support::{check, items, text};

#[test]
fn see_a_leak_hover_fix_it_and_undo() {
    let mut client = Client::start(modern());
    let found = client.open(URI, LEAK);
    let [leak] = &found[..] else { panic!("{found:?}") };
    assert_eq!((&leak["code"], &leak["severity"]), (&json!("leak/protect-lowers"), &json!(1)));
    assert_eq!(leak["range"], range((1, 8), (1, 23)));
    assert_eq!(
        leak["relatedInformation"][0]["location"],
        json!({"uri": URI, "range": range((0, 6), (0, 23))})
    );

    let hover = client.hover(URI, 1, 17);
    assert_eq!(
        hover["contents"],
        json!({"kind": "markdown", "value": "```sfun\nfee :: Int\n```\n\nIt is High.\n\nWith levels:\n```sfun\nfee :: Int^High\n```"})
    );
    assert_eq!(hover["range"], range((1, 16), (1, 19)));

    let actions = client.actions(URI, &range((1, 10), (1, 10)), json!({"diagnostics": []}));
    let fix = &actions[0];
    assert_eq!(fix["title"], "Replace `protect` with `declassify`");
    assert_eq!((&fix["kind"], &fix["isPreferred"]), (&json!("quickfix"), &json!(true)));
    assert_eq!(fix["diagnostics"], json!([leak]));
    let edit = &fix["edit"]["changes"][URI][0];
    assert!(client.edit(URI, 2, edit["range"].clone(), text(&edit["newText"])).is_empty());

    let mut again = client.edit(URI, 3, range((1, 8), (1, 18)), "protect");
    let edit = again[0]["relatedInformation"].as_array_mut().unwrap().remove(1);
    assert_eq!((&edit["location"]["range"], again), (&range((1, 8), (1, 15)), found));
    client.finish();
}

#[test]
fn the_server_and_the_command_line_agree() {
    let source = "k = protect 1 High\nsay x = print (x + 1)\nmain = say k\nwrong = nto True\n";
    let mut client = Client::start(modern());
    let (served, checked) = (client.open(URI, source), check(source));
    assert_eq!(served.len(), checked.len());
    for (served, checked) in served.iter().zip(&checked) {
        assert_eq!(served["code"], checked["code"]);
        assert_eq!(text(&served["message"]).lines().next(), checked["message"].as_str());
    }
    let messages =
        |steps: &Value| items(steps).iter().map(|it| it["message"].clone()).collect::<Vec<_>>();
    assert_eq!(messages(&served[0]["relatedInformation"]), messages(&checked[0]["trace"]));
    client.finish();
}

#[test]
fn fixes_are_never_a_fix_all_and_follow_the_diagnostics_that_the_client_names() {
    let mut client = Client::start(modern());
    assert_eq!(
        client.offered["codeActionProvider"],
        json!({"codeActionKinds": ["quickfix", "refactor.rewrite"]})
    );
    let found = client.open(URI, LEAK);
    let (everything, equals) = (range((0, 0), (9, 0)), range((1, 6), (1, 6)));
    assert_eq!(
        client.actions(URI, &everything, json!({"diagnostics": [], "only": ["source.fixAll"]})),
        json!([])
    );
    assert_eq!(client.actions(URI, &equals, json!({"diagnostics": []})), json!([]));
    assert_eq!(items(&client.actions(URI, &equals, json!({"diagnostics": found}))).len(), 2);
    client.finish();
}

#[test]
fn edits_carry_their_version_where_the_client_can_check_it() {
    let mut capabilities = modern();
    capabilities["workspace"] = json!({"workspaceEdit": {"documentChanges": true}});
    let mut client = Client::start(capabilities);
    let found = client.open(URI, LEAK);
    let actions = client.actions(URI, &found[0]["range"], json!({"diagnostics": []}));
    assert_eq!(
        actions[0]["edit"]["documentChanges"][0]["textDocument"],
        json!({"uri": URI, "version": 1})
    );
    client.finish();
}

#[test]
fn a_comment_stays_text_in_markdown() {
    let source = "-- # [link](http://a) <b>*x*</b> and `a[0]`\n-- ``` 1 < 2\n-- - item\nx = 1";
    let mut client = Client::start(modern());
    client.open(URI, source);
    expect![[r#"
        ```sfun
        x :: Int
        ```

        It is Low.

        With levels:
        ```sfun
        x :: Int^Low
        ```

        ---

        \# \[link\](http://a) \<b\>\*x\*\</b\> and `a[0]`
        \`\`\` 1 \< 2
        \- item"#]]
    .assert_eq(text(&client.hover(URI, 3, 0)["contents"]["value"]));
    client.finish();
}

#[test]
fn a_client_without_capabilities_gets_nothing_that_it_did_not_ask_for() {
    let mut client = Client::start(json!({}));
    expect![[r#"{"positionEncoding":"utf-16","textDocumentSync":{"openClose":true,"change":2},"selectionRangeProvider":true,"hoverProvider":true,"completionProvider":{"triggerCharacters":[".","^"]},"signatureHelpProvider":{"triggerCharacters":[" "]},"definitionProvider":true,"typeDefinitionProvider":true,"implementationProvider":true,"referencesProvider":true,"documentHighlightProvider":true,"documentSymbolProvider":true,"workspaceSymbolProvider":true,"codeLensProvider":{"resolveProvider":false},"documentFormattingProvider":true,"documentOnTypeFormattingProvider":{"firstTriggerCharacter":"\n","moreTriggerCharacter":[" ","|",")","]","}","=","e"]},"renameProvider":true,"foldingRangeProvider":true,"workspace":{"workspaceFolders":{"supported":true,"changeNotifications":true}},"callHierarchyProvider":true,"semanticTokensProvider":{"legend":{"tokenTypes":["function","variable","parameter","enumMember","property","type","typeParameter","decorator","namespace","keyword","comment","string","number","method","class","modifier"],"tokenModifiers":["declaration","mutable","secret","holdsSecret","top","middle1","middle2","middle3","middle4"]},"range":true,"full":true},"inlayHintProvider":true}"#]].assert_eq(&client.offered.to_string());
    let found = client.open(URI, LEAK);
    assert_eq!(found[0].get("relatedInformation"), None);
    assert!(text(&found[0]["message"]).contains("line 1: High comes from here"));
    assert_eq!(
        client.hover(URI, 0, 0)["contents"],
        json!({"kind": "plaintext", "value": "fee :: Int\n\nIt is High.\n\nWith levels:\nfee :: Int^High"})
    );
    assert_eq!(client.actions(URI, &found[0]["range"], json!({"diagnostics": []})), json!([]));
    client.finish();
}

#[test]
fn a_client_that_pulls_is_not_pushed_to() {
    let mut client = Client::start(super::client::pulling());
    assert_eq!(client.offered["diagnosticProvider"]["identifier"], "sfun");
    client.send(&opening(URI, LEAK));
    let report = client.ask("textDocument/diagnostic", json!({"textDocument": {"uri": URI}}));
    assert_eq!(
        (&report["kind"], &report["items"][0]["code"]),
        (&json!("full"), &json!("leak/protect-lowers"))
    );
    client.finish();
}
