//! One URI for each path, however a client escapes it or cases its drive letter.
//!
//! Inside the server only these canonical URIs occur. [`Spellings`] turns them back into the
//! client's own, since some clients compare URIs as text.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use rustc_hash::FxHashMap;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// All but what RFC 3986 allows in a path as it is.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b'/')
    .remove(b':')
    .remove(b'@')
    .remove(b'!')
    .remove(b'$')
    .remove(b'&')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')')
    .remove(b'*')
    .remove(b'+')
    .remove(b',')
    .remove(b';')
    .remove(b'=');

/// The fields of a message that hold a URI.
const FIELDS: [&str; 3] = ["uri", "oldUri", "newUri"];

pub(crate) fn of_path(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok().map(canonical)
}

fn canonical(mut uri: Url) -> Url {
    if uri.scheme() == "file" {
        let mut path: Vec<u8> = percent_decode_str(uri.path()).collect();
        if let [b'/', drive, b':'] | [b'/', drive, b':', b'/', ..] = &mut path[..] {
            drive.make_ascii_uppercase();
        }
        uri.set_path(&percent_encode(&path, ESCAPED).to_string());
    }
    uri
}

#[derive(Default)]
pub(crate) struct Spellings {
    /// By the canonical URI of a document or a folder, without a slash at its end.
    of_client: FxHashMap<String, String>,
}

impl Spellings {
    /// Makes each URI in the client's `message` canonical. If it `introduces` documents or folders,
    /// their spellings are used from now on.
    pub(crate) fn make_canonical(&mut self, message: &mut Value, introduces: bool) {
        for_each_uri(message, &mut |spelled| {
            let uri = String::from(canonical(Url::parse(spelled).ok()?));
            let [key, own] = [&uri, spelled].map(|it| it.trim_end_matches('/'));
            // What would be spelled so anyway takes no room, so this stays small all day.
            if introduces && self.spelling(key).as_deref().unwrap_or(key) != own {
                self.of_client.insert(key.to_owned(), own.to_owned());
            }
            Some(uri)
        });
    }

    pub(crate) fn respell(&self, message: &mut Value) {
        if !self.of_client.is_empty() {
            for_each_uri(message, &mut |uri| self.spelling(uri));
        }
    }

    /// That of the document itself, or else of the innermost folder that holds it.
    fn spelling(&self, uri: &str) -> Option<String> {
        let mut ends = [uri.len()].into_iter().chain(uri.rmatch_indices('/').map(|(at, _)| at));
        ends.find_map(|end| Some(format!("{}{}", self.of_client.get(&uri[..end])?, &uri[end..])))
    }
}

/// Replaces each URI for which `change` gives another.
fn for_each_uri(value: &mut Value, change: &mut impl FnMut(&str) -> Option<String>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| for_each_uri(item, change)),
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if FIELDS.contains(&name.as_str()) => {
                        change(uri).into_iter().for_each(|changed| *uri = changed);
                    }
                    Value::Object(edits) if name == "changes" => {
                        let by_uri = std::mem::take(edits).into_iter();
                        edits.extend(by_uri.map(|(uri, own)| (change(&uri).unwrap_or(uri), own)));
                    }
                    _ => for_each_uri(field, change),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::Spellings;

    #[test]
    fn escapes_and_the_case_of_a_drive_do_not_matter_and_come_back() {
        let mut spellings = Spellings::default();
        let mut folder = json!({"uri": "file:///c%3A/sFun%2b%2B/hw[1]/"});
        spellings.make_canonical(&mut folder, true);
        assert_eq!(folder["uri"], "file:///C:/sFun++/hw%5B1%5D/");

        let mut answer = json!({"changes": {"file:///C:/sFun++/hw%5B1%5D/a.sfun": []}, "uri": "file:///C:/sFun++/b.sfun"});
        spellings.respell(&mut answer);
        let expected = json!({"changes": {"file:///c%3A/sFun%2b%2B/hw[1]/a.sfun": []}, "uri": "file:///C:/sFun++/b.sfun"});
        assert_eq!(answer, expected);
    }
}
