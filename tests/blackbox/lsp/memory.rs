//! The server forgets what is gone.

use serde_json::json;

use super::client::{Client, change, modern, position, range};

/// Every fourth declaration leaks.
fn program(round: usize) -> String {
    let line = |n: usize| match n % 4 {
        0 => format!("step{round}_{n} = print (protect {n} High)\n"),
        _ => format!("step{round}_{n} x y = if x > {n} then [x + y, x] else [y]\n"),
    };
    (0..400).map(line).collect()
}

fn view(client: &mut Client, uri: &str) {
    for method in ["semanticTokens/full", "codeLens", "documentSymbol", "inlayHint", "foldingRange"]
    {
        let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (400, 0))});
        client.ask(&format!("textDocument/{method}"), params);
    }
    client.ask("textDocument/completion", position(uri, 399, 22));
    client.unread.clear();
}

#[test]
fn memory_levels_off_while_declarations_and_documents_come_and_go() {
    let mut client = Client::start(modern());
    let mut sizes = Vec::new();
    for round in 0..30 {
        let uri = format!("untitled:Untitled-{round}");
        client.open(&uri, &program(round));
        view(&mut client, &uri);
        for (version, text) in [(2, format!("(*{}", program(round))), (3, program(round))] {
            client.send(&change(&uri, version, json!([{"text": text}])));
            view(&mut client, &uri);
        }
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
        assert_eq!(client.published()["diagnostics"], json!([]));
        sizes.push(client.mebibytes());
    }
    assert!(sizes[29] <= sizes[9] + 4, "in MiB: {sizes:?}");
}
