//! The requests that follow a secret.

use serde_json::{Value, json};

use super::URI;
use super::client::{Client, modern, range};
use crate::support::items;

fn ask(client: &mut Client, method: &str, at: (u32, u32)) -> Value {
    client.ask(method, json!({"uri": URI, "range": range(at, at)}))
}

#[test]
fn a_step_means_its_own_leak_rather_than_the_nearest() {
    let mut client = Client::start(modern());
    client.open(URI, "a = protect 1 High\nb = print (protect 2 Medium)\n\n\n\n\nc = print a\n");
    assert_eq!(ask(&mut client, "sfun/leak", (0, 6))["subject"]["range"]["start"]["line"], 6);
    assert_eq!(ask(&mut client, "sfun/leak", (2, 0))["subject"]["range"]["start"]["line"], 1);
    client.finish();
}

#[test]
fn no_leak_is_only_said_where_no_error_could_hide_one() {
    let mut client = Client::start(modern());
    client.open(URI, "main = print 1\n");
    assert_eq!(ask(&mut client, "sfun/leak", (0, 0)), Value::Null);
    client.edit(URI, 2, range((0, 13), (0, 14)), "pinn");
    let answer = ask(&mut client, "sfun/leak", (0, 0));
    assert!(
        items(&answer["ways"]).is_empty() && answer["summary"].to_string().contains("may hide")
    );
    client.finish();
}

#[test]
fn ways_that_end_alike_have_different_titles() {
    let mut client = Client::start(modern());
    client.open(
        URI,
        "pin :: Int^High\ntell n = declassify n Low\na = tell pin\nb = tell pin\n\
         c = declassify pin Low\nd = (declassify pin Low, declassify pin Low)\n",
    );
    let titles = ask(&mut client, "sfun/destinations", (0, 1))["titles"].take();
    expect_test::expect![[r#"
        [
          "it is declassified to Low, in `c`",
          "it is declassified to Low, in `d`, by way of `d` on line 6 (1 of 2)",
          "it is declassified to Low, in `d`, by way of `d` on line 6 (2 of 2)",
          "it is declassified to Low, in `tell`, by way of `a` on line 3",
          "it is declassified to Low, in `tell`, by way of `b` on line 4"
        ]"#]]
    .assert_eq(&serde_json::to_string_pretty(&titles).unwrap());
    client.finish();
}
