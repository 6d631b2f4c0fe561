//! The members of a join are names like any other.

use expect_test::expect;

use super::fixture::Fixture;

#[test]
fn members_are_renamed() {
    let renamed = |marked: &str, name: &str| {
        let fixture = Fixture::new(marked);
        fixture.each(|file, offset| {
            fixture.apply(&fixture.analyzer.rename(&fixture.files, file, offset, name).unwrap())
        })
    };
    let program = "lattice Open < Shut\ntype Tag t = Tag Int^t\n\
                   f :: l + Shut <= n => (Int^m -[l ⊔ m]-> Int^n)^l -> (Tag (l + Shut))^(m + l)";
    expect![[r#"
        lattice Open < Shut
        type Tag t = Tag Int^t
        f :: key + Shut <= n => (Int^m -[key ⊔ m]-> Int^n)^key -> (Tag (key + Shut))^(m + key)
    "#]]
    .assert_eq(&renamed(&program.replace("(m + l)", "(m + $l)"), "key"));
    expect![[r#"
        lattice Open < Locked
        type Tag t = Tag Int^t
        f :: l + Locked <= n => (Int^m -[l ⊔ m]-> Int^n)^l -> (Tag (l + Locked))^(m + l)
    "#]]
    .assert_eq(&renamed(&program.replace("Shut))", "$Shut))"), "Locked"));
}

#[test]
fn a_named_member_is_completed_and_explained() {
    let fixture =
        Fixture::new("f :: Int^l -> Int^(l + Me$dium)\ng :: (Int -[l + Hi$gh]-> Int) -> Int");
    expect![[r#"
        Medium: A level. It may flow to High.
        High: The top level. It may flow to no other.
    "#]]
    .assert_eq(&fixture.each(|file, offset| {
        let offered = fixture.analyzer.completions(file, offset, &Vec::new).unwrap();
        let hover = fixture.analyzer.hover(file, offset).unwrap();
        format!("{}: {}", offered.items[0].label, hover.level.unwrap())
    }));
}

#[test]
fn a_member_is_coloured_as_it_is_alone() {
    let source = "f :: Int^l -> Int^High -> Int^(l + High)";
    let fixture = Fixture::new(source);
    let file = fixture.files[0];
    let tokens = fixture.analyzer.tokens(file, fixture.whole(file));
    for name in ["l", "High"] {
        let named = tokens.iter().filter(|token| &source[token.range] == name);
        let looks = Vec::from_iter(named.map(|token| (token.kind, token.shade)));
        assert!(looks.len() == 2 && looks[0] == looks[1], "{name}: {looks:?}");
    }
}

#[test]
fn a_level_that_several_parameters_reach_is_shown_as_their_join() {
    let fixture = Fixture::new(
        "f x y = let $both = x + y in let $more = x + protect 1 Medium in (x, (y, both + more))",
    );
    expect![[r#"
        both :: Int^(l + m)
        more :: Int^(l + Medium)
    "#]]
    .assert_eq(
        &fixture.each(|file, offset| fixture.analyzer.hover(file, offset).unwrap().signature),
    );
}
