//! Whatever a client sends gets an answer or an error, and the server lives on.

use serde_json::{Value, json};

use super::client::{Client, change, frame, modern, position, range};
use super::{LEAK, URI};
use crate::support::text;

#[test]
fn malformed_messages_are_answered_with_errors() {
    let mut client = Client::start(modern());
    let cases = [
        (frame("{not json"), Value::Null, -32700),
        (frame(b"\xFF\xFE"), Value::Null, -32700),
        (frame(""), Value::Null, -32700),
        (frame("[".repeat(100_000)), Value::Null, -32700),
        (b"Content-Length: many\r\n\r\n".to_vec(), Value::Null, -32700),
        (frame("[1]"), Value::Null, -32600),
        (frame("7"), Value::Null, -32600),
        (frame(r#"{"id": 70, "method": "shutdown"}"#), json!(70), -32600),
        (frame(r#"{"jsonrpc": "2.0", "id": 71}"#), json!(71), -32600),
        (frame(r#"{"jsonrpc": "2.0", "id": 1.5, "method": "shutdown"}"#), json!(1.5), -32600),
    ];
    for (message, id, code) in cases {
        client.send(&message);
        assert_eq!(client.reply_to(id)["error"]["code"], code);
    }
    // A reply to nothing, and headers that the protocol allows.
    client.send(&frame(r#"{"jsonrpc": "2.0", "id": 999, "result": null}"#));
    client.send(b"content-type: application/vscode-jsonrpc\r\ncontent-length: 2\r\n\r\n{}");
    assert_eq!(client.reply_to(Value::Null)["error"]["code"], -32600);
    assert_eq!(client.open(URI, LEAK).len(), 1);
    client.finish();
}

#[test]
fn unknown_methods_and_wrong_params() {
    let mut client = Client::start(modern());
    for method in ["sfun/nothing", "$/nothing", "textDocument/moniker"] {
        assert_eq!(client.call(method, position(URI, 0, 0))["error"]["code"], -32601, "{method}");
    }
    assert_eq!(client.call("textDocument/hover", json!({"position": 3}))["error"]["code"], -32602);
    client.notify("sfun/nothing", json!({}));
    client.notify("textDocument/didOpen", json!(3));
    client.notify("$/cancelRequest", json!({"id": 12345}));
    client.finish();
}

#[test]
fn a_lone_surrogate_keeps_its_column() {
    let mut client = Client::start(modern());
    let document = format!(
        r#"{{"uri":"{URI}","languageId":"sfun","version":1,"text":"x = (\"\ud83d\\\\ud83d\ud83d\ude00\udc00\", y)"}}"#
    );
    client.send(&frame(format!(r#"{{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{{"textDocument":{document}}}}}"#)));
    assert_eq!(client.diagnostics(URI, 1)[0]["range"], range((0, 20), (0, 21)));
    client.finish();
}

#[test]
fn a_file_that_is_not_open_has_no_answers() {
    let mut client = Client::start(modern());
    client.send(&change(URI, 2, json!([{"text": LEAK}])));
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.hover(URI, 0, 0), Value::Null);
    assert_eq!(
        client.actions(URI, &range((0, 0), (0, 0)), json!({"diagnostics": []})),
        Value::Null
    );
    assert_eq!(
        client.ask("textDocument/diagnostic", json!({"textDocument": {"uri": URI}}))["items"],
        json!([])
    );
    client.finish();
}

#[test]
fn positions_that_do_not_exist_mean_the_nearest() {
    let mut client = Client::start(modern());
    client.open(URI, "x = \"😀\"\n");
    assert_eq!(client.hover(URI, 99, 99), Value::Null);
    assert_eq!(client.hover(URI, 0, 6)["range"], range((0, 4), (0, 8)));
    assert_eq!(client.hover(URI, 0, u32::MAX)["range"], range((0, 4), (0, 8)));
    assert!(client.edit(URI, 2, range((0, 7), (0, 6)), "a").is_empty());
    assert_eq!(client.hover(URI, 0, 5)["range"], range((0, 4), (0, 7)));
    client.finish();
}

#[test]
fn the_deepest_and_longest_programs_do_not_overflow_the_stack() {
    let chain: String = (1..30_000).map(|n| format!("x{n} = x{}\n", n - 1)).collect();
    let source = format!("x0 = {}1{}\n{chain}", "(".repeat(3_990), ")".repeat(3_990));
    let mut client = Client::start(super::client::pulling());
    client.send(&super::client::opening(URI, &source));
    let shown = |ty| format!("x29999 :: {ty}\n\nIt is Low.\n\nWith levels:\nx29999 :: {ty}^Low");
    assert_eq!(client.hover(URI, 29_999, 0)["contents"]["value"], shown("Int"));
    client.send(&change(URI, 2, json!([{"range": range((0, 3_995), (0, 3_996)), "text": "True"}])));
    assert_eq!(client.hover(URI, 29_999, 0)["contents"]["value"], shown("Bool"));
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    client.finish();
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_costs_one_declaration_or_one_request() {
    let mut client = Client::start(modern());
    let found = client.open(URI, &format!("__panic_in_inference = 1\n{LEAK}"));
    assert_eq!(
        json!([found[0]["code"], found[1]["code"]]),
        json!(["limit/internal-error", "leak/protect-lowers"])
    );
    let error = &client.call("textDocument/hover", position(URI, 0, 23))["error"];
    assert_eq!(
        (&error["code"], text(&error["message"])),
        (&json!(-32603), "a bug in sfun: a panic was asked for")
    );
    assert!(text(&client.hover(URI, 1, 0)["contents"]["value"]).contains("fee :: Int^High"));
    client.finish();
}
