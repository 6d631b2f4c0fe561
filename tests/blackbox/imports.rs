//! Imports that nothing uses.

use serde_json::Value;

use crate::support::{apply, items, project, sfun_in};

const MODULES: [(&str, &str); 4] = [
    ("banner.sfun", "shown = print 1"),
    ("lib.sfun", "a = 1\nb = 2\ntype Shape = Dot | Line\ntype Box = { side :: Int }"),
    ("levels.sfun", "lattice Open < Shut"),
    ("keys.sfun", "import Levels\nkey = protect 1 Shut"),
];

/// `main` with the fix of each warning applied in turn.
fn tidied(main: &str) -> String {
    let folder = project(&[&MODULES[..], &[("main.sfun", main)]].concat());
    let found = sfun_in(folder.path(), &["check", "--format", "json", "main.sfun"]);
    assert_eq!(found.status, 0, "{main}");
    match items(&serde_json::from_str::<Value>(&found.stdout).unwrap()["diagnostics"]).first() {
        Some(warning) => {
            assert_eq!(warning["code"], "lint/unused-import");
            tidied(&apply(main, &warning["fixes"][0]))
        }
        None => main.to_owned(),
    }
}

#[test]
fn what_is_unused_is_removed() {
    for (before, after) in [
        ("import Lib\nx = 1", "x = 1"),
        ("import Lib (a, b)\nx = a", "import Lib (a)\nx = a"),
        ("import Lib (a, b)\nx = b", "import Lib (b)\nx = b"),
        ("import Lib (a)\nx = Lib.a", "import Lib\nx = Lib.a"),
        ("import Lib (a)\nx a = a", "x a = a"),
        ("import Lib\nimport Lib as L\nx = Lib.a", "import Lib\nx = Lib.a"),
        ("import Levels\nimport Keys\nx = protect 1 Shut", "import Levels\nx = protect 1 Shut"),
    ] {
        assert_eq!(tidied(before), after);
    }
}

#[test]
fn a_constructor_a_field_a_lattice_or_a_write_is_a_use() {
    for main in [
        "import Banner",
        "import Lib (Shape)\nx = Dot",
        "import Lib\nx box = box.side",
        "import Keys\nx = protect 1 Shut",
    ] {
        assert_eq!(tidied(main), main);
    }
}
