//! Starting and ending.

use serde_json::{Value, json};

use super::client::{Client, frame, modern, notification, opening, position, request};
use super::{LEAK, URI};

#[test]
fn exit_after_shutdown_is_0_however_the_params_are_spelled() {
    for params in ["", r#","params":null"#, r#","params":{}"#, r#","params":[]"#] {
        let mut client = Client::start(modern());
        client
            .send(&frame(format!(r#"{{"jsonrpc":"2.0","id":"end","method":"shutdown"{params}}}"#)));
        assert_eq!(client.reply_to("end").get("result"), Some(&Value::Null));
        assert_eq!(client.call("textDocument/hover", position(URI, 0, 0))["error"]["code"], -32600);
        client.send(&frame(format!(r#"{{"jsonrpc":"2.0","method":"exit"{params}}}"#)));
        assert_eq!(client.status(), 0);
    }
}

#[test]
fn exit_without_shutdown_is_1() {
    for mut client in [Client::spawn(), Client::start(modern())] {
        client.notify("exit", Value::Null);
        assert_eq!(client.status(), 1);
    }
}

#[test]
fn requests_before_initialize_and_a_second_initialize_are_refused() {
    let mut client = Client::spawn();
    assert_eq!(client.call("shutdown", Value::Null)["error"]["code"], -32002);
    client.send(&opening(URI, LEAK));
    client.ask("initialize", json!({"capabilities": {}}));
    assert_eq!(client.call("initialize", json!({"capabilities": {}}))["error"]["code"], -32600);
    client.finish();
}

#[test]
fn empty_capabilities_may_be_spelled_as_lua_and_lisp_spell_them() {
    let capabilities = json!({"workspace": [], "window": null, "textDocument": {"hover": []}});
    let mut client =
        Client::start_with(json!({"rootUri": "not a URI", "capabilities": capabilities}));
    assert_eq!(client.open(URI, LEAK).len(), 1);
    client.finish();
}

#[test]
fn a_whole_session_in_one_write_is_answered() {
    let mut client = Client::spawn();
    let session = [
        request(1, "initialize", json!({"capabilities": {}})),
        opening(URI, LEAK),
        request(2, "textDocument/hover", position(URI, 0, 0)),
        request(3, "shutdown", Value::Null),
        notification("exit", Value::Null),
    ];
    client.send(&session.concat());
    assert!((1..=3).all(|id| client.reply_to(id).get("result").is_some()));
    assert_eq!(client.diagnostics(URI, 1).len(), 1);
    assert_eq!(client.status(), 0);
}

#[test]
fn the_server_ends_with_its_input() {
    let mut client = Client::start(modern());
    client.send(b"Content-Length: 100\r\n\r\n{");
    client.close_input();
    assert_eq!(client.status(), 1);
}

#[test]
#[cfg(unix)]
fn the_server_ends_when_its_client_dies() {
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::start_with(json!({"processId": editor.id(), "capabilities": {}}));
    client.open(URI, "");
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(client.status(), 1);
}

#[test]
fn a_client_whose_process_cannot_be_seen_is_still_served() {
    let mut client = Client::start_with(json!({"processId": i32::MAX, "capabilities": {}}));
    assert_eq!(client.open(URI, LEAK).len(), 1);
    client.finish();
}
