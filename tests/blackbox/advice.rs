//! What a help suggests works when it is pasted in.

use crate::support::{check, codes, text};

/// The last code that the help for the only diagnostic quotes after `mark`.
fn suggested(source: &str, mark: &str) -> String {
    let [only] = &check(source)[..] else { panic!("{:?} in {source}", codes(source)) };
    let help = text(&only["help"]);
    let (_, rest) = help.split_once(mark).unwrap_or_else(|| panic!("no {mark:?} in {help:?}"));
    rest.split('`').next().unwrap().to_owned()
}

#[test]
fn a_secret_inside_a_value_is_revealed_by_code_for_its_type() {
    for ty in [
        "List Int^High",
        "(List Int^High)^High",
        "Option Int^High",
        "(Int^High, Bool^Low)",
        "List (Option String^High)",
        "Option (Int^Low, List Int^High)",
    ] {
        for hiding in ["", "map = 1\nmapOption = 2\n"] {
            let source = |value: &str| format!("{hiding}held :: {ty}\nmain = print {value}\n");
            let code = suggested(&source("held"), "part: `");
            assert!(codes(source(&code)).is_empty(), "{code} for {ty}");
            assert!(!hiding.is_empty() || !code.contains("Prelude"), "{code}");
        }
    }
}

#[test]
fn a_value_that_is_no_list_is_not_said_to_be_one() {
    let types = "type Box a = { item :: a }\ntype Maybe a = No | Yes a\n";
    for ty in ["Array Int^High", "Box Int^High", "Maybe Int^High"] {
        let found = check(format!("{types}held :: {ty}\nmain = print held\n"));
        let help = text(&found[0]["help"]);
        assert!(
            help.contains("declassify") && !help.contains("map") && !help.contains("list"),
            "{help}"
        );
    }
}

#[test]
fn a_level_that_nobody_wrote_is_suggested_with_its_type() {
    for (value, ty) in
        [("0", "Int"), ("[0]", "List Int"), ("Some 0", "Option Int"), ("(0, 0)", "(Int, Int)")]
    {
        let source = |stated: &str| {
            format!(
                "flag :: Bool^High\nvar kept{stated} = {value}\nmain = kept := (if flag then {value} else {value})\n"
            )
        };
        let written = suggested(&source(""), "; write `");
        assert!(written.contains(ty), "{written}");
        assert!(codes(source(&format!(" :: {written}"))).is_empty(), "{written}");
    }
}

#[test]
fn a_secret_first_value_for_public_cells_is_one_error() {
    let cells = "Array Int^(i => if i < 1 then High else if i < 2 then Medium else Low)";
    for definition in [
        format!("a :: {cells}\na = array 4 pin"),
        format!("f () = let a :: {cells} = array 4 pin in a"),
    ] {
        assert_eq!(codes(format!("pin :: Int^High\n{definition}")).len(), 1, "{definition}");
    }
}

#[test]
fn a_level_is_suggested_for_the_part_that_needs_it_and_not_for_an_object_beside_that() {
    let source = "flag :: Bool^High\nclass Till { var sum :: Int = 0 }\nvar shop = (new Till, 1)\n\
                  main = shop := (new Till, if flag then 1 else 0)";
    assert_eq!(suggested(source, "; write `"), "Int^High");
}
