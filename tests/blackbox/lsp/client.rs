//! A client that fails the test on any message that the test did not expect.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{command, items};

/// Only keeps a hang from blocking the suite. Nothing is timed.
const TIMEOUT: Duration = Duration::from_secs(120);

pub(super) fn modern() -> Value {
    json!({
        "textDocument": {
            "publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "codeAction": {
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
                "isPreferredSupport": true,
            },
        },
    })
}

/// One that is pushed nothing for its open documents.
pub(super) fn pulling() -> Value {
    json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}})
}

pub(super) fn frame(body: impl AsRef<[u8]>) -> Vec<u8> {
    let body = body.as_ref();
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

pub(super) fn notification(method: &str, params: Value) -> Vec<u8> {
    frame(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
}

pub(super) fn request(id: i64, method: &str, params: Value) -> Vec<u8> {
    frame(json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string())
}

pub(super) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
}

pub(super) fn position(uri: &str, line: u32, character: u32) -> Value {
    json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": character}})
}

pub(super) fn change(uri: &str, version: i32, changes: Value) -> Vec<u8> {
    let params =
        json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes});
    notification("textDocument/didChange", params)
}

pub(super) fn opening(uri: &str, text: &str) -> Vec<u8> {
    let document = json!({"uri": uri, "languageId": "sfun", "version": 1, "text": text});
    notification("textDocument/didOpen", json!({"textDocument": document}))
}

pub(super) struct Client {
    child: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Value>,
    /// Received while waiting for something else.
    pub(super) unread: VecDeque<Value>,
    last_id: i64,
    pub(super) offered: Value,
}

impl Client {
    pub(super) fn spawn() -> Client {
        let mut child = command(&["lsp", "--stdio"])
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length =
                    header.strip_prefix("Content-Length: ").unwrap().trim().parse::<usize>();
                let mut body = vec![0; length.unwrap() + 2];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let input = child.stdin.take();
        Client { child, input, messages, unread: VecDeque::new(), last_id: 0, offered: Value::Null }
    }

    pub(super) fn start(capabilities: Value) -> Client {
        Client::start_with(
            json!({"processId": null, "rootUri": null, "capabilities": capabilities}),
        )
    }

    pub(super) fn start_with(params: Value) -> Client {
        let mut client = Client::spawn();
        client.offered = client.ask("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub(super) fn send(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(&notification(method, params));
    }

    pub(super) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index).unwrap();
            }
            match self.messages.recv_timeout(TIMEOUT) {
                Ok(message) => self.unread.push_back(message),
                Err(error) => panic!("{error}, with these unread: {:#?}", self.unread),
            }
        }
    }

    pub(super) fn reply_to(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.wait_for(|message| message.get("method").is_none() && message["id"] == id)
    }

    /// Waits for a request of the server, and gives it `result`. Returns its parameters.
    pub(super) fn answer(&mut self, method: &str, result: Value) -> Value {
        let mut asked = self.wait_for(|message| message["method"] == method);
        self.send(&frame(
            json!({"jsonrpc": "2.0", "id": asked["id"], "result": result}).to_string(),
        ));
        asked["params"].take()
    }

    /// The whole response.
    pub(super) fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send(&request(self.last_id, method, params));
        self.reply_to(self.last_id)
    }

    pub(super) fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.call(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// The parameters of the next `publishDiagnostics`.
    pub(super) fn published(&mut self) -> Value {
        self.wait_for(|message| message["method"] == "textDocument/publishDiagnostics")["params"]
            .take()
    }

    pub(super) fn diagnostics(&mut self, uri: &str, version: i32) -> Vec<Value> {
        let params = self.published();
        assert_eq!((&params["uri"], &params["version"]), (&json!(uri), &json!(version)));
        items(&params["diagnostics"]).to_vec()
    }

    pub(super) fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.send(&opening(uri, text));
        self.diagnostics(uri, 1)
    }

    pub(super) fn edit(&mut self, uri: &str, version: i32, range: Value, text: &str) -> Vec<Value> {
        self.send(&change(uri, version, json!([{"range": range, "text": text}])));
        self.diagnostics(uri, version)
    }

    pub(super) fn hover(&mut self, uri: &str, line: u32, character: u32) -> Value {
        self.ask("textDocument/hover", position(uri, line, character))
    }

    pub(super) fn actions(&mut self, uri: &str, range: &Value, context: Value) -> Value {
        let params = json!({"textDocument": {"uri": uri}, "range": range, "context": context});
        self.ask("textDocument/codeAction", params)
    }

    /// The resident memory of the server.
    #[cfg(target_os = "linux")]
    pub(super) fn mebibytes(&self) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        line.trim_end_matches("kB").trim().parse::<usize>().unwrap() >> 10
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for the server to end by itself, with its input still open unless that was closed.
    pub(super) fn status(mut self) -> i32 {
        loop {
            match self.messages.recv_timeout(TIMEOUT) {
                Ok(message) => self.unread.push_back(message),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => panic!("the server does not end"),
            }
        }
        self.unread.retain(|message| message["method"] != "workspace/diagnostic/refresh");
        assert!(self.unread.is_empty(), "unexpected messages: {:#?}", self.unread);
        self.child.wait().unwrap().code().unwrap()
    }

    pub(super) fn finish(mut self) {
        assert_eq!(self.ask("shutdown", Value::Null), Value::Null);
        self.notify("exit", Value::Null);
        assert_eq!(self.status(), 0);
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
