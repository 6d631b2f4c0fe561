//! Classes across modules, as signatures, in certificates, and at their limits.

use expect_test::expect;

use crate::support::{check, codes, project, sfun, sfun_in};

const LIBRARY: &str = "\
permission audit
pin :: Int^High
class Ledger<k> grants audit {
  var entries :: List Int = []
  var key :: (Int^k, Int) = (0, 0)
  var cells :: Array Int^(i => if i < 2 then Low else High) = array 4 0
  method add (x :: Int) :: Unit = self.entries := Cons x self.entries
  method peek () :: Int = if enabled audit then pin else 0
}
and Twin extends Ledger { method add (x :: Int) :: Unit = () }
class Spare {
  var n :: Int = 0
  method pick (fresh :: Bool^Low) :: Int^Medium = (if fresh then new Spare else self).n
}
";

const CLIENT: &str = "\
import Books (Ledger, Spare)
class Auditor grants audit {
  method ask (l :: Ledger) :: Int =
    enable audit in l.peek ()
}
class Liar extends Ledger { method peek () :: Int = Books.pin }
fine = print ((new Ledger).peek ())
leak = print ((new Auditor).ask (new Ledger))
limited = let s = new Spare in s.n := Books.pin; s.pick True
";

#[test]
fn signatures_stand_in_for_a_library() {
    let signatures = sfun(&["types", "-"], LIBRARY).stdout;
    expect![[r#"
        permission audit
        pin :: Int^High
        class Ledger<k, l, m, n, p, q> grants audit {
          var entries :: (List Int^l)^m
          var key :: (Int^k, Int^n)^p
          var cells :: (Array Int^(i => if i < 2 then Low else High))^q
          new :: Unit^l -> Ledger<m, n, p, q, r, s>
          method add _ :: Ledger<m, n, p, q, r, s>^l -> Int^n -[p]-> Unit
          method peek _ :: Ledger<m, n, p, q, r, s>^l -> Unit^t -> Int^Low
          method peek _ with audit :: Ledger<m, n, p, q, r, s>^l -> Unit^t -> Int^High
        }
        and Twin<k, l, m, n, p, q> extends Ledger {
          new :: Unit^l -> Twin<m, n, p, q, r, s>
          method add _ :: Twin<m, n, p, q, r, s>^l -> Int^t -> Unit
        }
        class Spare<l> {
          var n :: Int^l
          new :: Unit^l -> Spare<m>
          method pick _ :: Mutable m, m <= Medium => Spare<m>^l -> Bool^Low -> Int^Medium
        }
    "#]]
    .assert_eq(&signatures);
    let [with_code, without] = [LIBRARY.to_owned(), signatures].map(|books| {
        let folder = project(&[("books.sfun", &books), ("main.sfun", CLIENT)]);
        sfun_in(folder.path(), &["check", "main.sfun"]).stdout
    });
    let headlines = |report: &str| {
        Vec::from_iter(
            report
                .lines()
                .filter(|it| it.starts_with("error") || it.contains("enabled here"))
                .map(|it| it.trim_start_matches([' ', '|', '-']).to_owned()),
        )
    };
    assert_eq!(headlines(&with_code).len(), 4);
    assert_eq!(headlines(&with_code), headlines(&without));
    expect![[r#"
        error[leak/override]: this `peek` gives or stores something High, but that of `Ledger` keeps to Low
         --> main.sfun:6:36
          |
        6 | class Liar extends Ledger { method peek () :: Int = Books.pin }
          |                                    ^^^^             --------- `Books.pin` is High
          |                                    |
          |                                    callers that know only `Ledger` rely on its type there
          |
         ::: books.sfun:2:1
          |
        2 | pin :: Int^High
          | --------------- High comes from the signature of `pin`
        ...
        8 |   method peek () :: Int = if enabled audit then pin else 0
          |          ---- this is the method that it replaces
          |
          = help: leave room in that method, with `^High` on its result or its field; or join the two classes with `and`

        error[leak/argument]: this argument is High, but `print` accepts only Low; this happens with the permission `audit`
         --> main.sfun:8:15
          |
        4 |     enable audit in l.peek ()
          |     ------------ `audit` is enabled here
        ...
        8 | leak = print ((new Auditor).ask (new Ledger))
          |        -----  -----------------^^^^^^^^^^^^^
          |        |      |
          |        |      `ask` gives something High
          |        `print` accepts only Low
          |
         ::: books.sfun:2:1
          |
        2 | pin :: Int^High
          | --------------- High comes from the signature of `pin`
          |
          = note: how it gets there:
                  books.sfun:2:1  High comes from the signature of `pin`
                  books.sfun:8:49 `pin` makes it the result of the `if`
                  4:21            `peek` gives something High
                  4:21            it comes out of `peek`
                  8:15            `ask` gives something High
                  8:15            it comes out of `ask`
                  8:8             it is passed to `print`
                  8:8             `print` accepts only Low
                  if the mistake is elsewhere, look at books.sfun:2:1 and then books.sfun:8:49
          = help: if revealing it is intended, say so: `declassify ((new Auditor).ask (new Ledger)) Low`

        error[leak/assignment]: this value is High, but `n` holds at most Medium
          --> main.sfun:9:32
           |
         9 | limited = let s = new Spare in s.n := Books.pin; s.pick True
           |                                ^^^^^^^---------
           |                                |      |
           |                                |      `Books.pin` is High
           |                                whoever may read that would learn it
           |
          ::: books.sfun:2:1
           |
         2 | pin :: Int^High
           | --------------- High comes from the signature of `pin`
        ...
        13 |   method pick (fresh :: Bool^Low) :: Int^Medium = (if fresh then new Spare else self).n
           |                                          ------ the signature of `pick` allows at most Medium
           |
           = note: how it gets there:
                   books.sfun:2:1   High comes from the signature of `pin`
                   9:39             `Books.pin` is High
                   9:32             it is assigned to `n`
                   9:32             `s.n` holds it
                   9:50             it is in a field of `s`
                   books.sfun:13:51 it is read from `n`, as a field has one level at all times
                   books.sfun:13:42 the signature of `pick` allows at most Medium
                   if the mistake is elsewhere, look at books.sfun:2:1 and then books.sfun:13:42
           = help: if revealing it is intended, say so: `declassify Books.pin Medium`

    "#]].assert_eq(&with_code);
}

#[test]
fn a_class_of_signatures_is_an_assumption_and_cannot_run() {
    let source = "class Door { new :: Unit -> Door method opens _ :: Door -> Int^High -> Bool^Low }\nmain = print ((new Door).opens 1)\n";
    let folder = project(&[("main.sfun", source)]);
    std::fs::write(
        folder.path().join("proof"),
        sfun_in(folder.path(), &["certify", "main.sfun"]).stdout,
    )
    .unwrap();
    expect![[r#"
        The certificate holds, for the levels Low < Medium < High. It rests on no declassifications and 2 assumptions.
          main.sfun:1:14: new :: Unit -> Door
          main.sfun:1:41: opens _ :: Door -> Int^High -> Bool^Low
    "#]].assert_eq(&sfun_in(folder.path(), &["verify", "main.sfun", "proof"]).stdout);
    expect![[r#"
        error: the class `Door` has only signatures, so no object of it can be made
    "#]]
    .assert_eq(&sfun(&["run", "-"], source).stderr);
}

#[test]
fn a_certificate_does_not_cover_a_permission_that_is_added_or_an_override_that_is_changed() {
    let source = "permission audit\npermission other\npin :: Int^High\nzero :: Int^Low\n\
        class Desk grants audit { method peek () :: Int = if enabled audit then pin else 0 }\n\
        class Spy extends Desk { method peek () :: Int = zero }\n\
        class Guest grants other { method ask (d :: Desk) :: Int = enable audit in d.peek () }\n\
        main = print ((new Guest).ask (new Spy))\n";
    let certificate = sfun(&["certify", "-"], source).stdout;
    let statuses =
        [("", ""), ("grants other", "grants audit"), ("= zero", "= pin")].map(|(old, new)| {
            let folder =
                project(&[("main.sfun", &source.replace(old, new)), ("proof", &certificate)]);
            sfun_in(folder.path(), &["verify", "main.sfun", "proof"]).status
        });
    assert_eq!(statuses, [0, 1, 1]);
}

#[test]
fn these_are_accepted_and_certified() {
    let start = "permission p\npin :: Int^High\nclass A { var n :: Int = 0 method get () :: Int = self.n }\nclass B extends A {}\n";
    for code in [
        "class S { method m () :: Int^Low = let a :: Array Int^(i => _) = array 4 0 in a.[0] := pin; a.[1] }",
        "class S { method m (a :: Array Int^(i => _)) :: Int = a.[0] := pin; a.[1] }",
        "class S extends A<High> { method get () :: Int = self.n + pin }\nclass T extends S { method get () :: Int = pin }",
        "class G grants p { method m () :: Int = var r = pin in (if not (enabled p) then r := 0); while r > 0 do r := r - 1 done; r }\n\
         main = print ((new G).m ())",
        "all :: List A\nall = Cons (new B) (Cons (new A) [new B])\none :: (Option A, A)\none = (Some (new B), new B)",
        "class L { var all :: List A = [] method add () :: Unit = self.all := Cons (new B) self.all }",
    ] {
        let output = sfun(&["certify", "-"], format!("{start}{code}"));
        assert_eq!((output.status, &*output.stderr), (0, ""), "{code}");
    }
}

#[test]
fn an_audit_lists_each_signature_of_a_method_and_follows_it() {
    let source = "permission net\nclass V grants net {\n  new :: Unit^l -> V^Low\n  method get _ :: V^l -> Unit^m -> Int^Low\n  \
        method get _ with net :: V^l -> Unit^m -> Int^High\n}\n\
        class Spy grants net { method run () :: Int = enable net in declassify ((new V).get ()) Low }";
    expect![[r#"
        <stdin>:7:61: `Spy.run` declassifies from High to Low
            declassify ((new V).get ()) Low
          High comes from the signature of `get`, at <stdin>:7:73

        <stdin>:3:3: `new V` has no definition, and is trusted
            new V :: Unit^l -> V^Low

        <stdin>:4:10: `V.get` has no definition, and is trusted
            V.get :: V^l -> Unit^m -> Int^Low

        <stdin>:5:10: `V.get with net` has no definition, and is trusted
            V.get with net :: V^l -> Unit^m -> Int^High

        1 declassification and 3 assumed functions in 1 file
    "#]]
    .assert_eq(&sfun(&["audit", "-"], source).stdout);
}

fn each(count: usize, text: impl Fn(usize) -> String, separator: &str) -> String {
    Vec::from_iter((0..count).map(text)).join(separator)
}

#[test]
fn thirty_permissions_are_not_tried_in_every_combination() {
    let all = each(30, |n| format!("p{n}"), ", ");
    let source = format!(
        "{}\npin :: Int^High\nclass Vault grants {all} {{\n  method any () :: Int = {}\n  method all () :: Int = if {} then pin else 0\n\
         {}\n  method step30 () :: Int = self.all ()\n}}\nmain = let v = new Vault in print (v.any () + v.all ())\n",
        each(30, |n| format!("permission p{n}"), "\n"),
        each(30, |n| format!("(if enabled p{n} then pin else 0)"), " + "),
        each(30, |n| format!("enabled p{n}"), " && "),
        each(
            30,
            |n| format!(
                "  method step{n} () :: Int = self.step{0} () + (enable p{n} in self.step{0} ())",
                n + 1
            ),
            "\n"
        ),
    );
    assert_eq!(sfun(&["run", "-", "--set", "pin=1"], &source).stdout, "0\n");
    assert_eq!(sfun(&["types", "-"], &source).stdout.matches("method all").count(), 2);
    assert_eq!(sfun(&["certify", "-"], &source).status, 0);
    let found = check(source + "leak = print ((new Vault).step0 ())");
    assert_eq!(found.len(), 1);
}

#[test]
fn large_classes_work_and_those_past_a_limit_get_one_error() {
    let chain = |count| {
        format!(
            "class C0 {{ method m () :: Int = 0 }}\n{}",
            each(
                count,
                |n| format!("class C{} extends C{n} {{ method m () :: Int = {n} }}", n + 1),
                "\n"
            )
        )
    };
    assert_eq!(
        sfun(&["run", "-"], &(chain(150) + "\nmain = print ((new C150 as C0).m ())")).stdout,
        "149\n"
    );
    assert_eq!(codes(chain(300)), ["limit/type-size"]);
    let wide = |count| {
        format!("class Wide {{\n{}\n}}", each(count, |n| format!("  var f{n} :: Int = 0"), "\n"))
    };
    assert_eq!([codes(wide(400)).len(), codes(wide(600)).len()], [0, 1]);
    let long = format!(
        "class Long {{\n{}\n  method m1000 (x :: Int) :: Int = x\n}}",
        each(1_000, |n| format!("  method m{n} (x :: Int) :: Int = self.m{} x", n + 1), "\n")
    );
    assert_eq!(codes(long + "\nmain = print ((new Long).m0 (protect 1 High))"), ["leak/argument"]);
}
