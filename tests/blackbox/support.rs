//! Runs the binary, and reads its JSON.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sfun"));
    command.args(arguments).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub(crate) fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Output {
    let mut child = command.spawn().unwrap();
    // The binary may stop reading early, as for input that is too large.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    Output {
        status: output.status.code().expect("no signal ends sfun"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

pub(crate) fn sfun(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    finish(&mut command(arguments), input)
}

pub(crate) fn sfun_in(folder: &Path, arguments: &[&str]) -> Output {
    finish(command(arguments).current_dir(folder), "")
}

/// The diagnostics of a program. The exit status must agree with them.
pub(crate) fn check(source: impl AsRef<[u8]>) -> Vec<Value> {
    let output = sfun(&["check", "--format", "json", "-"], source);
    let found =
        items(&serde_json::from_str::<Value>(&output.stdout).unwrap()["diagnostics"]).to_vec();
    let has_errors = found.iter().any(|it| it["severity"] == "error");
    assert_eq!((output.status, &*output.stderr), (i32::from(has_errors), ""));
    found
}

pub(crate) fn codes(source: impl AsRef<[u8]>) -> Vec<String> {
    check(source).iter().map(|it| text(&it["code"]).to_owned()).collect()
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}

pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not an array"))
}

/// The bytes that a JSON location names, in a source with LF line endings.
pub(crate) fn span(source: &str, location: &Value) -> Range<usize> {
    let offset = |point: &Value| {
        let [line, column] =
            ["line", "column"].map(|key| point[key].as_u64().unwrap() as usize - 1);
        let start: usize = source.split_inclusive('\n').take(line).map(str::len).sum();
        start + source[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    offset(&location["start"])..offset(&location["end"])
}

pub(crate) fn apply(source: &str, fix: &Value) -> String {
    let mut fixed = source.to_owned();
    for edit in items(&fix["edits"]).iter().rev() {
        fixed.replace_range(span(source, &edit["location"]), text(&edit["text"]));
    }
    fixed
}

/// Every file under `folder` with this extension, in order.
pub(crate) fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = ignore::WalkBuilder::new(folder).sort_by_file_name(Ord::cmp).build();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let found: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    assert!(!found.is_empty(), "nothing in {}", folder.display());
    found
}

/// A new folder with these files. It is the top of a repository, so no import leaves it.
pub(crate) fn project(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join(".git")).unwrap();
    files.iter().for_each(|(name, text)| write(&folder.path().join(name), text));
    folder
}

pub(crate) fn write(path: &Path, text: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}
