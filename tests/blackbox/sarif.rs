//! `sfun check --format sarif`.

use serde_json::{Value, json};
use serde_sarif::sarif::Sarif;

use crate::support::{check, items, project, root, sfun, sfun_in, text};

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
        assert!(
            text(&rule["fullDescription"]["text"])
                .starts_with(text(&rule["shortDescription"]["text"]))
        );
    }
}

#[test]
fn a_trace_is_a_code_flow_and_a_path_a_uri() {
    let source = "é = protect 1 High\nmain = print é";
    let folder = project(&[("my files/a#1.sfun", source)]);
    let log = valid(&sfun_in(folder.path(), &["check", "--format", "sarif", "."]).stdout);
    let result = &log["runs"][0]["results"][0];
    let region = json!({"startLine": 2, "startColumn": 14, "endLine": 2, "endColumn": 15});
    let place = json!({"artifactLocation": {"uri": "my%20files/a%231.sfun", "uriBaseId": "SRCROOT"}, "region": region});
    assert_eq!(result["locations"], json!([{"physicalLocation": place}]));
    let steps = items(&result["codeFlows"][0]["threadFlows"][0]["locations"]).iter();
    let told: Vec<&Value> = steps.map(|it| &it["location"]["message"]["text"]).collect();
    assert_eq!(
        told,
        Vec::from_iter(items(&check(source)[0]["trace"]).iter().map(|it| &it["message"]))
    );
}

const LEAK: &str = "pin = protect 1 High\nmain = (print pin, print pin)\n";

#[test]
fn the_log_holds_each_text_that_is_no_file() {
    let source = "main = each print (take (protect 1 High) [1])";
    let log = valid(&sfun(&["check", "--format", "sarif", "-"], source).stdout);
    let run = &log["runs"][0];
    let steps = items(&run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"]).iter();
    let texts = Vec::from_iter(steps.map(|step| {
        let place = &step["location"]["physicalLocation"]["artifactLocation"];
        let artifact = &run["artifacts"][place["index"].as_u64().unwrap() as usize];
        assert_eq!(&artifact["location"], place);
        text(&artifact["contents"]["text"])
    }));
    assert!(texts.contains(&source) && texts.iter().any(|it| it.contains("type Option a")));
}

#[cfg(unix)]
#[test]
fn a_path_is_normal_and_has_its_base() {
    let folder =
        project(&[("here/a.sfun", LEAK), ("there/inner/x.txt", ""), ("there/a.sfun", LEAK)]);
    let real = folder.path().canonicalize().unwrap();
    std::os::unix::fs::symlink("../there/inner", real.join("here/link")).unwrap();
    let place = |path: &str| {
        let log = valid(&sfun_in(&real.join("here"), &["check", "--format", "sarif", path]).stdout);
        let base = &log["runs"][0]["originalUriBaseIds"]["SRCROOT"]["uri"];
        assert_eq!(text(base), format!("file://{}/here/", real.display()));
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"].clone()
    };
    let inside = json!({"uri": "a.sfun", "uriBaseId": "SRCROOT"});
    let outside = json!({"uri": format!("file://{}/there/a.sfun", real.display())});
    let paths = ["././a.sfun", "../here/a.sfun", "../there/a.sfun", "link/../a.sfun"];
    assert_eq!(paths.map(place), [&inside, &inside, &outside, &outside].map(Value::clone));
}

#[test]
fn fingerprints_tell_results_apart_and_outlast_other_edits() {
    let prints = |source: &str| {
        let log = valid(&sfun(&["check", "--format", "sarif", "-"], source).stdout);
        Vec::from_iter(
            items(&log["runs"][0]["results"]).iter().map(|it| it["partialFingerprints"].clone()),
        )
    };
    let before = prints(LEAK);
    assert!(before.len() == 2 && before[0] != before[1]);
    let after = prints(&LEAK.replace("main = (", "\nearly = print pin\nmain =\n  ( "));
    assert_eq!(after[1..], before);
}

#[test]
fn a_run_that_failed_says_why() {
    let log =
        valid(&sfun_in(project(&[]).path(), &["check", "--format", "sarif", "lost.sfun"]).stdout);
    let invocation = &log["runs"][0]["invocations"][0];
    assert_eq!(invocation["executionSuccessful"], false);
    let reason = text(&invocation["toolExecutionNotifications"][0]["message"]["text"]);
    assert!(reason.starts_with("cannot read lost.sfun"), "{reason}");
}
