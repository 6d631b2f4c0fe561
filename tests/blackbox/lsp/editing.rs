//! Each editor feature once, over the protocol and across two files.

use expect_test::{Expect, expect};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::{Client, opening, position, range};
use crate::support::{items, project, text};

const BANK: &str = "\
type Card = { pin :: Int^High }
check card n = declassify (card.pin == n) Low
";
const MAIN: &str = "\
import Bank
(* a
   card *)
card = (\"😀\", { pin = 7 })
tries =  max 1 (snd card).pin
main = print (Bank.check (snd card) tries, tries)
";

struct Session {
    client: Client,
    root: String,
    _folder: TempDir,
}

impl Session {
    fn start(main: &str) -> Session {
        let folder = project(&[("bank.sfun", BANK), ("main.sfun", "")]);
        let root = format!("file://{}/", folder.path().display());
        let capabilities = json!({"textDocument": {
            "diagnostic": {},
            "rename": {"prepareSupport": true},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
            "codeAction": {"codeActionLiteralSupport": {}},
        }, "workspace": {"diagnostics": {"refreshSupport": true}}});
        let mut client = Client::start(capabilities);
        client.send(&opening(&format!("{root}bank.sfun"), BANK));
        client.send(&opening(&format!("{root}main.sfun"), main));
        Session { client, root, _folder: folder }
    }

    /// `params` are added to a position in the main file.
    fn ask(&mut self, method: &str, (line, column): (u32, u32), params: Value) -> Value {
        let mut all = position(&format!("{}main.sfun", self.root), line, column);
        all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
        let mut response = self.client.call(method, all);
        if response["error"].is_null() {
            response["result"].take()
        } else {
            response["error"].take()
        }
    }

    fn check(&mut self, method: &str, at: (u32, u32), params: Value, expected: Expect) {
        let answer = self.ask(method, at, params);
        expected.assert_eq(&self.brief(&answer));
    }

    /// With ranges as `line:column-column`, and each item of a list on a line.
    fn brief(&self, value: &Value) -> String {
        match value {
            Value::Object(fields) if fields.contains_key("start") => {
                let [start, end] = [&value["start"], &value["end"]];
                let last = (start["line"] != end["line"]).then(|| format!("{}:", end["line"]));
                format!(
                    "{}:{}-{}{}",
                    start["line"],
                    start["character"],
                    last.unwrap_or_default(),
                    end["character"]
                )
            }
            Value::Object(fields) => {
                let mut fields = Vec::from_iter(fields);
                fields.sort_by_key(|(key, _)| key.strip_prefix(&self.root));
                let fields = fields.iter().map(|(key, it)| {
                    format!("{}: {}", key.replace(&self.root, ""), self.brief(it))
                });
                format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Value::Array(all) if all.iter().all(Value::is_number) => value.to_string(),
            Value::Array(all) => {
                format!("[{}]", Vec::from_iter(all.iter().map(|it| self.brief(it))).join(",\n"))
            }
            other => other.to_string().replace(&self.root, ""),
        }
    }
}

#[test]
fn implementations() {
    let mut session = Session::start(
        "class A { method m () :: Int = 0 }\nclass B extends A { method m () :: Int = 1 }\n",
    );
    session.check(
        "textDocument/implementation",
        (0, 6),
        json!({}),
        expect![[r#"[{uri: "main.sfun", range: 1:6-7}]"#]],
    );
    session.check(
        "textDocument/implementation",
        (0, 17),
        json!({}),
        expect![[r#"
        [{uri: "main.sfun", range: 0:17-18},
        {uri: "main.sfun", range: 1:27-28}]"#]],
    );
}

#[test]
fn navigation() {
    let mut session = Session::start(MAIN);
    session.check(
        "textDocument/definition",
        (5, 20),
        json!({}),
        expect![[r#"{uri: "bank.sfun", range: 1:0-5}"#]],
    );
    session.check(
        "textDocument/typeDefinition",
        (3, 0),
        json!({}),
        expect![[r#"[{uri: "bank.sfun", range: 0:5-9}]"#]],
    );
    session.check(
        "textDocument/references",
        (3, 17),
        json!({"context": {"includeDeclaration": false}}),
        expect![[r#"
            [{uri: "bank.sfun", range: 1:32-35},
            {uri: "main.sfun", range: 3:16-19},
            {uri: "main.sfun", range: 4:26-29}]"#]],
    );
    session.check(
        "textDocument/documentHighlight",
        (4, 0),
        json!({}),
        expect![[r#"
        [{range: 4:0-5, kind: 3},
        {range: 5:36-41, kind: 2},
        {range: 5:43-48, kind: 2}]"#]],
    );
    session.check("textDocument/documentSymbol", (0, 0), json!({}), expect![[r#"
        [{name: "card", detail: "(String^Low, Card^Low)", kind: 13, range: 3:0-26, selectionRange: 3:0-4, children: []},
        {name: "tries", detail: "Int^High", kind: 13, range: 4:0-29, selectionRange: 4:0-5, children: []},
        {name: "main", detail: "(Bool^Low, Int^Low)", kind: 13, range: 5:0-49, selectionRange: 5:0-4, children: []}]"#]]);
    session.check(
        "workspace/symbol",
        (0, 0),
        json!({"query": "card"}),
        expect![[r#"
            [{name: "card", kind: 13, location: {uri: "main.sfun", range: 3:0-4}},
            {name: "Card", kind: 5, location: {uri: "bank.sfun", range: 0:5-9}}]"#]],
    );
    session.client.finish();
}

#[test]
fn the_prelude_is_a_file_that_can_be_opened() {
    let mut session = Session::start(MAIN);
    let found = session.ask("textDocument/definition", (4, 10), json!({}));
    let (uri, line) = (text(&found["uri"]), found["range"]["start"]["line"].as_u64().unwrap());
    let source = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    assert!(source.lines().nth(line as usize).unwrap().starts_with("max "));
    session.client.send(&opening(uri, &source));
    let pulled =
        session.client.ask("textDocument/diagnostic", json!({"textDocument": {"uri": uri}}));
    assert_eq!(pulled["items"], json!([]));
    assert!(
        text(&session.client.hover(uri, line as u32, 0)["contents"]["value"]).starts_with("max ::")
    );
    session.client.finish();
}

#[test]
fn call_hierarchy() {
    let mut session = Session::start(MAIN);
    let [check, main] = [(5, 20), (5, 0)]
        .map(|at| session.ask("textDocument/prepareCallHierarchy", at, json!({}))[0].take());
    session.check("callHierarchy/incomingCalls", (0, 0), json!({"item": check}), expect![[r#"[{from: {name: "main", kind: 13, detail: "(Bool^Low, Int^Low)", uri: "main.sfun", range: 5:0-49, selectionRange: 5:0-4}, fromRanges: [5:19-24]}]"#]]);
    session.check("callHierarchy/outgoingCalls", (0, 0), json!({"item": main}), expect![[r#"[{to: {name: "check", kind: 12, detail: "Card^l -> Int^m -> Bool^Low", uri: "bank.sfun", range: 1:0-45, selectionRange: 1:0-5}, fromRanges: [5:19-24]}]"#]]);
    session.client.finish();
}

#[test]
fn writing() {
    let mut session = Session::start("import Bank\na = Bank.ch\nb = max 1 \nimport \n");
    session.check("textDocument/completion", (1, 11), json!({}), expect![[r#"{isIncomplete: false, items: [{label: "check", kind: 3, detail: "Card^l -> Int^m -> Bool^Low", sortText: "000", textEdit: {range: 1:9-11, newText: "check"}}]}"#]]);
    session.check("textDocument/completion", (3, 7), json!({}), expect![[r#"{isIncomplete: false, items: [{label: "Bank", kind: 9, sortText: "000", textEdit: {range: 3:7-7, newText: "Bank"}}]}"#]]);
    session.check("textDocument/signatureHelp", (2, 10), json!({}), expect![[r#"
        {signatures: [{label: "max :: Int^l -> Int^l -> Int^l", documentation: "The larger of two numbers.", parameters: [{label: [7,12]},
        {label: [16,21]}]}], activeSignature: 0, activeParameter: 1}"#]]);
    let options = json!({"options": {"tabSize": 2, "insertSpaces": true}});
    assert_eq!(session.ask("textDocument/formatting", (0, 0), options), Value::Null);
    let told = session.client.wait_for(|message| message["method"] == "window/showMessage");
    assert!(text(&told["params"]["message"]).contains("has a syntax error"), "{told}");
    session.client.finish();
}

#[test]
fn changing() {
    let mut session = Session::start(MAIN);
    session.check("textDocument/prepareRename", (3, 17), json!({}), expect!["3:16-19"]);
    session.check(
        "textDocument/prepareRename",
        (4, 10),
        json!({}),
        expect![[r#"{code: -32803, message: "Cannot rename: `max` belongs to the prelude"}"#]],
    );
    session.check(
        "textDocument/rename",
        (3, 17),
        json!({"newName": "code"}),
        expect![[r#"
            {changes: {bank.sfun: [{range: 0:14-17, newText: "code"},
            {range: 1:32-35, newText: "code"}], main.sfun: [{range: 3:16-19, newText: "code"},
            {range: 4:26-29, newText: "code"}]}}"#]],
    );
    session.check("textDocument/rename", (4, 0), json!({"newName": "card"}), expect![[r#"{code: -32803, message: "Cannot rename: with that name, `card` in line 6 of `Main` would mean something else"}"#]]);
    session.check(
        "textDocument/formatting",
        (0, 0),
        json!({"options": {"tabSize": 2, "insertSpaces": true}}),
        expect![[r#"[{range: 4:0-5:0, newText: "tries = max 1 (snd card).pin\n"}]"#]],
    );
    session.client.finish();
}

#[test]
fn code_actions() {
    let mut session = Session::start("a = check\nb x = match x with | None => 1\nc = 1\n");
    let mut edits = Vec::new();
    for at in [(0, 5), (1, 7), (2, 0)] {
        let actions = session.ask(
            "textDocument/codeAction",
            at,
            json!({"range": range(at, at), "context": {"diagnostics": []}}),
        );
        edits.extend(
            items(&actions)
                .iter()
                .map(|it| json!([it["title"], it["kind"], it["edit"]["changes"]])),
        );
    }
    expect![[r#"
        [["Import `check` from `Bank`",
        "quickfix",
        {main.sfun: [{range: 0:0-0, newText: "import Bank (check)\n"}]}],
        ["Add the missing arm",
        "quickfix",
        {main.sfun: [{range: 1:30-30, newText: " | Some _ => hd [] (* to do *)"}]}],
        ["Add the signature of `c`",
        "refactor.rewrite",
        {main.sfun: [{range: 2:0-0, newText: "c :: Int^Low\n"}]}]]"#]]
    .assert_eq(&session.brief(&edits.into()));
    session.client.finish();
}

#[test]
fn display() {
    let mut session = Session::start(MAIN);
    session.check(
        "textDocument/foldingRange",
        (0, 0),
        json!({}),
        expect![[r#"[{startLine: 1, endLine: 2, kind: "comment"}]"#]],
    );
    session.check(
        "textDocument/selectionRange",
        (0, 0),
        json!({"positions": [{"line": 4, "character": 10}]}),
        expect!["[{range: 4:9-12, parent: {range: 4:9-29, parent: {range: 4:0-29, parent: {range: 0:0-6:0}}}}]"],
    );
    session.check(
        "textDocument/inlayHint",
        (0, 0),
        json!({"range": range((0, 0), (9, 0))}),
        expect![[r#"
            [{position: {line: 4, character: 5}, label: "^High", kind: 1, paddingLeft: false},
            {position: {line: 5, character: 4}, label: "(holds High)", kind: 1, paddingLeft: true}]"#]],
    );
    session.check(
        "textDocument/codeLens",
        (0, 0),
        json!({}),
        expect![[r#"
        [{range: 3:0-4, command: {title: "card :: (String^Low, Card^Low)", command: ""}},
        {range: 4:0-5, command: {title: "tries :: Int^High", command: ""}},
        {range: 5:0-4, command: {title: "main :: (Bool^Low, Int^Low)", command: ""}}]"#]],
    );
    session.client.finish();
}

#[test]
fn semantic_tokens() {
    let mut session = Session::start(MAIN);
    let legend = session.client.offered["semanticTokensProvider"]["legend"].clone();
    let decoded = |tokens: Value| {
        let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
        let (mut line, mut column) = (0, 0);
        let token = |it: &[usize]| {
            (line, column) = (line + it[0], if it[0] == 0 { column } else { 0 } + it[1]);
            let units: Vec<u16> =
                MAIN.lines().nth(line).unwrap().encode_utf16().skip(column).take(it[2]).collect();
            let modifiers = items(&legend["tokenModifiers"])
                .iter()
                .enumerate()
                .filter(|(bit, _)| it[4] >> bit & 1 == 1);
            let names: Vec<&str> = [&legend["tokenTypes"][it[3]]]
                .into_iter()
                .chain(modifiers.map(|it| it.1))
                .map(text)
                .collect();
            format!("{} {}\n", String::from_utf16(&units).unwrap(), names.join("."))
        };
        numbers.chunks(5).map(token).collect::<String>()
    };
    let all = decoded(session.ask("textDocument/semanticTokens/full", (0, 0), json!({})));
    let some = decoded(session.ask(
        "textDocument/semanticTokens/range",
        (0, 0),
        json!({"range": range((0, 0), (4, 99))}),
    ));
    assert!(all.starts_with(&some) && all.len() > some.len());
    expect![[r#"
        import keyword
        Bank namespace
        (* a comment
           card *) comment
        card variable.declaration.holdsSecret.top
        "😀" string
        pin property
        7 number
        tries variable.declaration.secret.top
        max function.holdsSecret.top
        1 number
        snd function
        card variable.holdsSecret.top
        pin property.secret.top
    "#]]
    .assert_eq(&some);
    session.client.finish();
}

#[test]
fn views_for_security() {
    let mut session = Session::start(MAIN);
    let main = format!("{}main.sfun", session.root);
    let at = |line, start, end| json!({"uri": main, "range": range((line, start), (line, end))});
    session.check("sfun/leak", (0, 0), at(0, 0, 0), expect![[r#"
        {summary: "this argument holds something High, but `print` accepts only Low", subject: {uri: "main.sfun", range: 5:13-49}, ways: [[{location: {uri: "bank.sfun", range: 0:25-29}, message: "High comes from the declaration of the field `pin`"},
        {location: {uri: "main.sfun", range: 4:15-29}, message: "`(snd card).pin` is High"},
        {location: {uri: "main.sfun", range: 4:9-29}, message: "it comes out of `max`"},
        {location: {uri: "main.sfun", range: 5:43-48}, message: "`tries` is High"},
        {location: {uri: "main.sfun", range: 5:7-49}, message: "it is passed to `print` inside `(Bank.check (snd card) tries, tries)`"},
        {location: {uri: "main.sfun", range: 5:7-12}, message: "`print` accepts only Low"}]], candidates: [{location: {uri: "bank.sfun", range: 0:25-29}, message: "High comes from the declaration of the field `pin`"},
        {location: {uri: "main.sfun", range: 4:15-29}, message: "`(snd card).pin` is High"},
        {location: {uri: "main.sfun", range: 5:7-12}, message: "`print` accepts only Low"},
        {location: {uri: "main.sfun", range: 5:43-48}, message: "`tries` is High"}], slice: [{uri: "main.sfun", range: 5:43-48},
        {uri: "main.sfun", range: 4:0-5},
        {uri: "main.sfun", range: 4:15-29},
        {uri: "main.sfun", range: 4:9-12},
        {uri: "main.sfun", range: 5:0-4},
        {uri: "main.sfun", range: 5:7-12},
        {uri: "bank.sfun", range: 0:25-29},
        {uri: "main.sfun", range: 5:13-49}]}"#]]);
    session.check("sfun/sources", (0, 0), at(4, 14, 29), expect![[r#"
        {summary: "`(snd card).pin` is High. It is reached from 1 source.", subject: {uri: "main.sfun", range: 4:15-29}, ways: [[{location: {uri: "bank.sfun", range: 0:25-29}, message: "High comes from the declaration of the field `pin`"},
        {location: {uri: "main.sfun", range: 4:15-29}, message: "`(snd card).pin` is High"}]], titles: ["High comes from the declaration of the field `pin`"]}"#]]);
    session.check("sfun/destinations", (0, 0), at(5, 36, 36), expect![[r#"
        {summary: "`tries` goes to 1 place.", subject: {uri: "main.sfun", range: 5:36-41}, ways: [[{location: {uri: "main.sfun", range: 5:36-41}, message: "`tries` starts here"},
        {location: {uri: "main.sfun", range: 5:14-41}, message: "it is passed to `Bank.check`"},
        {location: {uri: "bank.sfun", range: 1:39-40}, message: "`n` holds it"},
        {location: {uri: "bank.sfun", range: 1:27-40}, message: "`card.pin == n` is computed from it"},
        {location: {uri: "bank.sfun", range: 1:15-45}, message: "it is declassified to Low"}]], titles: ["it is declassified to Low"]}"#]]);
    let audit = session.client.ask("sfun/audit", Value::Null);
    expect![[r#"{declassifications: [{location: {uri: "bank.sfun", range: 1:15-45}, operand: {uri: "bank.sfun", range: 1:27-40}, declaration: "check", from: "High", to: "Low", sources: [{location: {uri: "bank.sfun", range: 0:14-17}, level: "High", description: "`pin` of the type `Card`"}], dependsOnCallers: false, complete: true}], assumptions: [], hasErrors: true}"#]].assert_eq(&session.brief(&audit));
    session.client.finish();
}
