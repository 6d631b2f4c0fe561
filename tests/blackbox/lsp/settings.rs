//! Settings apply at once, and a workspace that loads shows progress.

use serde_json::{Value, json};

use super::URI;
use super::client::{Client, range};
use crate::support::{items, project};

const SOURCE: &str = "main = var n = protect 1 High in let spare = 1 in n := 0; print n\n";

fn codes(found: &[Value]) -> Vec<&str> {
    found.iter().map(|it| it["code"].as_str().unwrap()).collect()
}

fn shown(client: &mut Client) -> [usize; 2] {
    let params = json!({"textDocument": {"uri": URI}, "range": range((0, 0), (1, 0))});
    ["textDocument/inlayHint", "textDocument/codeLens"]
        .map(|it| items(&client.ask(it, params.clone())).len())
}

#[test]
fn settings_that_are_pushed_apply_without_a_restart() {
    let mut client = Client::start(
        json!({"textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}}}),
    );
    let found = client.open(URI, SOURCE);
    assert_eq!(
        (codes(&found), &found[0]["tags"], shown(&mut client)),
        (vec!["lint/unused-name"], &json!([1]), [1, 1])
    );
    // An error cannot be hidden.
    let settings = json!({
        "flowSensitive": false, "inlayHints": {"levels": false}, "codeLens": {"schemes": false},
        "lints": {"hidden": ["lint/unused-name", "leak/argument"]},
    });
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"sfun": settings}}));
    assert_eq!(
        (codes(&client.diagnostics(URI, 1)), shown(&mut client)),
        (vec!["leak/argument"], [0, 0])
    );
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"sfun": {"flowSensitive": "no"}}}),
    );
    assert_eq!(client.diagnostics(URI, 1), found);
    client.finish();
}

#[test]
fn settings_are_given_at_the_start_or_asked_for_and_the_client_is_told_to_refresh() {
    let capabilities =
        json!({"workspace": {"configuration": true, "inlayHint": {"refreshSupport": true}}});
    let options = json!({"lints": {"hidden": ["lint/unused-name"]}});
    let mut client =
        Client::start_with(json!({"capabilities": capabilities, "initializationOptions": options}));
    assert_eq!(
        client.answer("workspace/configuration", json!([null])),
        json!({"items": [{"section": "sfun"}]})
    );
    assert!(client.open(URI, SOURCE).is_empty());
    client.answer("workspace/inlayHint/refresh", Value::Null);
    // The options hold wherever the settings are silent.
    client.notify("workspace/didChangeConfiguration", json!({"settings": {}}));
    client.answer("workspace/configuration", json!([{"flowSensitive": false}]));
    client.answer("workspace/inlayHint/refresh", Value::Null);
    assert_eq!(codes(&client.diagnostics(URI, 1)), ["leak/argument"]);
    client.finish();
}

#[test]
fn loading_a_workspace_shows_progress() {
    let folder = project(&[("a.sfun", "x = 1"), ("b.sfun", "y = 2")]);
    let root = format!("file://{}", folder.path().display());
    let mut client = Client::start_with(
        json!({"rootUri": root, "capabilities": {"window": {"workDoneProgress": true}}}),
    );
    let token = client.answer("window/workDoneProgress/create", Value::Null)["token"].take();
    let mut next = || {
        client.wait_for(|it| it["method"] == "$/progress" && it["params"]["token"] == token)["params"]["value"].take()
    };
    assert_eq!(next()["kind"], "begin");
    let last = std::iter::repeat_with(next).find(|it| it["kind"] != "report");
    assert_eq!(last, Some(json!({"kind": "end"})));
    client.finish();
}

#[test]
fn data_flow_gives_hints_and_values_until_it_is_turned_off() {
    let mut client = Client::start(
        json!({"textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}}}),
    );
    let source = "f n = let k = 2 in if k < 0 then n * n else n * n";
    let found = client.open(URI, source);
    let marks =
        Vec::from_iter(found.iter().map(|it| json!([it["severity"], it["tags"], it["range"]])));
    assert_eq!(
        marks,
        [json!([4, [1], range((0, 33), (0, 38))]), json!([4, null, range((0, 33), (0, 38))])]
    );
    assert!(crate::support::check(source).is_empty());
    let hover = client.ask(
        "textDocument/hover",
        json!({"textDocument": {"uri": URI}, "position": {"line": 0, "character": 22}}),
    );
    assert!(hover["contents"]["value"].as_str().unwrap().contains("Its value here:\n2"), "{hover}");
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"sfun": {"dataFlow": {"hints": false}}}}),
    );
    assert!(client.diagnostics(URI, 1).is_empty());
    client.finish();
}

#[test]
fn an_empty_change_keeps_the_options() {
    let options = json!({"flowSensitive": false, "lints": {"hidden": ["lint/unused-name"]}});
    let mut client =
        Client::start_with(json!({"capabilities": {}, "initializationOptions": options}));
    for settings in [json!({}), Value::Null, json!({"sfun": {}}), json!({"other": {"size": 1}})] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
        assert_eq!(codes(&client.open(URI, SOURCE)), ["leak/argument"]);
    }
    client.finish();
}
