//! `sfun fmt`.

use std::fs;

use expect_test::{Expect, expect};

use crate::support::{command, files, project, root, sfun, sfun_in};

fn check(source: &str, expected: Expect) {
    let formatted = sfun(&["fmt", "-"], source);
    assert_eq!((formatted.status, &*formatted.stderr), (0, ""));
    expected.assert_eq(&formatted.stdout);
    assert_eq!(sfun(&["fmt", "-"], &formatted.stdout).stdout, formatted.stdout);
}

#[test]
fn spaces_are_made_regular() {
    check(
        "\n\nlattice  A<B ,A<C,B<D,C<D\n  f::forall a l.Deep a<=l,l<=A=>( List a^l )^ l-[ A ]->Int\n\n\n\n\
         type  P={x::Int,y::Int,}\ntype T a=|L|N ( T a )a\nfun g{x,y=z}=- -x+ -z and h p=not(p .x<1)\n\
         var  v::Int^A=0\nw=v:=(array 2 0) .[ 1 ];[ ];( );{x=1,y=2};fn _=>Prelude . max 1 2",
        expect![[r#"
            lattice A < B, A < C, B < D, C < D
            f :: forall a l. Deep a <= l, l <= A => (List a^l)^l -[A]-> Int

            type P = { x :: Int, y :: Int, }
            type T a = | L | N (T a) a
            fun g { x, y = z } = - -x + -z
            and h p = not (p.x < 1)
            var v :: Int^A = 0
            w = v := (array 2 0).[1]; []; (); { x = 1, y = 2 }; fn _ => Prelude.max 1 2
        "#]],
    );
}

#[test]
fn a_join_has_a_space_around_each_sign() {
    check(
        "f::(l⊔m)<=n,l+m<=High=>(Int^l-[ l+m ]->T(l+ m))->D<l+m,n>^( l+m )",
        expect![[r#"
            f :: (l ⊔ m) <= n, l + m <= High => (Int^l -[l + m]-> T (l + m)) -> D<l + m, n>^(l + m)
        "#]],
    );
}

#[test]
fn each_member_of_a_class_has_a_line() {
    check(
        "permission  p\nclass A < l,m > grants p{var x::Int^l=0 method f( a::A< _,Low > )()-[ Low ]->Int=\n\
         enable p in\nself .x\n\n\n-- Last.\nmethod g()::Bool=enabled p&&self is A}and B extends A{ }\n\
         class S{new::Unit->S;method f _ with p::S->Int->Int}\nclass One{var n::Int=0}\nx=( new A<High> as A ).x",
        expect![[r#"
            permission p
            class A<l, m> grants p {
              var x :: Int^l = 0
              method f (a :: A<_, Low>) () -[Low]-> Int =
                enable p in
                self.x

              -- Last.
              method g () :: Bool = enabled p && self is A
            }
            and B extends A {}
            class S {
              new :: Unit -> S;
              method f _ with p :: S -> Int -> Int
            }
            class One { var n :: Int = 0 }
            x = (new A<High> as A).x
        "#]],
    );
}

#[test]
fn breaks_are_kept_and_indented() {
    check(
        "f n = match n with\n| 0 => 1\n      | _ =>\n let a = 1 in var b =\n 2 in\n while b < 3 do\n b := b + 1 done;\n\n\
         if a > b then (print 1;\n print 2) else if a < b\n then 3\n else\n 4\n\
         type R = {\n x :: Int, y :: Int }\ntype V = A\n | B | C\n\
         g items = each (fn item =>\n print item;\n ()) items\nsum = 1 +\n 2 + 3\nlist = [\n 1, 2,\n 3]",
        expect![[r#"
            f n = match n with
              | 0 => 1
              | _ =>
                let a = 1 in
                var b =
                  2
                in
                while b < 3 do
                  b := b + 1
                done;

                if a > b then (
                  print 1;
                  print 2
                ) else if a < b then 3
                else
                  4
            type R = {
              x :: Int,
              y :: Int
            }
            type V
              = A
              | B
              | C
            g items = each (fn item =>
              print item;
              ()) items
            sum =
              1
                + 2 + 3
            list = [
              1, 2,
              3
            ]
        "#]],
    );
}

#[test]
fn long_lines_are_broken() {
    let long = "aRatherLongName ".repeat(7);
    let items = "\"an item\", ".repeat(12);
    check(
        &format!("call = f {long}\nlist = [{items}\"\"]\nchoice = if ready then g {long} else 0"),
        expect![[r#"
            call =
              f aRatherLongName aRatherLongName aRatherLongName aRatherLongName aRatherLongName aRatherLongName
                aRatherLongName
            list = [
              "an item", "an item", "an item", "an item", "an item", "an item", "an item", "an item", "an item",
              "an item", "an item", "an item", ""
            ]
            choice =
              if ready then
                g aRatherLongName aRatherLongName aRatherLongName aRatherLongName aRatherLongName
                  aRatherLongName aRatherLongName
              else 0
        "#]],
    );
}

#[test]
fn comments_stay_where_they_are() {
    check(
        "  -- About the file.\n\n\n(* About\n   `a`. *)\na = 1      -- lined up\nb (* inline *) x = -- why\n \
         -- and how\n x + -- more\n 1\nc = match b with -- cases\n -- first\n | _ => [ -- open\n 1 (* one *), 2\n \
         -- last\n ]\n-- the end   ",
        expect![[r#"
            -- About the file.

            (* About
               `a`. *)
            a = 1      -- lined up
            b (* inline *) x = -- why
              -- and how
              x
                + -- more
                  1
            c = match b with -- cases
              -- first
              | _ => [ -- open
                1 (* one *), 2
                -- last
              ]
            -- the end
        "#]],
    );
}

#[test]
fn the_examples_and_the_prelude_are_formatted() {
    let examples = files(&root().join("fixtures/examples"), "sfun");
    for path in examples.into_iter().chain([root().join("crates/hir/src/prelude.sfun")]) {
        let source = fs::read_to_string(&path).unwrap();
        assert_eq!(sfun(&["fmt", "-"], &source).stdout, source, "{}", path.display());
    }
}

#[test]
fn files_are_changed_in_place_unless_they_are_checked_or_broken() {
    let broken = [("b/syntax.sfun", "x  = (1"), ("b/typing.sfun", "x  = max 1 2\nunfinished")];
    let folder = project(&[("a.sfun", "import  Lib"), ("lib.sfun", "y=2"), broken[0], broken[1]]);
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let checked = sfun_in(folder.path(), &["fmt", "--check", "a.sfun"]);
    assert_eq!(
        (checked.status, &*checked.stdout, &*read("a.sfun")),
        (1, "a.sfun\n", "import  Lib")
    );

    let formatted = sfun_in(folder.path(), &["fmt", "a.sfun", "b"]);
    assert_eq!((formatted.status, formatted.stderr.matches("error[syntax/").count()), (1, 2));
    assert_eq!([read("a.sfun"), read("lib.sfun")], ["import Lib\n", "y=2"]);
    broken.iter().for_each(|(name, text)| assert_eq!(read(name), *text));
    assert_eq!(sfun_in(folder.path(), &["fmt", "--check", "a.sfun"]).status, 0);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);

    let piped = sfun(&["fmt", "-"], broken[0].1);
    assert_eq!((piped.status, &*piped.stdout), (1, broken[0].1));
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_endings() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let stray = b"x=\"\xC3\xA9\xC3\xA9\xFF\"".to_vec();
    let cases = [
        (utf16("\u{feff}x=\"é\"\r\ny=1"), utf16("\u{feff}x = \"é\"\r\ny = 1\r\n"), 0),
        ("\u{feff}x=1\r".into(), "\u{feff}x = 1\r".into(), 0),
        (b"x=\"\xE9\"".to_vec(), b"x = \"\xE9\"\n".to_vec(), 0),
        (stray.clone(), stray, 2),
    ];
    let folder = project(&[]);
    for (before, after, status) in cases {
        let path = folder.path().join("a.sfun");
        fs::write(&path, before).unwrap();
        let found = command(&["fmt"]).arg(&path).output().unwrap().status.code();
        assert_eq!((found, fs::read(path).unwrap()), (Some(status), after));
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = project(&[("real.sfun", "x=1"), ("locked.sfun", "x=1")]);
    let path = |name: &str| folder.path().join(name);
    symlink("real.sfun", path("link.sfun")).unwrap();
    fs::set_permissions(path("real.sfun"), PermissionsExt::from_mode(0o640)).unwrap();
    fs::set_permissions(path("locked.sfun"), PermissionsExt::from_mode(0o444)).unwrap();
    assert_eq!(sfun_in(folder.path(), &["fmt", "link.sfun", "locked.sfun"]).status, 2);
    let texts = ["real.sfun", "locked.sfun"].map(|it| fs::read_to_string(path(it)).unwrap());
    assert_eq!(texts, ["x = 1\n", "x=1"]);
    assert!(path("link.sfun").is_symlink());
    assert_eq!(path("real.sfun").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn deep_and_long_code_stays_in_proportion() {
    let deep =
        format!("x = {}{}1{}", "(\n ".repeat(3_000), "1;\n ".repeat(30_000), ")".repeat(3_000));
    let formatted = sfun(&["fmt", "-"], &deep);
    assert_eq!(formatted.status, 0);
    assert!(formatted.stdout != deep && formatted.stdout.len() < 40 * deep.len());
}

#[test]
fn other_styles_keep_their_shape() {
    check(
        "type T\n  = A\n  | B\nf x =\n  let a = 1\n  in match x with\n  | _ => a\n    -- | 1 => 2\n-- About `g`.\ng = 2",
        expect![[r#"
            type T
              = A
              | B
            f x =
              let a = 1 in
              match x with
              | _ => a
              -- | 1 => 2
            -- About `g`.
            g = 2
        "#]],
    );
}

#[test]
fn input_that_cannot_be_formatted_comes_back() {
    for input in [&b"x=\"\xC3\xA9\xC3\xA9\xFF\""[..], b"x=1\0"] {
        let folder = project(&[]);
        fs::write(folder.path().join("input"), input).unwrap();
        let piped = command(&["fmt", "-"])
            .stdin(fs::File::open(folder.path().join("input")).unwrap())
            .output()
            .unwrap();
        assert_eq!((piped.status.code(), &*piped.stdout), (Some(2), input));
    }
}

#[test]
fn splits_and_claims() {
    check(
        "a::Array Int^( i=>if i<4 then Low else(if i%2==0 then _ else High) )\n\
         b :: Array Int^(i => if i < 4 then Low\nelse if i < 8 then Medium\nelse High)\n\
         f n=while n>0 invariant forall k j .k<n do assert(n>0)done\n\
         g n = while n > 0\ninvariant True\ninvariant n == n\ndo\nassert n > 0\ndone\n",
        expect![[r#"
            a :: Array Int^(i => if i < 4 then Low else (if i % 2 == 0 then _ else High))
            b :: Array Int^(i => if i < 4 then Low
                else if i < 8 then Medium
                else High)
            f n = while n > 0 invariant forall k j. k < n do assert (n > 0) done
            g n =
              while n > 0
                invariant True
                invariant n == n
              do
                assert n > 0
              done
        "#]],
    );
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_and_its_other_names_and_nothing_is_left_beside_it() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder =
        project(&[("own.sfun", "x=1"), ("grows.sfun", "x=1"), ("shrinks.sfun", "x   =   1")]);
    let path = |name: &str| folder.path().join(name);
    // Only root can give a file away. For anyone else the owner stays as it is.
    let _ = chown(path("own.sfun"), Some(1234), Some(1234));
    let owner = || path("own.sfun").metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    for name in ["grows", "shrinks"] {
        fs::hard_link(path(&format!("{name}.sfun")), path(name)).unwrap();
    }
    assert_eq!(sfun_in(folder.path(), &["fmt", "."]).status, 0);
    let texts = ["own.sfun", "grows", "shrinks"].map(|it| fs::read_to_string(path(it)).unwrap());
    assert_eq!((texts, owner()), (["x = 1\n"; 3].map(String::from), before));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 6);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_every_bit_of_its_mode() {
    use std::os::unix::fs::PermissionsExt;
    let folder = project(&[("a.sfun", "x=1")]);
    let path = folder.path().join("a.sfun");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o6750)).unwrap();
    let before = path.metadata().unwrap().permissions();
    assert_eq!(sfun_in(folder.path(), &["fmt", "."]).status, 0);
    assert_eq!(path.metadata().unwrap().permissions(), before);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_each_file_old_or_new_and_no_other() {
    ["INT", "TERM", "HUP", "QUIT"].into_iter().for_each(interrupt_formatting);
}

#[cfg(unix)]
fn interrupt_formatting(signal: &str) {
    let names = Vec::from_iter((0..400).map(|it| format!("m{it:03}.sfun")));
    let folder = project(&Vec::from_iter(names.iter().map(|it| (it.as_str(), "x=1"))));
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    // `QUIT` may dump core into the current folder.
    let elsewhere = tempfile::tempdir().unwrap();
    let mut child = command(&["fmt"]).arg(folder.path()).current_dir(&elsewhere).spawn().unwrap();
    while read(&names[0]) == "x=1" && child.try_wait().unwrap().is_none() {}
    let kill = format!("kill -{signal} {}", child.id());
    std::process::Command::new("sh").args(["-c", &kill]).output().unwrap();
    child.wait().unwrap();
    assert!(names.iter().all(|it| ["x=1", "x = 1\n"].contains(&read(it).as_str())));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), names.len() + 1);
}
