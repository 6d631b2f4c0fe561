//! Imports follow files and folders that are moved.

use expect_test::expect;
use serde_json::json;

use super::session::Session;
use crate::support::{items, sfun_in, text, write};

const FILES: [(&str, &str); 4] = [
    ("rates.sfun", "low = 1\ntype Band = Band\n"),
    ("bank/fees.sfun", "import Limits\nfee = Limits.most\n"),
    ("bank/limits.sfun", "most = 9\n"),
    (
        "main.sfun",
        "import Rates -- ours\nimport Bank.Fees\nband :: Rates.Band\nx = Rates.low + Fees.fee + Bank.Fees.fee\n",
    ),
];

/// Each file that is edited before the move. The program must check after it.
fn moved(from: &str, to: &str) -> String {
    let mut session =
        Session::start(&FILES, json!({"workspace": {"fileOperations": {"willRename": true}}}));
    assert!(session.client.offered["workspace"]["fileOperations"]["willRename"].is_object());
    let files = json!({"files": [{"oldUri": session.uri(from), "newUri": session.uri(to)}]});
    let answer = session.client.ask("workspace/willRenameFiles", files);
    let mut shown = String::new();
    for (name, old) in FILES {
        let Some(edits) = answer["changes"].get(session.uri(name)) else { continue };
        let offset = |at: &serde_json::Value| {
            let [line, column] =
                ["line", "character"].map(|key| at[key].as_u64().unwrap() as usize);
            old.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
        };
        let mut edits = items(edits).to_vec();
        edits.sort_by_key(|it| offset(&it["range"]["start"]));
        let mut new = old.to_owned();
        for edit in edits.iter().rev() {
            new.replace_range(
                offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
                text(&edit["newText"]),
            );
        }
        write(&session.root.join(name), &new);
        shown += &new;
    }
    std::fs::create_dir_all(session.root.join(to).parent().unwrap()).unwrap();
    std::fs::rename(session.root.join(from), session.root.join(to)).unwrap();
    assert_eq!(sfun_in(&session.root, &["check", "."]).stdout, "");
    shown
}

#[test]
fn importers_and_the_moved_file_itself_are_edited() {
    let moves = [
        ("rates.sfun", "tax/scale.sfun"),
        ("bank", "office"),
        ("bank/fees.sfun", "costs.sfun"),
        ("rates.sfun", "old/fees.sfun"),
        ("main.sfun", "bank/start.sfun"),
    ];
    expect![[r#"
        import Tax.Scale -- ours
        import Bank.Fees
        band :: Scale.Band
        x = Scale.low + Fees.fee + Bank.Fees.fee
        --
        import Rates -- ours
        import Office.Fees
        band :: Rates.Band
        x = Rates.low + Fees.fee + Office.Fees.fee
        --
        import Bank.Limits
        fee = Limits.most
        import Rates -- ours
        import Costs
        band :: Rates.Band
        x = Rates.low + Costs.fee + Costs.fee
        --
        import Old.Fees as Rates -- ours
        import Bank.Fees
        band :: Rates.Band
        x = Rates.low + Fees.fee + Bank.Fees.fee
        --
    "#]]
    .assert_eq(&moves.map(|(from, to)| moved(from, to)).join("--\n"));
}

#[test]
fn two_files_can_swap_their_names() {
    let files = [
        ("a.sfun", "n = 1"),
        ("b.sfun", "n = 2"),
        ("main.sfun", "import A\nimport B\nx = A.n - B.n"),
    ];
    let mut session = Session::start(&files, json!({}));
    let [a, b] = ["a.sfun", "b.sfun"].map(|name| session.uri(name));
    let moves = json!({"files": [{"oldUri": a, "newUri": b}, {"oldUri": b, "newUri": a}]});
    let answer = session.client.ask("workspace/willRenameFiles", moves);
    let edits = items(&answer["changes"][session.uri("main.sfun")]);
    assert_eq!(
        Vec::from_iter(edits.iter().map(|edit| text(&edit["newText"]))),
        ["B", "B", "A", "A"]
    );
}
