//! What the user can choose. A value that is missing or of the wrong type means the default.

use serde_json::Value;
use sfun_ide::{Code, Severity};

pub(crate) const SECTION: &str = "sfun";

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    pub(crate) is_flow_sensitive: bool,
    pub(crate) shows_hints: bool,
    pub(crate) shows_lenses: bool,
    pub(crate) shows_remarks: bool,
    hidden_lints: Vec<Code>,
}

impl Settings {
    /// Each of `sources` is the section itself, or all settings. The first that has a value gives
    /// it.
    pub(crate) fn read(sources: &[&Value]) -> Settings {
        let values = |path: &'static str| {
            sources.iter().filter_map(move |all| all.get(SECTION).unwrap_or(all).pointer(path))
        };
        let is_on = |path: &'static str| values(path).find_map(Value::as_bool).unwrap_or(true);
        let hidden =
            values("/lints/hidden").find_map(Value::as_array).map_or(&[][..], Vec::as_slice);
        let is_hidden = |code: &Code| {
            code.severity() == Severity::Warning && hidden.iter().any(|it| it == code.as_str())
        };
        Settings {
            is_flow_sensitive: is_on("/flowSensitive"),
            shows_hints: is_on("/inlayHints/levels"),
            shows_lenses: is_on("/codeLens/schemes"),
            shows_remarks: is_on("/dataFlow/hints"),
            hidden_lints: Code::ALL.iter().copied().filter(is_hidden).collect(),
        }
    }

    pub(crate) fn shows(&self, code: Code) -> bool {
        !self.hidden_lints.contains(&code)
    }
}
