//! As much of an editor as timing the server takes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

const URI: &str = "untitled:bench.sfun";

const VIEWS: [&str; 9] = [
    "semanticTokens/full",
    "codeLens",
    "documentSymbol",
    "inlayHint",
    "foldingRange",
    "codeAction",
    "documentHighlight",
    "hover",
    "completion",
];

pub(super) struct Client {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// Of the document, and of the last request.
    version: i32,
    last_id: i32,
}

impl Client {
    /// Waits for the first diagnostics.
    pub(super) fn open(sfun: &Path, text: &str) -> Result<Client> {
        let mut server =
            Command::new(sfun).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
        let mut client =
            Client { server, input, output: BufReader::new(output), version: 1, last_id: 0 };
        client
            .exchange(json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}))?;
        client.send(json!({"method": "initialized", "params": {}}))?;
        client.open_document(URI, text)?;
        Ok(client)
    }

    fn open_document(&mut self, uri: &str, text: &str) -> Result<()> {
        let document = json!({"uri": uri, "languageId": "sfun", "version": 1, "text": text});
        let (_, found) = self.exchange(
            json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
        )?;
        ensure!(found["params"]["diagnostics"] == json!([]), "the program has errors: {found}");
        Ok(())
    }

    /// Pastes `text` into a new document, looks at it, and closes it unsaved.
    pub(super) fn paste_and_close(&mut self, uri: &str, text: &str) -> Result<()> {
        self.open_document(uri, text)?;
        self.view_document(uri)?;
        let params = json!({"textDocument": {"uri": uri}});
        self.exchange(json!({"method": "textDocument/didClose", "params": params})).map(drop)
    }

    /// Asks for all that an editor shows after an edit.
    pub(super) fn view(&mut self) -> Result<()> {
        self.view_document(URI)
    }

    fn view_document(&mut self, uri: &str) -> Result<()> {
        let [start, end] = [0, 60].map(|line| json!({"line": line, "character": 0}));
        let params = json!({
            "textDocument": {"uri": uri},
            "position": end,
            "range": {"start": start, "end": end},
            "context": {"diagnostics": [], "triggerKind": 1},
        });
        for name in VIEWS {
            self.last_id += 1;
            let method = format!("textDocument/{name}");
            let (_, answer) =
                self.exchange(json!({"id": self.last_id, "method": method, "params": params}))?;
            ensure!(answer.get("result").is_some(), "{method} gave {answer}");
        }
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        Ok(self
            .input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    /// The milliseconds until all of the next message has come, and that message.
    fn exchange(&mut self, message: Value) -> Result<(f64, Value)> {
        let (start, mut header) = (Instant::now(), String::new());
        self.send(message)?;
        self.output.read_line(&mut header)?;
        let length: usize = header.trim_start_matches("Content-Length:").trim().parse()?;
        let mut body = vec![0; "\r\n".len() + length];
        self.output.read_exact(&mut body)?;
        Ok((start.elapsed().as_secs_f64() * 1e3, serde_json::from_slice(&body)?))
    }

    /// Replaces so many characters of a line. Returns the time, and how many diagnostics came.
    pub(super) fn edit(
        &mut self,
        (line, column): (usize, usize),
        removed: usize,
        text: &str,
    ) -> Result<(f64, usize)> {
        self.replace([(line, column), (line, column + removed)], text)
    }

    /// Removes a line that is empty.
    pub(super) fn join(&mut self, line: usize) -> Result<()> {
        self.replace([(line, 0), (line + 1, 0)], "").map(drop)
    }

    fn replace(&mut self, ends: [(usize, usize); 2], text: &str) -> Result<(f64, usize)> {
        self.version += 1;
        let [start, end] = ends.map(|(line, column)| json!({"line": line, "character": column}));
        let range = json!({"start": start, "end": end});
        let params = json!({"textDocument": {"uri": URI, "version": self.version}, "contentChanges": [{"range": range, "text": text}]});
        let (time, found) =
            self.exchange(json!({"method": "textDocument/didChange", "params": params}))?;
        ensure!(
            found["params"]["version"] == self.version,
            "these are not the diagnostics: {found}"
        );
        Ok((time, found["params"]["diagnostics"].as_array().map_or(0, Vec::len)))
    }

    pub(super) fn ask(&mut self, method: &str, (line, column): (usize, usize)) -> Result<f64> {
        self.last_id += 1;
        let params =
            json!({"textDocument": {"uri": URI}, "position": {"line": line, "character": column}});
        let (time, answer) =
            self.exchange(json!({"id": self.last_id, "method": method, "params": params}))?;
        ensure!(answer["result"].is_object(), "{method} at {line}:{column} gave {answer}");
        Ok(time)
    }

    /// In MiB.
    #[expect(clippy::disallowed_methods, reason = "the kernel tells it through a file")]
    pub(super) fn memory(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id()))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
