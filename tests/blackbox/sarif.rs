//! `sfun check --format sarif`.

use serde_json::{Value, json};
use serde_sarif::sarif::Sarif;

use crate::support::{check, items, project, root, sfun_in};

/// The types are generated from the standard's schema. They refuse a missing or ill-typed
/// property, and drop one that the schema does not have.
fn valid(text: &str) -> Value {
    let log: Value = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_value(serde_json::from_str::<Sarif>(text).unwrap()).unwrap(), log);
    assert_eq!(log["version"], "2.1.0");
    log
}

#[test]
fn every_kind_of_diagnostic_is_valid() {
    let found = sfun_in(&root(), &["check", "--format", "sarif", "fixtures"]);
    let run = &valid(&found.stdout)["runs"][0];
    assert!(found.status == 1 && items(&run["results"]).len() > 200);
    for result in items(&run["results"]) {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
    }
}

#[test]
fn a_trace_is_a_code_flow_and_a_path_a_uri() {
    let source = "é = protect 1 High\nmain = print é";
    let folder = project(&[("my files/a#1.sfun", source)]);
    let log = valid(&sfun_in(folder.path(), &["check", "--format", "sarif", "."]).stdout);
    let result = &log["runs"][0]["results"][0];
    let region = json!({"startLine": 2, "startColumn": 14, "endLine": 2, "endColumn": 15});
    let place = json!({"artifactLocation": {"uri": "my%20files/a%231.sfun"}, "region": region});
    assert_eq!(result["locations"], json!([{"physicalLocation": place}]));
    let steps = items(&result["codeFlows"][0]["threadFlows"][0]["locations"]).iter();
    let told: Vec<&Value> = steps.map(|it| &it["location"]["message"]["text"]).collect();
    assert_eq!(
        told,
        Vec::from_iter(items(&check(source)[0]["trace"]).iter().map(|it| &it["message"]))
    );
}
