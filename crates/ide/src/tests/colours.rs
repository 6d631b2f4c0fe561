use expect_test::expect;

use super::fixture::Fixture;
use crate::{Location, Shade};

const SOURCE: &str = "\
lattice Open < Left < Both, Open < Right < Both
type Card = { holder :: String, pin :: Int^Left }
right :: Int^Right
card = { holder = \"Ida\", pin = 1 }
peek () = right
same x = x
main =
  let both = same card.pin + peek () in
  let items = [right] in
  let typed :: Int^Both = both in
  var note = both in
  note := 0;
  print note;
  note := right;
  (card.holder, (typed, items))";

#[test]
fn each_name_has_the_shade_of_its_level() {
    let fixture = Fixture::new(SOURCE);
    let (file, mut text) = (fixture.files[0], SOURCE.to_owned());
    for token in fixture.analyzer.tokens(file, fixture.whole(file)).into_iter().rev() {
        let Some(shade) = token.shade else { continue };
        let shade =
            if let Shade::Middle(number) = shade { number.to_string() } else { "T".to_owned() };
        text.insert_str(
            token.range.end().into(),
            &if token.only_holds { format!("‹({shade})›") } else { format!("‹{shade}›") },
        );
    }
    expect![[r#"
        lattice Open < Left‹0› < Both‹T›, Open < Right‹1› < Both‹T›
        type Card = { holder :: String, pin :: Int^Left‹0› }
        right‹1› :: Int^Right‹1›
        card‹(0)› = { holder = "Ida", pin = 1 }
        peek‹(1)› () = right‹1›
        same x = x
        main‹(T)› =
          let both‹T› = same‹(0)› card‹(0)›.pin‹0› + peek‹(1)› () in
          let items‹(1)› = [right‹1›] in
          let typed‹T› :: Int^Both‹T› = both‹T› in
          var note‹T› = both‹T› in
          note := 0;
          print note;
          note‹1› := right‹1›;
          (card‹(0)›.holder, (typed‹T›, items‹(1)›))"#]]
    .assert_eq(&text);
}

#[test]
fn hints_give_the_levels_that_no_type_says() {
    let fixture = Fixture::new(SOURCE);
    let (file, mut text) = (fixture.files[0], SOURCE.to_owned());
    for hint in fixture.analyzer.hints(file, fixture.whole(file)).into_iter().rev() {
        text.insert_str(hint.offset.into(), &format!("‹{}›", hint.label));
    }
    expect![[r#"
        lattice Open < Left < Both, Open < Right < Both
        type Card = { holder :: String, pin :: Int^Left }
        right :: Int^Right
        card = { holder = "Ida", pin = 1 }
        peek () = right
        same x = x
        main‹ (holds Both)› =
          let both‹^Both› = same card.pin + peek () in
          let items‹ (holds Right)› = [right] in
          let typed :: Int^Both = both in
          var note‹^Both› = both in
          note := 0;
          print note;
          note‹^Right› := right;
          (card.holder, (typed, items))"#]]
    .assert_eq(&text);
}

#[test]
fn each_token_has_a_kind_even_in_half_typed_code() {
    let fixture = Fixture::new(
        "type T a = K a -- note\nvar n = 0\nf x = n := Prelude.max (K \"s\") unknown + (x +",
    );
    let file = fixture.files[0];
    let shown = fixture.analyzer.tokens(file, fixture.whole(file)).into_iter().map(|it| {
        let marks = [(it.is_declaration, " declared"), (it.is_mutable, " mutable")]
            .map(|it| if it.0 { it.1 } else { "" });
        format!(
            "{} {:?}{}\n",
            fixture.text(Location { file, range: it.range }),
            it.kind,
            marks.concat()
        )
    });
    expect![[r#"
        type Keyword
        T Type declared
        a TypeVariable declared
        K Constructor declared
        a TypeVariable
        -- note Comment
        var Keyword
        n Value declared mutable
        0 Number
        f Value declared
        x Parameter declared
        n Value mutable
        Prelude Module
        max Function
        K Constructor
        "s" Text
        x Parameter
    "#]]
    .assert_eq(&shown.collect::<String>());
}
