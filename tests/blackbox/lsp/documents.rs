//! Keeping the server's text the same as the editor's.

use serde_json::{Value, json};

use super::client::{
    Client, change, frame, modern, notification, opening, position, range, request,
};
use super::{LEAK, URI};
use crate::support::{codes, files, items, root, text};

#[test]
fn columns_are_utf16_unless_utf8_is_offered() {
    let source = "x = (\"😀é\", wrong)";
    for (offered, chosen, column) in
        [(json!(["utf-32"]), "utf-16", 12), (json!(["utf-16", "utf-8"]), "utf-8", 15)]
    {
        let mut client = Client::start(json!({"general": {"positionEncodings": offered}}));
        assert_eq!(client.offered["positionEncoding"], chosen);
        let name = range((0, column), (0, column + 5));
        assert_eq!(client.open(URI, source)[0]["range"], name);
        assert!(client.edit(URI, 2, name, "1").is_empty());
        client.finish();
    }
}

#[test]
fn lf_crlf_and_cr_each_end_a_line() {
    for ending in ["\n", "\r\n", "\r"] {
        let mut client = Client::start(modern());
        let found = client.open(URI, &format!("-- a comment\n{LEAK}").replace('\n', ending));
        assert_eq!(found[0]["range"], range((2, 8), (2, 23)));
        assert!(text(&client.hover(URI, 2, 17)["contents"]["value"]).ends_with("a comment"));
        // Past the end of a line is its end, before the line break.
        assert!(client.edit(URI, 2, range((1, 19), (1, 99)), "Low").is_empty());
        client.finish();
    }
}

#[test]
fn changes_in_one_message_apply_in_order() {
    let mut client = Client::start(modern());
    client.open(URI, "");
    let changes = json!([
        {"text": "a = 1\n"},
        {"range": range((1, 0), (1, 0)), "text": "b = a"},
        {"range": {"start": {"line": 1, "character": 4}, "end": {"line": 1e15, "character": -1}}, "text": "[a]"},
    ]);
    client.send(&change(URI, 2, changes));
    assert!(client.diagnostics(URI, 2).is_empty());
    assert!(text(&client.hover(URI, 1, 0)["contents"]["value"]).contains("b :: List Int^Low"));
    client.finish();
}

#[test]
fn uris_are_echoed_as_they_were_sent() {
    let mut client = Client::start(modern());
    for uri in [
        "untitled:Untitled-1",
        "file:///c%3A/my%20files/%c3%a9.sfun",
        "file:///my files/é.sfun",
        "file://localhost/a/../b.sfun",
        "file:/short.sfun",
    ] {
        let found = client.open(uri, LEAK);
        assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], uri);
        let actions = client.actions(uri, &found[0]["range"], json!({"diagnostics": []}));
        assert_eq!(actions[0]["edit"]["changes"][uri][0]["newText"], "declassify");
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
        assert_eq!(client.published(), json!({"uri": uri, "diagnostics": []}));
    }
    client.finish();
}

#[test]
fn diagnostics_clear_when_the_file_is_deleted_and_return_with_it() {
    let workspace = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}, "fileOperations": {"didDelete": true}});
    let mut client = Client::start(json!({"workspace": workspace}));
    let registration = client.wait_for(|message| message["method"] == "client/registerCapability");
    client.send(&frame(
        json!({"jsonrpc": "2.0", "id": registration["id"], "result": null}).to_string(),
    ));
    client.open(URI, LEAK);
    for (kind, count) in [(3, 0), (1, 1)] {
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({"changes": [{"uri": URI, "type": kind}]}),
        );
        assert_eq!(client.diagnostics(URI, 1).len(), count);
    }
    client.notify("workspace/didDeleteFiles", json!({"files": [{"uri": "file:///project"}]}));
    assert!(client.diagnostics(URI, 1).is_empty());
    assert_eq!(client.edit(URI, 2, range((2, 0), (2, 0)), "\n").len(), 1);
    client.finish();
}

/// Version `n` has its one error on line `n - 1`, so a stale diagnostic would show.
#[test]
fn five_hundred_edits_and_a_request_in_one_write() {
    let mut client = Client::start(modern());
    client.open(URI, "last = wrong");
    let mut burst = Vec::new();
    for version in 2..=501 {
        let insertion =
            json!([{"range": range((0, 0), (0, 0)), "text": format!("x{version} = 1\n")}]);
        burst.extend(change(URI, version, insertion));
    }
    burst.extend(request(1000, "textDocument/hover", position(URI, 0, 0)));
    client.send(&burst);
    assert!(text(&client.reply_to(1000)["result"]["contents"]["value"]).contains("x501 ::"));
    let mut versions = vec![1];
    while versions.last() != Some(&501) {
        let params = client.published();
        let version = params["version"].as_i64().unwrap();
        assert_eq!(params["diagnostics"][0]["range"]["start"]["line"], version - 1);
        versions.push(version);
    }
    assert!(versions.is_sorted_by(|a, b| a < b));
    client.finish();
}

#[test]
fn work_on_a_version_that_is_overtaken_is_never_published() {
    let mut client = Client::start(modern());
    client.open(URI, "");
    let slow: String = (0..100_000).map(|n| format!("x{n} = wrong\n")).collect();
    client.send(
        &[change(URI, 2, json!([{"text": slow}])), change(URI, 3, json!([{"text": LEAK}]))]
            .concat(),
    );
    assert_eq!(client.diagnostics(URI, 3).len(), 1);
    client.finish();
}

#[test]
fn each_request_is_answered_once_for_the_text_of_its_time() {
    let mut client = Client::start(super::client::pulling());
    client.send(&opening(URI, ""));
    let mut burst = Vec::new();
    for n in 100..300 {
        burst.extend(change(URI, n, json!([{"text": format!("x{n} = 1")}])));
        burst.extend(request(n.into(), "textDocument/hover", position(URI, 0, 0)));
        if n % 2 == 0 {
            burst.extend(notification("$/cancelRequest", json!({"id": n})));
        }
    }
    client.send(&burst);
    for n in 100..300 {
        let reply = client.reply_to(n);
        let was_cancelled = n % 2 == 0 && reply["error"]["code"] == -32800;
        let shown = format!("x{n} :: Int\n\nIt is Low.\n\nWith levels:\nx{n} :: Int^Low");
        assert!(was_cancelled || reply["result"]["contents"]["value"] == shown, "{reply}");
    }
    client.finish();
}

#[test]
fn typing_the_examples_never_fails() {
    let mut client = Client::start(modern());
    for path in files(&root().join("fixtures/examples"), "sfun") {
        let source = std::fs::read_to_string(&path).unwrap();
        let uri = format!("untitled:{}", path.file_name().unwrap().display());
        let mut found = client.open(&uri, "");
        let mut cursor = (0, 0);
        for (c, version) in source.chars().zip(2..) {
            found = client.edit(&uri, version, range(cursor, cursor), &c.to_string());
            assert!(found.iter().all(|it| it["code"] != "limit/internal-error"), "{found:?}");
            client.hover(&uri, cursor.0, cursor.1);
            client.actions(&uri, &range((0, 0), cursor), json!({"diagnostics": found}));
            let pulled =
                client.ask("textDocument/diagnostic", json!({"textDocument": {"uri": uri}}));
            assert_eq!(items(&pulled["items"]), found);
            cursor = if c == '\n' {
                (cursor.0 + 1, 0)
            } else {
                (cursor.0, cursor.1 + c.len_utf16() as u32)
            };
        }
        let typed: Vec<&Value> = found.iter().map(|it| &it["code"]).collect();
        assert_eq!(json!(typed), json!(codes(&source)));
    }
    client.finish();
}
