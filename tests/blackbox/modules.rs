//! Programs of several files, on the command line.

use expect_test::{Expect, expect};
use serde_json::Value;

use crate::support::{command, finish, items, project, sfun_in, text, write};

/// What `arguments` print on both streams, in a folder with `files`.
fn check(files: &[(&str, &str)], arguments: &str, expected: Expect) {
    let output = sfun_in(project(files).path(), &Vec::from_iter(arguments.split(' ')));
    expected.assert_eq(&format!("{}{}status {}\n", output.stdout, output.stderr, output.status));
}

const SHORT: &str = "check --format short main.sfun";

#[test]
fn names_are_qualified_or_imported_and_modules_run_once_in_order() {
    let main = "\
import Shapes.Solid (Solid, volume)
import Shapes.Flat as Plane
import Log
main = print [volume (Cube 2), Solid.volume Shapes.Solid.Point, Plane.square.side, Log.twice 2]
area figure = match figure with | Plane.Circle r => r | _ => 0";
    let files = [
        ("main.sfun", main),
        ("log.sfun", "start = print \"log\"\ntwice n = 0\ntwice n = 2 * n"),
        (
            "shapes/Solid.sfun",
            "import Log\nimport Flat\ntype Solid = Point | Cube Int\nvolume s = match s with | Point => 0 | Cube n => n * n * n\nstart = print \"solid\"",
        ),
        (
            "shapes/flat.sfun",
            "type Figure = Circle Int | Dot\ntype Square = { side :: Int }\nsquare = print { side = 3 }",
        ),
    ];
    check(
        &files,
        "run main.sfun",
        expect![[r#"
            log
            { side = 3 }
            solid
            [8, 0, 3, 4]
            warning[lint/shadowed]: `twice` is declared again, which hides the first
             --> log.sfun:3:1
              |
            2 | twice n = 0
              | ----- the first
            3 | twice n = 2 * n
              | ^^^^^
              |
              = help: rename one; what stands between the two still means the first

            status 0
        "#]],
    );
}

#[test]
fn the_nearest_folder_wins_and_the_search_ends_with_the_repository() {
    let folder =
        project(&[("Near.sfun", "x = 1"), ("Far.sfun", "x = 2"), ("a/Near.sfun", "x = 3")]);
    write(
        &folder.path().join("a/b/main.sfun"),
        "import Near\nimport Far\nmain = print (Near.x, Far.x)",
    );
    assert_eq!(sfun_in(folder.path(), &["run", "a/b/main.sfun"]).stdout, "(3, 2)\n");
    let piped = finish(
        command(&["run", "-"]).current_dir(folder.path()),
        "import Near\nmain = print Near.x",
    );
    assert_eq!(piped.stdout, "1\n");
    write(&folder.path().join("a/.git"), "");
    assert!(sfun_in(folder.path(), &["run", "a/b/main.sfun"]).stderr.contains("no module `Far`"));
}

#[test]
fn a_trace_crosses_files() {
    let files = [
        ("main.sfun", "import Keys\nimport Out.Log\nmain = Log.write (Keys.half ())\n"),
        ("keys.sfun", "key = protect 8 High\nhalf () = key / 2\n"),
        ("out/log.sfun", "write n = print (abs n)\n"),
    ];
    check(
        &files,
        "check main.sfun",
        expect![[r#"
            error[leak/argument]: this argument is High, but `Log.write` accepts only Low
             --> main.sfun:3:19
              |
            3 | main = Log.write (Keys.half ())
              |                   ---------^^^
              |                   |
              |                   `Keys.half` gives something High
              |
             ::: keys.sfun:1:7
              |
            1 | key = protect 8 High
              |       -------------- High comes from here
              |
             ::: out/log.sfun:1:11
              |
            1 | write n = print (abs n)
              |           ----- `print` accepts only Low
              |
              = note: how it gets there:
                      keys.sfun:1:7     High comes from here
                      keys.sfun:2:11    `key` is High
                      keys.sfun:2:11    `key / 2` is computed from it
                      3:19              `Keys.half` gives something High
                      3:19              it comes out of `Keys.half`
                      3:8               it is passed to `Log.write`
                      out/log.sfun:1:22 `n` holds it
                      out/log.sfun:1:18 it comes out of `abs`
                      out/log.sfun:1:11 it is passed to `print`
                      out/log.sfun:1:11 `print` accepts only Low
                      if the mistake is elsewhere, look at keys.sfun:1:7 and then keys.sfun:2:11
              = help: if revealing it is intended, say so: `declassify (Keys.half ()) Low`

            1 error in 3 files
            status 1
        "#]],
    );
    let folder = project(&files);
    let main = folder.path().canonicalize().unwrap().join("main.sfun");
    let output = sfun_in(folder.path(), &["check", "--format", "json", main.to_str().unwrap()]);
    let found: Value = serde_json::from_str(&output.stdout).unwrap();
    let source = &items(&found["diagnostics"][0]["trace"])[0]["location"];
    assert_eq!(text(&source["file"]), main.with_file_name("keys.sfun").to_str().unwrap());
}

#[test]
fn an_error_in_an_import_rejects_the_program_and_is_reported_once() {
    let files = [
        ("main.sfun", "import A\nimport B\nmain = print (A.x + B.x)"),
        ("a.sfun", "import B\nx = B.x"),
        ("b.sfun", "x = print (protect 1 High)"),
    ];
    check(
        &files,
        SHORT,
        expect![[r#"
        b.sfun:1:12: error[leak/argument]: this argument is High, but `print` accepts only Low
        status 1
    "#]],
    );
    check(
        &files,
        "check --format short . b.sfun",
        expect![[r#"
        ./b.sfun:1:12: error[leak/argument]: this argument is High, but `print` accepts only Low
        status 1
    "#]],
    );
    assert_eq!(sfun_in(project(&files).path(), &["run", "main.sfun"]).stdout, "");
}

#[test]
fn what_is_missing_is_one_error() {
    let main = "\
import Valut (Entry, open)
import Store.Nowhere
import Vault (close, opne)
import Binary
a = open (Made Nowhere.x).field
b = (Vault.opne, (Valt.open, (Other.x, secret)))
c :: Vault.Entri
d = Late.x
import Late";
    let vault = "type Entry = Entry\nopen x = x\nsecret = 1";
    let files =
        [("main.sfun", main), ("vault.sfun", vault), ("late.sfun", "x = 1"), ("binary.sfun", "\0")];
    check(
        &files,
        SHORT,
        expect![[r#"
        main.sfun:1:8: error[name/unknown-module]: there is no module `Valut`; did you mean `Vault`?
        main.sfun:2:8: error[name/unknown-module]: there is no module `Store.Nowhere`
        main.sfun:3:15: error[name/unknown]: `Vault` has no `close`
        main.sfun:3:22: error[name/unknown]: `Vault` has no `opne`; did you mean `open`?
        main.sfun:4:8: error[name/unknown-module]: the module `Binary` cannot be read: the file starts like UTF-16BE, but is damaged or is not text
        main.sfun:6:6: error[name/unknown]: `Vault` has no `opne`; did you mean `Vault.open`?
        main.sfun:6:19: error[name/unknown-module]: there is no module `Valt` here; did you mean `Valut.open`?
        main.sfun:6:31: error[name/unknown-module]: there is no module `Other` here
        main.sfun:6:40: error[name/unknown]: `secret` is not defined; did you mean `Vault.secret`?
        main.sfun:7:6: error[name/unknown-type]: `Vault` has no `Entri`; did you mean `Vault.Entry`?
        main.sfun:8:5: error[name/unknown]: `Late.x` is not defined
        status 1
    "#]],
    );
}

#[test]
fn a_cycle_is_one_error() {
    let files = [
        ("main.sfun", "import A\nx = A.x"),
        ("a.sfun", "import B\nx = B.x"),
        ("b.sfun", "import Main\nx = Main.x"),
        ("own.sfun", "import Own\nx = 1"),
    ];
    check(
        &files,
        SHORT,
        expect![[r#"
        main.sfun:1:8: error[name/import-cycle]: these imports form a cycle: Main → A → B → Main
        status 1
    "#]],
    );
    check(
        &files,
        "check --format short .",
        expect![[r#"
        ./a.sfun:1:8: error[name/import-cycle]: these imports form a cycle: A → B → Main → A
        ./own.sfun:1:8: error[name/import-cycle]: `Own` imports itself
        status 1
    "#]],
    );
}

#[test]
fn modules_that_name_levels_must_agree() {
    let with = |main| {
        [
            ("main.sfun", main),
            ("team.sfun", "lattice All < Left < None, All < Right < None\nkey = protect 1 Left"),
            (
                "same.sfun",
                "lattice All < Right < None, All < Left < None\nshow' x = protect x Right",
            ),
            ("plain.sfun", "key = protect 1 High"),
            ("free.sfun", "log x = print x"),
            ("signed.sfun", "count :: Int^Low"),
        ]
    };
    check(
        &with("import Team\nimport Plain\nx = print Team.key"),
        "check main.sfun",
        expect![[r#"
        error[lattice/conflict]: importing `Plain` would give this program two lattices
         --> main.sfun:2:8
          |
        2 | import Plain
          |        ^^^^^ `Team` declares one, and `Plain` uses the default one
          |
          = help: declare the lattice in one module, and import that wherever a level is named

        1 error in 3 files
        status 1
    "#]],
    );
    check(
        &with("lattice A < B\nimport Team"),
        SHORT,
        expect![[r#"
        main.sfun:2:8: error[lattice/conflict]: importing `Team` would give this program two lattices
        status 1
    "#]],
    );
    check(
        &with("import Team\nx = protect 1 High"),
        SHORT,
        expect![[r#"
        main.sfun:2:15: error[name/unknown-level]: there is no level `High`
        status 1
    "#]],
    );
    check(
        &with("lattice High < Low\nimport Signed"),
        SHORT,
        expect![[r#"
        main.sfun:2:8: error[lattice/conflict]: importing `Signed` would give this program two lattices
        status 1
    "#]],
    );
    let agreeing = "import Free\nimport Signed\nimport Same\nimport Team\na = Free.log Signed.count\nb = Free.log Team.key\nc = Same.show' Team.key";
    check(
        &with(agreeing),
        SHORT,
        expect![[r#"
        main.sfun:6:14: error[leak/argument]: this argument is Left, but `Free.log` accepts only All
        main.sfun:7:16: error[leak/argument]: this argument is Left, but `Same.show'` accepts at most Right
        status 1
    "#]],
    );
}

#[test]
fn printed_types_stand_in_for_a_module() {
    let library = "\
import Parts.Make
type Pair = {
  left :: Int, -- kept as it is
  right :: Int^High }
bolt = Make.bolt
pair = { left = 1, right = 2 }
again = 1
log x = print x
type Old = Old
old = Old
type Old = New
again = old";
    let files = [
        (
            "main.sfun",
            "import Library\na = Library.log Library.pair.left\nb = Library.log Library.pair.right\nc = print Library.bolt",
        ),
        ("library.sfun", library),
        ("parts/make.sfun", "import Kinds\nbolt = Kinds.Bolt"),
        ("parts/kinds.sfun", "type Kind = Bolt | Nut Int^Medium"),
    ];
    check(
        &files,
        "types library.sfun",
        expect![[r#"
            type Pair = {
              left :: Int, -- kept as it is
              right :: Int^High }
            import Parts.Kinds as Kinds
            bolt :: Kinds.Kind^Low
            pair :: Pair^Low
            log :: Deep a <= Low => a^Low -[Low]-> a^Low
            type Old = Old
            old :: Old^Low
            type Old = New
            -- `again` is left out: its type cannot be named here
            warning[lint/shadowed]: `Old` is declared again, which hides the first
              --> library.sfun:11:6
               |
             9 | type Old = Old
               |      --- the first
            10 | old = Old
            11 | type Old = New
               |      ^^^
               |
               = help: rename one; what stands between the two still means the first

            warning[lint/shadowed]: `again` is declared again, which hides the first
              --> library.sfun:12:1
               |
             7 | again = 1
               | ----- the first
            ...
            12 | again = old
               | ^^^^^
               |
               = help: rename one; what stands between the two still means the first

            status 0
        "#]],
    );
    let folder = project(&files);
    let verdicts = || {
        let found = sfun_in(folder.path(), &Vec::from_iter(SHORT.split(' '))).stdout;
        Vec::from_iter(found.lines().filter(|it| it.contains("error[")).map(str::to_owned))
    };
    let before = verdicts();
    write(
        &folder.path().join("library.sfun"),
        &sfun_in(folder.path(), &["types", "library.sfun"]).stdout,
    );
    assert_eq!((before.len(), &before), (2, &verdicts()));
}

#[test]
fn inputs_of_modules_are_set_with_or_without_their_module() {
    let files = [
        (
            "main.sfun",
            "import Door\ncode :: Int^Low\nmain = print (code, (Door.code, Door.tries)); Door.last []",
        ),
        ("door.sfun", "code :: Int^Low\ntries :: Int^Low\nlast l = hd l"),
    ];
    check(
        &files,
        "run main.sfun --set code=1",
        expect![[r#"
            error: the input `Door.tries` needs a value of type `Int`; give it with `--set Door.tries=…`
            error: two inputs are called `code`; rename one, or put the module of each before it
            status 2
        "#]],
    );
    check(
        &files,
        "run main.sfun --set code=1 --set Door.code=2 --set tries=3",
        expect![[r#"
        (1, (2, 3))
        error: `hd` was given an empty list
         --> door.sfun:3:10
          |
        3 | last l = hd l
          |          ^^^^ the program stopped here
        status 1
    "#]],
    );
}

#[test]
fn a_fix_may_raise_a_level_in_another_file_but_ties_no_module_to_a_lattice() {
    let files = [
        (
            "main.sfun",
            "import Log\nimport Free\nkey = protect 1 High\na = Log.keep key\nb = Free.keep key",
        ),
        ("log.sfun", "keep x = protect x Medium"),
        ("free.sfun", "keep :: Int^Low -> Int\nkeep x = x"),
    ];
    let output = sfun_in(project(&files).path(), &["check", "--format", "json", "main.sfun"]);
    let found: Value = serde_json::from_str(&output.stdout).unwrap();
    let edited = |leak: &Value| {
        Vec::from_iter(
            items(&leak["fixes"])
                .iter()
                .map(|it| text(&it["edits"][0]["location"]["file"]).to_owned()),
        )
    };
    let edited: Vec<_> = items(&found["diagnostics"]).iter().map(edited).collect();
    assert_eq!(edited, [vec!["main.sfun", "log.sfun"], vec!["main.sfun"]]);
}

#[test]
fn a_long_chain_of_imports_works_up_to_its_limit() {
    let folder = project(&[("M0.sfun", "x = protect 1 High")]);
    for n in 1..=2_001 {
        write(
            &folder.path().join(format!("M{n}.sfun")),
            &format!("import M{0}\nx = M{0}.x", n - 1),
        );
    }
    write(&folder.path().join("main.sfun"), "import M1999\nmain = print M1999.x");
    let short = |file| sfun_in(folder.path(), &["check", "--format", "short", file]).stdout;
    assert!(short("main.sfun").starts_with("main.sfun:2:14: error[leak/argument]"));
    expect![[r#"
        M2001.sfun:1:8: error[limit/nesting]: this starts a chain of more than 2000 imports
    "#]]
    .assert_eq(&short("M2001.sfun"));
}

#[test]
fn a_level_is_named_even_if_a_type_is_called_the_same() {
    let types = "type Medium = Paper | Web\ntype Cell l = Cell Int^l\n";
    let (tied, free) =
        (format!("{types}pin :: Cell Medium"), format!("{types}kind :: Option Medium"));
    let with =
        |main| [("main.sfun", main), ("tied.sfun", tied.as_str()), ("free.sfun", free.as_str())];
    check(
        &with("lattice Low < Staff < Medium < High\nimport Tied"),
        SHORT,
        expect![[r#"
        main.sfun:2:8: error[lattice/conflict]: importing `Tied` would give this program two lattices
        status 1
    "#]],
    );
    check(
        &with("lattice Low < Staff < Medium < High\nimport Free"),
        SHORT,
        expect![[r#"
            main.sfun:2:1: warning[lint/unused-import]: nothing of `Free` is used
            status 0
        "#]],
    );
}

#[test]
fn advice_names_things_as_this_file_must() {
    let main = "\
import School.Student as S (Student)
a = Student.Junior
b = Student { year = S.Junior }
c year = match year with | S.Junior => 1
d = Other.x
e = Other.y";
    let student = "type Year = Junior | Senior Int\ntype Student = { year :: Year }";
    check(
        &[("main.sfun", main), ("school/student.sfun", student)],
        SHORT,
        expect![[r#"
        main.sfun:2:5: error[name/unknown-module]: there is no module `Student` here; did you mean `S.Junior`?
        main.sfun:3:5: error[name/unknown]: `Student` is not defined
        main.sfun:4:10: error[type/missing-case]: this `match` has no arm for `S.Senior _`
        main.sfun:5:5: error[name/unknown-module]: there is no module `Other` here
        status 1
    "#]],
    );
    check(
        &[("main.sfun", "import qualified A as B\nx = B.x")],
        SHORT,
        expect![[r#"
        main.sfun:1:8: error[syntax/unexpected]: expected the name of a module, which starts with a capital letter, found `qualified`
        status 1
    "#]],
    );
}

#[test]
fn inputs_of_modules_with_one_name_are_told_apart_by_their_folders() {
    let main = "import P.Db as A\nimport Q.Db as B\nmain = print (A.key, B.key)";
    let files = [("main.sfun", main), ("p/db.sfun", "key :: Int"), ("q/db.sfun", "key :: Int")];
    check(
        &files,
        "run main.sfun --set P.Db.key=1 --set Q.Db.key=2",
        expect![[r#"
        (1, 2)
        status 0
    "#]],
    );
}
