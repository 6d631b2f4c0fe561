use expect_test::expect;

use super::fixture::Fixture;
use crate::{Calls, Location};

const BANK: &str = "\
//- Bank
lattice Open < Shut
type Account = { owner :: String, kind :: Kind }
and Kind = Current | Saving
rate :: Int^Open
rate = 2
fee account = match account.kind with | Current => rate | Saving => max rate 1
";

#[test]
fn definitions() {
    let fixture = Fixture::new(&format!(
        "{BANK}//- Main\nimport $Bank ($rate, Account)\nkey :: $Account -> Bank.$Kind^$Shut\n\
         a = [$rate, $Bank.$fee, Bank.$Saving, $map, $Some, $print, $missing]\n\
         b x = let x = $x in $x.$owner\nfun c {{ $owner }} = $d $owner\nand d y = (1 + $y\nsame :: a -> $a"
    ));
    expect![[r#"
        Bank:1 , after ""
        Bank:5 rate, after ""
        Bank:2 Account, after "type "
        Bank:3 Kind, after "and "
        Bank:1 Shut, after "lattice Open < "
        Bank:5 rate, after ""
        Bank:1 , after ""
        Bank:6 fee, after ""
        Bank:3 Saving, after "and Kind = Current | "
        Prelude map, after "fun "
        Prelude Some, after "type Option a = None | "
        nothing
        nothing
        Main:4 x, after "b "
        Main:4 x, after "b x = let "
        Bank:2 owner, after "type Account = { "
        Bank:2 owner, after "type Account = { "
        Main:6 d, after "and "
        Main:5 owner, after "fun c { "
        Main:6 y, after "and d "
        Main:7 a, after "same :: "
    "#]]
    .assert_eq(&fixture.each(|file, offset| {
        fixture.analyzer.definition(file, offset).map_or("nothing".to_owned(), |it| {
            let before =
                fixture.analyzer.text(it.file)[..it.range.start().into()].rsplit('\n').next();
            format!("{}, after {:?}", fixture.show(it), before.unwrap())
        })
    }));
}

#[test]
fn type_definitions() {
    let fixture = Fixture::new(&format!(
        "{BANK}//- Main\nimport Bank\n$a account = Some account.$kind\nb = Bank.$fee\n$c = 1\nd = $[Bank.Saving]"
    ));
    expect![[r#"
        ["Bank:2 Account", "Prelude Option", "Bank:3 Kind"]
        ["Bank:3 Kind"]
        ["Bank:2 Account"]
        []
        ["Bank:3 Kind"]
    "#]]
    .assert_eq(&fixture.each(|file, offset| {
        let found = fixture.analyzer.type_definitions(file, offset);
        format!("{:?}", Vec::from_iter(found.into_iter().map(|it| fixture.show(it))))
    }));
}

#[test]
fn references() {
    let fixture = Fixture::new(&format!(
        "{BANK}//- Main\nimport Bank (rate)\na = $rate + Bank.rate + (let rate = 1 in rate)\n\
         b = var $n = 0 in n := n + 1\nc owner = {{ owner, $kind = Bank.Current }}\nd = protect 1 $Open\nrate = 3"
    ));
    expect![[r#"
        Bank:4 rate (Declaration), Bank:5 rate (Declaration), Bank:6 rate (Use), Bank:6 rate (Use), Main:1 rate (Use), Main:2 rate (Use), Main:2 rate (Use)
        Main:3 n (Declaration), Main:3 n (Write), Main:3 n (Use)
        Bank:2 kind (Declaration), Bank:6 kind (Use), Main:4 kind (Use)
        Bank:1 Open (Declaration), Bank:4 Open (Use), Main:5 Open (Use)
    "#]].assert_eq(&fixture.each(|file, offset| {
        let found = fixture.analyzer.references(&fixture.files, file, offset).into_iter();
        found
            .map(|(at, role)| format!("{} ({role:?})", fixture.show(at)))
            .collect::<Vec<_>>()
            .join(", ")
    }));
}

#[test]
fn calls() {
    let fixture = Fixture::new(&format!(
        "{BANK}//- Main\nimport Bank\nfun $total accounts = sum (map Bank.$fee accounts) + Bank.rate + again accounts\n\
         and again accounts = Bank.fee (hd accounts) + Bank.fee (hd accounts) + total []"
    ));
    let listed =
        |calls: Vec<Calls>| {
            Vec::from_iter(calls.iter().map(|(other, ranges)| {
                format!("{} x{}", fixture.show(other.location), ranges.len())
            }))
        };
    expect![[r#"
        ["Main:3 again x1"] -> total -> ["Prelude sum x1", "Prelude map x1", "Bank:6 fee x1", "Main:3 again x1"]
        ["Main:2 total x1", "Main:3 again x2"] -> fee -> ["Prelude max x1"]
    "#]].assert_eq(&fixture.each(|file, offset| {
        let analyzer = &fixture.analyzer;
        let own = analyzer.callable(file, offset).unwrap().name;
        format!(
            "{:?} -> {own} -> {:?}",
            listed(analyzer.callers(&fixture.files, file, offset)),
            listed(analyzer.callees(file, offset))
        )
    }));
}

#[test]
fn selections() {
    let fixture = Fixture::new("a = 1\nb x = max (x$ + 1) 2");
    expect![[r#"
        ["x", "x + 1", "(x + 1)", "max (x + 1) 2", "b x = max (x + 1) 2", "a = 1\nb x = max (x + 1) 2"]
    "#]].assert_eq(&fixture.each(|file, offset| {
        let ranges = fixture.analyzer.selections(file, offset).into_iter();
        format!("{:?}", Vec::from_iter(ranges.map(|range| fixture.text(Location { file, range }))))
    }));
}
