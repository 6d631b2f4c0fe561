use expect_test::expect;

use super::fixture::Fixture;
use crate::{Declared, Location};

const SOURCE: &str = "\
import A
import B
lattice Open < Shut
-- One
-- comment.
type Shape =
  | Dot
  | Line Int
type Box = { side :: Int }
area :: Box -> Int
area box = match box with
  | { side = 0 } => 0
  | _ =>
    box.side * box.side
var drawn = 0
half x = (x +
//- A
sideways = 1
//- B
";

#[test]
fn declarations() {
    let fixture = Fixture::new(SOURCE);
    let line = |it: &Declared| {
        let lines = fixture.text(Location { range: it.whole, ..it.location }).lines().count();
        format!("{:?} {} {:?}, {lines} lines\n", it.kind, fixture.show(it.location), it.detail)
    };
    let tree = |it: &Declared| {
        line(it) + &it.members.iter().map(|it| format!("  {}", line(it))).collect::<String>()
    };
    expect![[r#"
        Level Main:3 Open None, 1 lines
        Level Main:3 Shut None, 1 lines
        Type Main:6 Shape None, 3 lines
          Constructor Main:7 Dot None, 1 lines
          Constructor Main:8 Line None, 1 lines
        Type Main:9 Box None, 1 lines
          Field Main:9 side None, 1 lines
        Function Main:11 area Some("Box^l -> Int^l"), 5 lines
        Value Main:15 drawn Some("Int^Open"), 1 lines
        Function Main:16 half None, 1 lines
    "#]]
    .assert_eq(
        &fixture.analyzer.declarations(fixture.files[0]).iter().map(tree).collect::<String>(),
    );
}

#[test]
fn search() {
    let fixture = Fixture::new(SOURCE);
    let found = |query| {
        Vec::from_iter(
            fixture
                .analyzer
                .search(&fixture.files, query)
                .iter()
                .map(|it| fixture.show(it.location)),
        )
    };
    expect![[r#"
        ["Main:9 side", "A:1 sideways"]
        ["Main:3 Shut", "Main:6 Shape"]"#]]
    .assert_eq(&format!("{:?}\n{:?}", found("side"), found("sh")));
}

#[test]
fn folds() {
    let fixture = Fixture::new(SOURCE);
    let folds = fixture.analyzer.folds(fixture.files[0]).into_iter();
    expect![[r#"
        Imports 1-2
        Comment 4-5
        Code 6-8
        Code 11-14
        Code 13-14
    "#]]
    .assert_eq(
        &folds
            .map(|it| format!("{:?} {}-{}\n", it.kind, it.first_line + 1, it.last_line + 1))
            .collect::<String>(),
    );
}

#[test]
fn schemes_are_shown_unless_a_signature_says_just_that() {
    let fixture = Fixture::new(
        "pin :: Int^High\nhash :: Int -> Int\nsame :: a^l -> a^l\nsame x = x\ncheck n = n == pin\nwrong = not 1",
    );
    let file = fixture.files[0];
    let found = fixture.analyzer.schemes(file).into_iter();
    expect![[r#"
        Main:2 hash: Int^l -> Int^l
        Main:5 check: Int^l -> Bool^High
    "#]]
    .assert_eq(
        &found
            .map(|(range, it)| format!("{}: {it}\n", fixture.show(Location { file, range })))
            .collect::<String>(),
    );
}

#[test]
fn the_lens_and_the_hover_of_the_word_class_describe_the_class() {
    let fixture = Fixture::new(
        "permission audit\n-- Keeps the books.\n$class Ledger grants audit {\n  var income :: Int = 0\n  \
         var pin :: Int^High = 0\n  method get () :: Int = self.income\n}\n$and Copy extends Ledger { }",
    );
    let lenses =
        fixture.analyzer.lenses(fixture.files[0]).into_iter().map(|(_, title)| title + "\n");
    let hovers = fixture.each(|file, offset| {
        let hover = fixture.analyzer.hover(file, offset).unwrap();
        format!("{} {}", hover.signature, hover.documentation.unwrap_or_default())
    });
    expect![[r#"
        class Ledger<l> grants audit, with income :: Int^l and pin :: Int^High
        get :: Ledger<m>^l -> Unit^n -> Int^m
        class Copy<l> extends Ledger
        class Ledger<l> grants audit {
          var income :: Int^l
          var pin :: Int^High
          …
        } Keeps the books.
        class Copy<l> extends Ledger {
          …
        }
    "#]]
    .assert_eq(&(lenses.collect::<String>() + &hovers));
}
