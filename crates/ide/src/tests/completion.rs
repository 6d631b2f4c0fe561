use expect_test::{Expect, expect};

use super::fixture::Fixture;

/// The best few at each cursor.
fn check(marked: &str, expected: Expect) {
    let fixture = Fixture::new(marked);
    expected.assert_eq(&fixture.each(|file, offset| {
        let modules = || vec!["Store.Vault".into(), "Store.Entry".into(), "Policy".into()];
        let Some(found) = fixture.analyzer.completions(file, offset, &modules) else {
            return "nothing".to_owned();
        };
        let items = found
            .items
            .into_iter()
            .take(6)
            .map(|it| it.detail.map_or(it.label.clone(), |ty| format!("{} :: {ty}", it.label)));
        format!(
            "{:?}: {}",
            &fixture.analyzer.text(file)[found.range],
            items.collect::<Vec<_>>().join("; ")
        )
    }));
}

#[test]
fn names_in_sight_come_nearest_first_with_their_schemes() {
    check(
        "total = protect 1 High\ntwice x = x + x\ntotal = 2\n\
         f tally = let top = tally + 1 in (let tucked = 0 in tucked) + t$\ntoo = 3\n\
         g (Some inner) = match inner with | (index, _) => ind$ex | _ => in$\nh = tw$ + fl$tr",
        expect![[r#"
            "t": top :: Int^l; tally :: Int^l; total :: Int^Low; twice :: Int^l -> Int^l; tl :: (List a^m)^l -> (List a^m)^l; take :: Int^l -> (List a^m)^l -> (List a^m)^l
            "ind": index :: a^Low; find :: (a^m -[l + n]-> Bool^l)^l -> (List a^m)^l -[n]-> (Option a^m)^l
            "in": in; inner :: (a^Low, b^Low); print :: Deep a <= Low => a^Low -[Low]-> a^Low; codePoints :: String^l -> (List Int^l)^l; fromCodePoints :: (List Int^l)^l -> String^l; contains :: String^l -> String^l -> Bool^l
            "tw": twice :: Int^l -> Int^l; startsWith :: String^l -> String^l -> Bool^l; toLower :: String^l -> String^l
            "fl": flip :: (a^m -[l + n]-> (b^q -[l + n + p]-> c^r)^p)^l -> b^q -> a^m -[n]-> c^(l + p + r); False; filter :: (a^m -[l + n]-> Bool^l)^l -> (List a^m)^l -[n]-> (List a^m)^l; foldl :: (a^(l + m + n) -[l + p + q]-> (b^r -[l + n + p + q]-> a^m)^n)^l -> a^m -> (List b^r)^q -[p]-> a^(l + m + n + q); foldr :: (a^m -[l + n + p]-> (b^(l + q + r) -[l + n + p + q]-> b^r)^q)^l -> b^r -> (List a^m)^p -[n]-> b^(l + p + q + r); withDefault :: a^l -> (Option a^l)^l -> a^l
        "#]],
    );
}

#[test]
fn half_typed_code_has_them_too() {
    check(
        "f first = let second = 1 in if $\ng = max (1 + $\nh x = if x t$\nfun even n = od$\nand odd n = True\nk y =\n  $\nim$",
        expect![[r#"
            "": second :: Int^Low; first :: a^Low; if; let; var; match
            "": if; let; var; match; while; fn
            "t": then; tl :: (List a^m)^l -> (List a^m)^l; take :: Int^l -> (List a^m)^l -> (List a^m)^l; toArray :: m <= l => a^l -> (List a^l)^m -> (Array a^l)^m; toList :: (Array a^m)^l -> (List a^(l + m))^l; toLower :: String^l -> String^l
            "od": odd :: a^l -> Bool^Low; codePoints :: String^l -> (List Int^l)^l; fromCodePoints :: (List Int^l)^l -> String^l; foldl :: (a^(l + m + n) -[l + p + q]-> (b^r -[l + n + p + q]-> a^m)^n)^l -> a^m -> (List b^r)^q -[p]-> a^(l + m + n + q); foldr :: (a^m -[l + n + p]-> (b^(l + q + r) -[l + n + p + q]-> b^r)^q)^l -> b^r -> (List a^m)^p -[n]-> b^(l + p + q + r); product :: (List Int^l)^l -> Int^l
            "": y :: a^l; if; let; var; match; while
            "im": import
        "#]],
    );
}

#[test]
fn types_levels_and_patterns_have_their_own() {
    check(
        "lattice Open < Shut\ntype Light = Red | Green\nkey :: L$\npin :: Int^$\npost :: Int -[O$]-> Unit\n\
         x = protect 1 $\nf c = match c with | Red => 1 | $\ng = let n :: In$ = 1 in n",
        expect![[r#"
            "L": List; Light; Bool; Result; Prelude
            "": Open; Shut
            "O": Open
            "": Open; Shut
            "": Green :: Light^Open; Red :: Light^Open; Error :: a^l -> Result b^Open a^l; None :: Option a^Open; Ok :: a^l -> Result a^l b^Open; Ref :: (Array a^m)^l -> (Ref a^m)^l
            "In": Int; String; Option
        "#]],
    );
}

#[test]
fn fields_are_those_of_the_type_if_that_is_known() {
    check(
        "type User = { name :: String, pin :: Int^High }\ntype Lot = { title :: String }\n\
         ada = { name = \"Ada\", pin = 1 }\na = ada.$\nb thing = thing.$\nc = { name = \"\", $ }\n\
         d = { ada with $ }\ne { ti$ } = 1\nf = { title = ad$ }",
        expect![[r#"
            "": name :: String; pin :: Int^High
            "": title :: String; name :: String; pin :: Int^High
            "": pin :: Int^High
            "": name :: String; pin :: Int^High
            "ti": title :: String
            "ad": ada :: User^Low; andThen :: (a^m -[l + n]-> (Option b^q)^p)^l -> (Option a^m)^l -[n]-> (Option b^q)^(l + p); andThenResult :: (a^m -[l + n]-> (Result b^q c^r)^p)^l -> (Result a^m c^r)^l -[n]-> (Result b^q c^r)^(l + p); append :: (List a^m)^l -> (List a^m)^l -> (List a^m)^l
        "#]],
    );
}

#[test]
fn modules_offer_what_they_declare() {
    check(
        "//- Bank\ntype Account = Open | Closed\nrate = 2\nreserve = protect 1 High\n\
         //- Main\nimport Bank (rate, $)\nimport St$\nimport Store.$\nimport Bank (Account)\n\
         a = Bank.$\nb :: Bank.$\nc = Clo$\nd = Ba$\ne x = match x with | Bank.$",
        expect![[r#"
            "": Account; Closed :: Account^Low; Open :: Account^Low; reserve :: Int^High
            "St": Store.Vault; Store.Entry
            "": Vault; Entry
            "": Closed :: Account^Low; Open :: Account^Low; rate :: Int^Low; reserve :: Int^High
            "": Account
            "Clo": Closed :: Account^Low
            "Ba": Bank
            "": Closed :: Account^Low; Open :: Account^Low
        "#]],
    );
}

#[test]
fn there_is_nothing_in_comments_literals_and_new_names() {
    check(
        "a = 1 -- pri$\nb = \"pri$\"\nc = 1$\nd pri$ = let pri$ = 1 in fn pri$ => 1\ntype Pr$ = X",
        expect![[r#"
            nothing
            nothing
            nothing
            nothing
            nothing
            nothing
            nothing
        "#]],
    );
}

#[test]
fn a_long_list_is_cut_but_keeps_the_best() {
    let many: String = (0..500).map(|n| format!("a_b{n} = 1\n")).collect();
    let fixture = Fixture::new(&format!("abc = 1\n{many}x = ab$"));
    let (file, offset) = fixture.cursors[0];
    let found = fixture.analyzer.completions(file, offset, &Vec::new).unwrap();
    assert_eq!((found.items.len(), &*found.items[0].label, found.is_complete), (60, "abc", false));
}

#[test]
fn signature_help_marks_the_parameter() {
    let fixture = Fixture::new(
        "post :: Int^Low -> (Int^l -> Int^l) -[Low]-> Unit\na = post $\nb = post 1 $\nc = post (max 1 $) identity\n\
         d = post (1 + $\ne = post 1 identity $\nf = pos$\ng = post 1 (fn x => $)\nh = Some $",
    );
    expect![[r#"
        post :: Int^Low -> (Int^l -> Int^l)^Low -[Low]-> Unit at Int^Low
        post :: Int^Low -> (Int^l -> Int^l)^Low -[Low]-> Unit at (Int^l -> Int^l)^Low
        max :: Int^l -> Int^l -> Int^l at Int^l
        post :: Int^Low -> (Int^l -> Int^l)^Low -[Low]-> Unit at Int^Low
        nothing
        nothing
        nothing
        Some :: a^l -> Option a^l at a^l
    "#]]
    .assert_eq(&fixture.each(|file, offset| match fixture.analyzer.signature_help(file, offset) {
        Some(help) => {
            format!("{} at {}", help.label, &help.label[help.parameters[help.active].clone()])
        }
        None => "nothing".to_owned(),
    }));
}

#[test]
fn a_split_and_a_claim_have_their_names() {
    check(
        "a :: Array Int^(cell => if cel$ < 2 then Hi$ else Low)\nf n = assert (forall kappa. kap$ > n)\ng n = while n > 0 invar$",
        expect![[r#"
            "cel": cell
            "Hi": High
            "kap": kappa :: Int^Low
            "invar": invariant
        "#]],
    );
}
