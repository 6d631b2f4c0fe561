//! Pointing out the edit that a leak has appeared with.

use serde_json::{Value, json};

use super::URI;
use super::client::{Client, change, modern, range};
use crate::support::{items, text};

const DOOR: &str = "\
pin :: Int^High
tries :: Int^Low
opens guess = declassify (guess == pin) Low
other = 1
main = print (opens tries)
";

/// For each diagnostic that has one.
fn edits_named(found: &[Value]) -> Vec<Value> {
    let notes = found
        .iter()
        .filter(|it| it["relatedInformation"].is_array())
        .flat_map(|it| items(&it["relatedInformation"]));
    notes
        .filter(|it| text(&it["message"]).contains("this edit"))
        .map(|it| it["location"]["range"].clone())
        .collect()
}

#[test]
fn an_edit_on_the_way_of_a_new_leak_is_named_for_as_long_as_that_lasts() {
    let mut client = Client::start(modern());
    client.open(URI, DOOR);
    client.edit(URI, 2, range((2, 6), (2, 11)), "guess ");
    assert_eq!(client.edit(URI, 3, range((1, 13), (1, 16)), "High").len(), 0);
    // On the way there, an error hides the leak.
    assert!(edits_named(&client.edit(URI, 4, range((4, 14), (4, 19)), "abs (")).is_empty());
    let found = client.edit(URI, 5, range((4, 17), (4, 19)), "");
    assert_eq!(edits_named(&found), [range((4, 14), (4, 17))]);
    client.edit(URI, 6, range((0, 0), (0, 0)), "(");
    assert_eq!(
        edits_named(&client.edit(URI, 7, range((0, 0), (0, 1)), "\n")),
        [range((5, 14), (5, 17))]
    );
    let view = client.ask("sfun/leak", json!({"uri": URI, "range": range((5, 14), (5, 14))}));
    assert_eq!(view["candidates"][0]["location"]["range"], range((5, 14), (5, 17)));
    client.finish();
}

#[test]
fn a_deleted_declassify_is_named_by_its_operand_even_if_the_whole_text_is_sent() {
    let mut client = Client::start(modern());
    client.open(URI, DOOR);
    client.send(&change(URI, 2, json!([{"text": DOOR.replace("declassify ", "")}])));
    client.diagnostics(URI, 2);
    client.send(&change(
        URI,
        3,
        json!([{"text": DOOR.replace("declassify ", "").replace(") Low", ")")}]),
    ));
    assert_eq!(edits_named(&client.diagnostics(URI, 3)), [range((2, 15), (2, 27))]);
    client.finish();
}

#[test]
fn no_edit_is_named_for_a_leak_that_was_there_before() {
    let mut client = Client::start(modern());
    assert_eq!(client.open(URI, &DOOR.replace("declassify", "protect")).len(), 1);
    let found = client.edit(URI, 2, range((2, 29), (2, 31)), "!=");
    assert_eq!((found.len(), edits_named(&found).len()), (1, 0));
    client.finish();
}

#[test]
fn the_place_that_enables_a_permission_is_related_to_its_leak() {
    let mut client = Client::start(modern());
    let source = "permission p\npin :: Int^High\nclass A grants p {\n  method m () :: Int = if enabled p then pin else 0\n  \
        method n () :: Int = enable p in self.m ()\n}\nmain = print ((new A).n ())";
    let found = client.open(URI, source);
    let last = items(&found[0]["relatedInformation"]).last().unwrap();
    assert_eq!(
        (text(&last["message"]), &last["location"]["range"]),
        ("`p` is enabled here", &range((4, 23), (4, 31)))
    );
    client.finish();
}

#[test]
fn an_edit_keeps_its_extent_and_is_not_mistaken_for_one_beside_the_way() {
    let mut client = Client::start(modern());
    client.open(URI, "pin :: Int^High\nmain = print (0)\n");
    client.edit(URI, 2, range((1, 14), (1, 15)), "pin + q");
    client.edit(URI, 3, range((1, 14), (1, 21)), "pin + q");
    assert_eq!(
        edits_named(&client.edit(URI, 4, range((0, 0), (0, 0)), "q = 1\n")),
        [range((2, 14), (2, 21))]
    );
    assert_eq!(
        edits_named(&client.edit(URI, 5, range((2, 14), (2, 14)), "1 + ")),
        [range((2, 18), (2, 25))]
    );
    client.finish();
}

#[test]
fn in_a_file_that_is_typed_or_pasted_in_one_go_the_last_change_is_named_after_the_source() {
    let source = "pin = protect 1 High\ncopy = pin\nmain = print copy";
    let mut client = Client::start(modern());
    client.open(URI, "");
    let (mut found, mut at) = (Vec::new(), (0, 0));
    for (key, version) in source.chars().zip(2..) {
        found = client.edit(URI, version, range(at, at), &key.to_string());
        at = if key == '\n' { (at.0 + 1, 0) } else { (at.0, at.1 + 1) };
    }
    assert_eq!(edits_named(&found), [range((2, 13), (2, 17))]);
    let notes = items(&found[0]["relatedInformation"]);
    assert_eq!(notes[0]["message"], "High comes from here");
    assert!(text(&notes[1]["message"]).contains("this edit"));

    client.edit(URI, 100, range((0, 0), at), "");
    let pasted = client.edit(URI, 101, range((0, 0), (0, 0)), source);
    assert_eq!(edits_named(&pasted), [range((2, 7), (2, 17))]);
    client.finish();
}
