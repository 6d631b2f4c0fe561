//! `sfun certify` and `sfun verify`.

use std::fs::read_to_string;

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Output, check, files, project, root, sfun, sfun_in};

fn certify(source: &str, options: &[&str]) -> String {
    let output = sfun(&[&["certify", "-"], options].concat(), source);
    assert_eq!((output.status, &*output.stderr), (0, ""), "{source}");
    output.stdout
}

fn verify(source: &str, certificate: &str) -> Output {
    sfun_in(
        project(&[("main.sfun", source), ("proof.json", certificate)]).path(),
        &["verify", "main.sfun", "proof.json"],
    )
}

/// The certificate of `honest` fails for the program with one change, also once it is `forged` to
/// fit.
fn fails_for(honest: &str, (old, new): (&str, &str), forged: &[(&str, &str)]) -> String {
    let (mut certificate, changed) = (certify(honest, &[]), honest.replace(old, new));
    assert!(check(&changed).iter().any(|it| it["severity"] == "error"), "{changed} is accepted");
    assert_eq!(verify(&changed, &certificate).status, 1);
    for (old, new) in forged {
        assert!(certificate.contains(old), "no {old} in {certificate}");
        certificate = certificate.replace(old, new);
    }
    let output = verify(&changed, &certificate);
    assert_eq!((output.status, &*output.stdout), (1, ""), "{certificate}");
    output.stderr
}

const ALL: [&str; 8] = [
    "--analysis",
    "constants",
    "--analysis",
    "busy",
    "--analysis",
    "levels",
    "--analysis",
    "allowed",
];

/// `certify` prints only what it has verified.
#[test]
fn every_accepted_declaration_of_the_fixtures_is_certified() {
    let mut certified = 0;
    for path in files(&root().join("fixtures"), "sfun") {
        let (folder, source) = (path.parent().unwrap(), read_to_string(&path).unwrap());
        let accepted = if source.contains("import ") { source } else { without_errors(source) };
        let run = |arguments: &[&str]| {
            crate::support::finish(
                crate::support::command(arguments).current_dir(folder),
                &accepted,
            )
        };
        if run(&["check", "-"]).status == 0 {
            let output = run(&[&["certify", "-"], &ALL[..]].concat());
            assert_eq!(
                (output.status, &*output.stderr),
                (0, ""),
                "{}:\n{accepted}",
                path.display()
            );
            certified += accepted.lines().filter(|it| it.contains(" = ")).count();
        }
    }
    assert!(certified > 500, "{certified}");
}

/// Blanks each line with an error, and those that are indented below it, until none is left.
fn without_errors(mut source: String) -> String {
    for _ in 0..6 {
        let mut lines = Vec::from_iter(source.lines());
        for error in check(&source).iter().filter(|it| it["severity"] == "error") {
            let line =
                (error["location"]["start"]["line"].as_u64().unwrap() as usize).min(lines.len());
            let start =
                lines[..line].iter().rposition(|it| !it.starts_with([' ', '-'])).unwrap_or(0);
            let length =
                1 + lines[start + 1..].iter().take_while(|it| it.starts_with([' ', '-'])).count();
            lines[start..start + length].fill("");
        }
        source = lines.join("\n") + "\n";
    }
    source
}

#[test]
fn the_verifier_reads_joins_itself() {
    let program = "pin :: Int^High\nblend :: Int^l -> Int^m -> (Int^l, Int^(l + m))\n\
                   blend x y = (x, x + y)\nmain = print (fst (blend 1 pin))";
    for wrong in
        ["(Int^l, Int^(l + l))", "(Int^(l + m), Int^(l + m))", "(Int^l, Int^(l + m + high))"]
    {
        fails_for(program, ("(Int^l, Int^(l + m))", wrong), &[]);
    }
    // Nothing but the place of the join is wrong with these.
    fails_for("f :: Int^l -> Int^l", ("Int^l ->", "Int^(l + l) ->"), &[]);
    fails_for("var n :: Int^Low = 0", ("Low", "(Low + Low)"), &[]);
}

/// The program uses all of the prelude, which is part of what a certificate speaks of.
#[test]
fn a_stored_certificate_of_version_1_holds() {
    let output = sfun_in(
        &root().join("tests/stored"),
        &["verify", "everything.sfun", "everything.certificate.json"],
    );
    assert_eq!((output.status, &*output.stderr), (0, ""));
}

/// The program uses all that version 2 adds.
#[test]
fn a_stored_certificate_of_version_2_holds() {
    let output = sfun_in(
        &root().join("tests/stored"),
        &["verify", "subtyping.sfun", "subtyping.certificate.json"],
    );
    assert_eq!((output.status, &*output.stderr), (0, ""));
}

#[test]
fn what_the_result_rests_on_is_listed_across_modules() {
    let folder = project(&[
        (
            "vault.sfun",
            "pin :: Int^High\ndigest :: Int -> Int^Low\nopens guess = declassify (guess == pin) Low",
        ),
        ("main.sfun", "import Vault\nmain = print (Vault.opens 1)"),
    ]);
    std::fs::write(
        folder.path().join("proof"),
        sfun_in(folder.path(), &["certify", "main.sfun"]).stdout,
    )
    .unwrap();
    expect![[r#"
        The certificate holds, for the levels Low < Medium < High. It rests on 1 declassification and 2 assumptions.
          vault.sfun:3:15: declassify (guess == pin) Low
          vault.sfun:1:1: pin :: Int^High
          vault.sfun:2:1: digest :: Int -> Int^Low
    "#]]
    .assert_eq(&sfun_in(folder.path(), &["verify", "main.sfun", "proof"]).stdout);
    let printed = |name| {
        serde_json::from_str::<Value>(
            &sfun_in(folder.path(), &["verify", name, "proof", "--format", "json"]).stdout,
        )
        .unwrap()
    };
    assert_eq!(
        (&printed("main.sfun")["verified"], &printed("main.sfun")["assumptions"][0]["text"]),
        (&json!(true), &json!("pin :: Int^High"))
    );
    assert_eq!(printed("vault.sfun")["verified"], false);
}

#[test]
fn layout_and_comments_may_change() {
    assert_eq!(
        verify("-- Adds.\nadd x y =\n  (x + y)", &certify("add x y = x + y", &[])).status,
        0
    );
}

#[test]
fn a_program_with_errors_gets_none_and_passes_with_none() {
    let output = sfun(&["certify", "-"], "main = print (protect 1 High)");
    assert_eq!((output.status, &*output.stdout), (1, ""));
    let honest = "pin :: Int^Low\nmain = print pin";
    for change in [
        ("Low", "High"),
        ("Low", "high"),
        ("Low", "Hihg"),
        ("print pin", "print pin )"),
        ("print", "prnt"),
        ("pin ::", "import Lost\npin ::"),
    ] {
        fails_for(honest, change, &[]);
    }
    let too_large = format!("main = print (protect 1 High){}", " ".repeat(17 << 20));
    assert_eq!(verify(&too_large, &certify("", &[])).status, 1);
}

#[test]
fn what_is_written_in_the_program_cannot_be_overruled() {
    fails_for("key :: Int^Low\nkey = 7\nmain = print key", ("Low", "High"), &[]);
    fails_for("main = let key :: Int^Low = 7 in print key", ("Low", "High"), &[]);
    fails_for("main = var key :: Int^Low = 7 in print key", ("Low", "High"), &[]);
    fails_for("main = let _ :: Int^High = protect 1 High in 1", ("^High", "^Low"), &[]);
    fails_for("x = protect (protect 1 High) High", (") High", ") Low"), &[]);
    fails_for("type T = { x :: Int^Low }\nmain = print { x = 1 }", ("Low", "High"), &[]);
    let refused = fails_for(
        "f :: Int^l -> Int\nf x = x",
        ("> Int", "> Int^Low"),
        &[(r#"["s1","s3"]"#, r#"["s1","Low"]"#)],
    );
    expect![[r#"
        error: main.sfun:2:1: the certificate does not hold: it changes what this signature says; unless it was altered, it is for another program, or another version of this one
    "#]]
    .assert_eq(&refused);
}

#[test]
fn an_invariant_must_hold() {
    let honest = "pin :: Int^Low\nmain = var a = 0 in var b = 0 in while a < 3 do a := a + 1; print b; b := pin done";
    expect![[r#"
        error: main.sfun:2:34: the certificate does not hold: its invariant for this loop does not hold; unless it was altered, it is for another program, or another version of this one
    "#]].assert_eq(&fails_for(honest, ("Low", "High"), &[]));
    let source = "f n = var i = 0 in var k = 1 in while i < n do i := i + k done; i";
    let certificate = certify(source, &["--analysis", "constants"]);
    expect![[r#"
        The analysis `constants` holds:

        f
           1 | f n = var i = 0 in var k = 1 in while i < n…  {} -> {k = 1}

        The certificate holds, for the levels Low < Medium < High. It rests on no declassifications and no assumptions.
    "#]]
    .assert_eq(&verify(source, &certificate).stdout);
    expect![[r#"
        error: main.sfun:1:33: the certificate does not hold: it has no invariant of `constants` that holds for this loop
    "#]]
        .assert_eq(&verify(source, &certificate.replace(r#"{"i":null}"#, r#"{"i":"5"}"#)).stderr);
    assert_eq!(verify(source, &certificate.replace(r#"{"i":null}"#, "{}")).status, 1);
    assert_eq!(
        verify(source, &certificate.replace(r#"{"i":null}"#, r#"{"i":null,"k":null}"#)).status,
        0
    );
}

/// Each has the prelude's types, and then the given declarations.
fn written_by_hand(declarations: Value) -> String {
    let mut certificate: Value = serde_json::from_str(&certify("", &[])).unwrap();
    certificate["declarations"]
        .as_array_mut()
        .unwrap()
        .extend(declarations.as_array().unwrap().clone());
    certificate.to_string()
}

#[test]
fn no_cell_can_be_made_polymorphic() {
    let source = "pin :: Int^High\nmain = let a = array 1 0 in a.[0] := pin; print a.[0]";
    for mutable in [false, true] {
        let main = json!({
            "name": "main", "types": ["Array Int^l"], "bindings": [{"type": "Int^Low"}],
            "lets": {"3": {"levels": [{"name": "l", "mutable": mutable}]}},
            "expressions": {"0": "#0^Low"}, "instances": {"4": {"l": "High"}},
        });
        let certificate = written_by_hand(json!([{"name": "pin"}, main]));
        assert!(verify(source, &certificate).stderr.contains("it makes a cell polymorphic"));
    }
}

#[test]
fn the_array_of_an_input_has_one_level_whatever_is_said_of_its_type() {
    let honest = "pin :: Int^Low\ntype Box a = { cells :: Array a }\nbox :: Box Int\nput = box.cells.[0] := pin\nmain = print box.cells.[0]";
    let chosen = (r#"{"name":"put","#, r#"{"name":"put","instances":{"0":{"s1":"High"}},"#);
    for claim in [r#""hasArray":true,"holdsFunction":true"#, r#""holdsFunction":true"#] {
        let certificate = certify(honest, &[]);
        let (before, after) = certificate.split_at(certificate.find("Box").unwrap());
        let after = after.replace(r#""hasArray":true"#, claim).replace(chosen.0, chosen.1);
        assert!(after.contains(claim) && after.contains(chosen.1));
        assert_eq!(verify(&honest.replace("Low", "High"), &(before.to_owned() + &after)).status, 1);
    }
    fails_for(&honest.replace(" }", ", f :: Int^Medium -> Unit }"), ("Low", "High"), &[]);
}

#[test]
fn splits_and_claims_are_checked_again() {
    let honest = "book :: Array Int^(i => if i % 3 == 2 then High else Low)\nmain = var i = 0 in while i < 9 invariant i >= 0 do print book.[i]; i := i + 3 done";
    for change in [("+ 3", "+ 2"), ("== 2", "== 0"), (">= 0", ">= 1")] {
        fails_for(honest, change, &[]);
    }
    let inferred = "pin :: Int^High\nmain = let a :: Array Int^(i => _) = array 2 0 in a.[0] := pin; print a.[1]";
    let gap = fails_for(inferred, ("a.[1]", "a.[0]"), &[("\"0 0:1 1:0\"", "\"0\"")]);
    assert!(gap.contains("leaves out some cells"), "{gap}");
}

#[test]
fn it_is_ascii_whatever_the_names_are() {
    let source = "lattice Öffentlich < 𝐆eheim\ngröße :: Int^𝐆eheim\nmain = größe + 1";
    let certificate = certify(source, &[]);
    assert!(certificate.is_ascii());
    assert!(verify(source, &certificate).stdout.contains("Öffentlich < 𝐆eheim"));
}

#[test]
fn a_cell_from_outside_a_call_cannot_pass_for_its_own() {
    let honest = "pin :: Bool^Low\nmain = let a = array 1 0 in let set () = let b = array 1 0 in b.[0] := 1; a.[0] := 1 in if pin then set (); print a.[0]";
    let unbounded = (r#"{"name":"l1","atMost":["Low"]}"#, r#"{"name":"l1"}"#);
    fails_for(honest, ("Low", "High"), &[unbounded]);
    fails_for(honest, ("Low", "High"), &[unbounded, ("Array Int^Low", "Array Int^l2")]);
}

#[test]
fn damage_is_an_error_with_a_reason() {
    let (source, certificate) = ("main = print [1]", certify("main = print [1]", &[]));
    let deep = Vec::from_iter(
        ["List Int^Low".to_owned()]
            .into_iter()
            .chain((0..100_000).map(|it| format!("List #{it}^Low"))),
    );
    let shared = Vec::from_iter(
        ["List Int^Low".to_owned()]
            .into_iter()
            .chain((0..200).map(|it| format!("Pair #{it}^Low #{it}^Low"))),
    );
    let with = |types: Vec<String>| {
        written_by_hand(
            json!([{"name": "main", "bindings": [{"type": format!("#{}^Low", types.len() - 1)}], "types": types}]),
        )
    };
    let damaged = [
        String::new(),
        source.to_owned(),
        format!("{{\"a\":{}", "[".repeat(100_000)),
        certificate[..certificate.len() / 2].to_owned(),
        certificate.replace(": 2,", ": 3,"),
        certificate.replace("main", "other\\u001b"),
        certificate.replace("Int^Low", "#0^Low"),
        with(deep),
        with(shared),
    ];
    let reasons =
        damaged.map(|it| verify(source, &it)).map(|it| format!("{} {}", it.status, it.stderr));
    expect![[r#"
        1 error: the certificate does not hold: it is empty
        1 error: the certificate does not hold: it is no certificate; name the program first, and then its certificate
        1 error: the certificate does not hold: it is malformed: EOF while parsing a list at line 1 column 100005
        1 error: the certificate does not hold: it is malformed: EOF while parsing an object at line 3 column 74
        1 error: the certificate does not hold: it has version 3, and this sfun reads versions 1 to 2
        1 error: main.sfun:1:1: the certificate does not hold: it is for another program, or another version of this one, without `main` here
        1 error: main.sfun:1:1: the certificate does not hold: what it says here is no level or type that is in scope; unless it was altered, it is for another program, or another version of this one
        1 error: main.sfun:1:1: the certificate does not hold: what it says here is no level or type that is in scope; unless it was altered, it is for another program, or another version of this one
        1 error: main.sfun:1:8: the certificate does not hold: the types here do not fit; unless it was altered, it is for another program, or another version of this one
    "#]].assert_eq(&reasons.concat());
    assert_eq!(sfun(&["verify", "-", "no-such-file"], source).status, 2);
    assert_eq!(sfun(&["verify", "-", "-"], source).status, 2);
}

#[test]
fn large_programs_are_certified() {
    let doubling = format!("same x = x\nmain = {}1", "same ".repeat(60));
    let chain = format!(
        "f0 x = x\n{}",
        String::from_iter((0..5_000).map(|it| format!("f{} x = f{it} x + 1\n", it + 1)))
    );
    let locals =
        format!(
            "f n =\n{}n",
            String::from_iter((0..3_000).map(|it| format!(
                "var x{it} = 0 in while x{it} < n do x{it} := x{it} + 1 done;\n"
            )))
        );
    let nested = format!("f n = {}n{}", "[fn _ => ".repeat(900), "]".repeat(900));
    for source in [doubling, chain, locals, nested] {
        certify(&source, &[]);
    }
}

#[test]
fn the_verifier_does_not_depend_on_inference_or_the_solver() {
    let tree = std::process::Command::new(env!("CARGO"))
        .args(["tree", "--offline", "--package", "sfun-certificate", "--edges", "normal"])
        .output()
        .unwrap();
    let tree = String::from_utf8(tree.stdout).unwrap();
    assert!(
        tree.contains("sfun-hir")
            && !["sfun-infer", "sfun-lattice", " ena "].iter().any(|it| tree.contains(it)),
        "{tree}"
    );
}

#[test]
fn one_that_is_another_programs_is_said_to_be() {
    let certificate = certify("rate = 1\nmain = print rate", &[]);
    for other in
        ["rate = [True]\nmain = print rate", "rate = (1, 2)\nstart = print rate", "rate = 1"]
    {
        let output = verify(other, &certificate);
        assert!(
            output.status == 1 && output.stderr.contains("for another program"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn every_example_of_several_modules_is_certified() {
    let all = files(&root().join("fixtures/examples"), "sfun");
    let modules =
        Vec::from_iter(all.iter().filter(|it| read_to_string(it).unwrap().contains("import ")));
    assert!(!modules.is_empty());
    for path in modules {
        let output = sfun(&["certify", path.to_str().unwrap()], "");
        assert_eq!((output.status, &*output.stderr), (0, ""), "{}", path.display());
    }
}
