use expect_test::expect;

use super::fixture::Fixture;
use crate::Location;

const LIBRARY: &str = "\
//- Lib
-- Lets code see the books.
permission audit
permission census
pin :: Int^High
-- Where the books are.
class Desk grants audit, census {
  var notes :: List Int = []
  -- Takes a look.
  method peek (n :: Int) :: Int =
    if enabled audit || enabled census then pin else n
}
";

fn with_library(main: &str) -> Fixture {
    Fixture::new(&format!("{LIBRARY}//- Main\nimport Lib (Desk)\n{main}"))
}

fn places(fixture: &Fixture, found: impl IntoIterator<Item = Location>) -> String {
    Vec::from_iter(found.into_iter().map(|it| fixture.show(it))).join(", ")
}

#[test]
fn hover_shows_each_type_and_when_it_applies() {
    let fixture = with_library(
        "class $Clerk extends $Desk grants $audit {\n  var $seen :: Int = 0\n  method $ask ($d :: Desk) :: Int = \
         $self.$seen := 1; enable audit in d.$peek 1\n}\nmain = ($new Desk).$peek 2",
    );
    expect![[r#"
        class Clerk<l, m, n> extends Desk<l, m> grants audit {
          var seen :: Int^n
          …
        }
        class Desk<l, m> grants audit, census {
          var notes :: (List Int^l)^m
          …
        }
          | Where the books are.
        permission audit
          | Lets code see the books.
        var seen :: Int^n
          | A field of `Clerk`.
        ask :: Clerk<m, n, p>^l -> Desk<r, s>^q -[p]-> Int^High
          | A method of `Clerk`. Its first parameter is `self`.
        d :: Desk<r, s>^q
          | Level: chosen by the caller
        self :: Clerk<m, n, p>
          | Level: Low
        var seen :: Int^n
          | seen :: Int^p
          | A field of `Clerk`. Level: chosen by the caller
        peek :: Desk<m, n>^l -> Int^p -> Int^p
        -- if the caller may have audit, or census:
        peek :: Desk<m, n>^l -> Int^p -> Int^High
          | peek :: (Int^Low -> Int^High)^q
          | A method of `Desk`. Its first parameter is `self`. This call may have `audit`.
          | Takes a look.
        Desk<Low, Low>
          | Level: Low
        peek :: Desk<m, n>^l -> Int^p -> Int^p
        -- if the caller may have audit, or census:
        peek :: Desk<m, n>^l -> Int^p -> Int^High
          | peek :: Int^Low -> Int^Low
          | A method of `Desk`. Its first parameter is `self`. This call has no permission that matters to it.
          | Takes a look.
    "#]].assert_eq(&fixture.each(|file, offset| {
        let hover = fixture.analyzer.hover(file, offset).unwrap();
        let details = [hover.instance, hover.level, hover.documentation].into_iter().flatten();
        details.fold(hover.signature, |all, it| format!("{all}\n  | {it}"))
    }));
}

const FAMILY: &str = "\
class Clerk<l> extends $Desk grants $audit {
  var seen :: Int^l = 0
  method $peek (n :: Int^$l) :: Int = self.$seen := 0; 0
}
class Temp extends Clerk { method peek (n :: Int) :: Int = 0 }
class Other { method peek (n :: Int) :: Int = 0 }
f (d :: Desk) (t :: Temp) = d.$peek 1 + t.peek 1 + (new Other).peek t.seen";

#[test]
fn definitions_implementations_and_references() {
    let fixture = with_library(FAMILY);
    let (analyzer, files) = (&fixture.analyzer, &fixture.files);
    expect![[r#"
        Lib:6 Desk
          implemented: Main:2 Clerk, Main:6 Temp
          used: Lib:6 Desk, Main:1 Desk, Main:2 Desk, Main:8 Desk
        Lib:2 audit
          implemented: 
          used: Lib:2 audit, Lib:6 audit, Lib:10 audit, Main:2 audit
        Main:4 peek
          implemented: Main:4 peek, Main:6 peek
          used: Lib:9 peek, Main:4 peek, Main:6 peek, Main:8 peek, Main:8 peek
        Main:2 l
          implemented: 
          used: Main:2 l, Main:3 l, Main:4 l
        Main:3 seen
          implemented: 
          used: Main:3 seen, Main:4 seen, Main:8 seen
        Lib:9 peek
          implemented: Lib:9 peek, Main:4 peek, Main:6 peek
          used: Lib:9 peek, Main:4 peek, Main:6 peek, Main:8 peek, Main:8 peek
    "#]]
    .assert_eq(&fixture.each(|file, at| {
        format!(
            "{}\n  implemented: {}\n  used: {}",
            places(&fixture, analyzer.definition(file, at)),
            places(&fixture, analyzer.implementations(files, file, at)),
            places(&fixture, analyzer.references(files, file, at).into_iter().map(|it| it.0)),
        )
    }));
}

#[test]
fn a_method_is_renamed_with_all_that_it_replaces_or_is_replaced_by() {
    let fixture = with_library(FAMILY);
    let rename = |cursor: usize, name| {
        let (file, at) = fixture.cursors[cursor];
        fixture.analyzer.rename(&fixture.files, file, at, name).map(|edits| fixture.apply(&edits))
    };
    let renamed = rename(2, "look").unwrap();
    assert_eq!([renamed.matches("look ").count(), renamed.matches("peek").count()], [5, 2]);
    assert_eq!(rename(0, "Table").unwrap().matches("Table").count(), 4);
    assert_eq!(rename(1, "review").unwrap().matches("review").count(), 4);
    assert_eq!(rename(4, "count").unwrap().matches("count").count(), 3);
    assert!(rename(4, "notes").unwrap_err().contains("already a member"));
    let fixture = with_library("class Clerk extends Desk { method $ask (n :: Int) :: Int = 0 }");
    let (file, at) = fixture.cursors[0];
    assert!(
        fixture
            .analyzer
            .rename(&fixture.files, file, at, "peek")
            .unwrap_err()
            .contains("something else")
    );
}

#[test]
fn completion_knows_members_classes_and_permissions() {
    let class = |code: &str| {
        format!(
            "class Clerk extends Desk grants audit {{\n  var seen :: Int = 0\n  method ask (d :: Desk) :: Int = {code}\n}}"
        )
    };
    let all = [
        class("self.$"),
        class("d.$"),
        class("self.pe$"),
        class("enable $"),
        class("(new $)"),
        class("se$"),
        class("0\n  me$"),
        class("0") + "\nmain = (new Clerk).$",
        "class A extends $".to_owned(),
        "class A { $ }".to_owned(),
        "type R = { size :: Int }\nr = { $ = 1 }".to_owned(),
    ];
    let offered = all.map(|main| {
        let fixture = with_library(&main);
        fixture.each(|file, at| {
            let found = fixture.analyzer.completions(file, at, &Vec::new).unwrap().items;
            Vec::from_iter(found.iter().take(5).map(|it| format!("{} ({:?})", it.label, it.kind)))
                .join(", ")
        })
    });
    expect![[r#"
        seen (Field), ask (Method), notes (Field), peek (Method)
        notes (Field), peek (Method)
        peek (Method)
        audit (Permission), census (Permission)
        Clerk (Class), Desk (Class), Lib (Module), Prelude (Module)
        self (Keyword), setRef (Function), assert (Keyword), size (Function), False (Constructor)
        method (Keyword), member (Function), fromCodePoints (Function), Some (Constructor), compose (Function)
        seen (Field), ask (Method), notes (Field), peek (Method)
        Desk (Class), Lib (Module), Prelude (Module)
        method (Keyword), var (Keyword)
        size (Field)
    "#]].assert_eq(&offered.concat());
}

#[test]
fn a_class_has_its_members_in_the_outline_and_in_the_calls() {
    let fixture = with_library(
        "class Clerk {\n  method $ask (d :: Desk) :: Int = d.$peek $1\n  var n :: Int = 0\n  method idle () :: Int = self.ask (new Desk)\n}",
    );
    let (analyzer, [(file, own), (_, used), (_, argument)]) =
        (&fixture.analyzer, fixture.cursors[..].try_into().unwrap());
    let outline = analyzer.declarations(file);
    let members = outline[0]
        .members
        .iter()
        .map(|it| format!("{:?} {}\n", it.kind, fixture.text(Location { file, range: it.whole })));
    expect![[r#"
        Method method ask (d :: Desk) :: Int = d.peek 1
        Field var n :: Int = 0
        Method method idle () :: Int = self.ask (new Desk)
    "#]]
    .assert_eq(&String::from_iter(members));
    let names = |calls: Vec<crate::Calls>| Vec::from_iter(calls.into_iter().map(|it| it.0.name));
    assert_eq!(names(analyzer.callees(file, own)), ["peek"]);
    assert_eq!(names(analyzer.callers(&fixture.files, file, own)), ["idle"]);
    assert_eq!(names(analyzer.callers(&fixture.files, file, used)), ["ask"]);
    let help = analyzer.signature_help(file, argument).unwrap();
    assert_eq!(&help.label[help.parameters[help.active].clone()], "Int^p");
}
