//! `sfun explain`.

use sfun_ide::Code;

/// The page of the code, or without one a line for each.
pub(crate) fn explain(wanted: Option<&str>) -> String {
    if let Some(code) = Code::ALL.iter().find(|code| Some(code.as_str()) == wanted) {
        return format!("# {}\n\n{}\n", code.as_str(), code.page());
    }
    let width = Code::ALL.iter().map(|code| code.as_str().len()).max().unwrap_or(0);
    Code::ALL.iter().map(|&code| format!("{:width$}  {}\n", code.as_str(), summary(code))).collect()
}

/// The first sentence of its page.
pub(crate) fn summary(code: Code) -> String {
    description(code).split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// The first paragraph of its page, on one line.
pub(crate) fn description(code: Code) -> String {
    code.page().lines().take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}
