//! Several files: on disk, in buffers, and importing each other.

use serde_json::{Value, json};

use super::client::{Client, change, modern, range};
use super::session::{Session, uri_of};
use crate::support::{items, project, text, write};

const MAIN: &str = "import Store.Keys\nmain = print Keys.key\n";
const PUBLIC: &str = "key = 1\n";
const SECRET: &str = "\nkey = protect 1 High\n";

#[test]
fn files_that_are_not_open_are_checked_unless_they_are_ignored() {
    let leak = "main = print (protect 1 High)";
    let files = [
        ("main.sfun", MAIN),
        ("store/keys.sfun", SECRET),
        (".gitignore", "old"),
        ("old/a.sfun", leak),
    ];
    let mut session = Session::start(&files, modern());
    session.wait_until(&[("main.sfun", "leak/argument")]);
    let source = &session.shown[&session.uri("main.sfun")][0]["relatedInformation"][0]["location"];
    assert_eq!(
        *source,
        json!({"uri": session.uri("store/keys.sfun"), "range": range((1, 6), (1, 20))})
    );

    let folders = json!([{"uri": session.uri("old"), "name": "old"}]);
    for (event, expected) in [
        (
            json!({"added": folders, "removed": []}),
            &[("main.sfun", "leak/argument"), ("old/a.sfun", "leak/argument")][..],
        ),
        (json!({"added": [], "removed": folders}), &[("main.sfun", "leak/argument")]),
    ] {
        session.client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
        session.wait_until(expected);
    }
    session.client.finish();
}

#[test]
fn a_buffer_wins_over_the_disk_until_it_is_closed() {
    let mut session = Session::start(&[("main.sfun", MAIN), ("store/keys.sfun", SECRET)], modern());
    session.wait_until(&[("main.sfun", "leak/argument")]);
    session.open("store/keys.sfun", PUBLIC);
    session.wait_until(&[]);
    let edit = change(&session.uri("store/keys.sfun"), 2, json!([{"text": "other = 1"}]));
    session.client.send(&edit);
    session.wait_until(&[("main.sfun", "name/unknown")]);
    session.close("store/keys.sfun");
    session.wait_until(&[("main.sfun", "leak/argument")]);
}

#[test]
fn a_file_has_hints_only_while_it_is_open() {
    let source = "main = print (protect (if False then 1 else 2) High)";
    let mut session = Session::start(&[("main.sfun", source)], modern());
    session.wait_until(&[("main.sfun", "leak/argument")]);
    let found = session.client.open(&session.uri("main.sfun"), source);
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it["severity"])), [1, 4]);
    session.close("main.sfun");
    assert_eq!(items(&session.client.published()["diagnostics"]), &found[..1]);
}

#[test]
fn a_buffer_that_was_never_saved_can_be_imported() {
    let mut session = Session::start(&[("main.sfun", "import Fresh\nx = Fresh.x")], modern());
    session.wait_until(&[("main.sfun", "name/unknown-module")]);
    session.open("fresh.sfun", "x = 1");
    session.wait_until(&[]);
    let edit = change(&session.uri("fresh.sfun"), 2, json!([{"text": "import Main\nx = 1"}]));
    session.client.send(&edit);
    session.wait_until(&[("fresh.sfun", "name/import-cycle"), ("main.sfun", "name/import-cycle")]);
}

#[test]
fn changes_on_disk_are_noticed_without_any_word_from_the_client() {
    let mut session = Session::start(&[("main.sfun", MAIN)], modern());
    let (root, missing) = (session.root.clone(), [("main.sfun", "name/unknown-module")]);
    session.wait_until(&missing);
    write(&root.join("store/keys.sfun"), SECRET);
    session.wait_until(&[("main.sfun", "leak/argument")]);
    write(&root.join("store/keys.sfun"), "key = 1 +");
    session.wait_until(&[("store/keys.sfun", "syntax/unexpected")]);
    std::fs::rename(root.join("store"), root.join("attic")).unwrap();
    session.wait_until(&[("attic/keys.sfun", "syntax/unexpected"), missing[0]]);
    std::fs::remove_dir_all(root.join("attic")).unwrap();
    session.wait_until(&missing);
}

#[test]
fn imports_are_followed_without_a_workspace() {
    let folder = project(&[("store/keys.sfun", SECRET)]);
    let main = uri_of(&folder.path().canonicalize().unwrap().join("main.sfun"));
    let mut client = Client::start(json!({}));
    let found = client.open(&main, MAIN);
    assert!(text(&found[0]["message"]).contains("\nkeys.sfun, line 2: High comes from here"));
    write(&folder.path().join("store/keys.sfun"), PUBLIC);
    assert_eq!(client.diagnostics(&main, 1), [Value::Null; 0]);
    client.finish();
}

#[test]
fn a_client_that_pulls_is_told_to_pull_again_and_is_pushed_only_closed_files() {
    let capabilities = json!({
        "textDocument": {"diagnostic": {}},
        "workspace": {"diagnostics": {"refreshSupport": true}},
    });
    let mut session =
        Session::start(&[("main.sfun", MAIN), ("store/keys.sfun", SECRET)], capabilities);
    assert_eq!(session.client.offered["diagnosticProvider"]["interFileDependencies"], true);
    session.wait_until(&[("main.sfun", "leak/argument")]);
    session.open("main.sfun", MAIN);
    session.wait_until(&[]);
    session.grant("workspace/diagnostic/refresh");
    assert_eq!(session.pull("main.sfun").len(), 1);

    // What the client reports counts at once, even if the file's size and time are as before.
    let keys = session.root.join("store/keys.sfun");
    let modified = keys.metadata().unwrap().modified().unwrap();
    write(&keys, &SECRET.replace("High", "Low "));
    std::fs::File::options().write(true).open(&keys).unwrap().set_modified(modified).unwrap();
    let changes = json!({"changes": [{"uri": uri_of(&keys), "type": 2}]});
    session.client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(session.pull("main.sfun").len(), 0);
    session.grant("workspace/diagnostic/refresh");
}

#[test]
fn hovers_and_fixes_reach_into_other_files() {
    let main = "import Log\nmain = Log.keep (protect 1 High)\n";
    let mut session =
        Session::start(&[("log.sfun", "-- Keeps it.\nkeep x = protect x Medium")], modern());
    session.open("main.sfun", main);
    session.wait_until(&[("main.sfun", "leak/argument")]);
    let (main, log) = (session.uri("main.sfun"), session.uri("log.sfun"));
    assert!(text(&session.client.hover(&main, 1, 12)["contents"]["value"]).ends_with("Keeps it."));
    let actions =
        session.client.actions(&main, &range((1, 18), (1, 18)), json!({"diagnostics": []}));
    let raise = json!({log: [{"range": range((1, 19), (1, 25)), "newText": "High"}]});
    assert_eq!(items(&actions).last().unwrap()["edit"]["changes"], raise);
}

#[test]
fn a_step_in_the_prelude_stays_with_the_one_before() {
    let mut client = Client::start(modern());
    let found = client.open("untitled:one", "main = print (length (protect [1] High))");
    let steps = items(&found[0]["relatedInformation"]);
    let inside =
        steps.iter().position(|step| text(&step["message"]).starts_with("in `foldl`")).unwrap();
    assert_eq!(steps[inside]["location"], steps[inside - 1]["location"]);
    client.finish();
}

#[test]
fn a_deleted_file_leaves_the_program_while_its_tab_is_open_and_the_client_is_told() {
    let released = "key = declassify (protect 1 High) Low\n";
    let files = [("main.sfun", MAIN), ("store/keys.sfun", released)];
    let mut session = Session::start(&files, json!({"experimental": {"diskChanged": true}}));
    session.open("store/keys.sfun", released);
    let count = |session: &mut Session| {
        items(&session.client.ask("sfun/audit", json!({}))["declassifications"]).len()
    };
    assert_eq!(count(&mut session), 1);
    std::fs::remove_dir_all(session.root.join("store")).unwrap();
    assert_eq!(count(&mut session), 0);
    session.client.wait_for(|message| message["method"] == "sfun/diskChanged");
    session.wait_until(&[("main.sfun", "name/unknown-module")]);
    write(&session.root.join("store/keys.sfun"), released);
    assert_eq!(count(&mut session), 1);
    session.wait_until(&[]);
}
