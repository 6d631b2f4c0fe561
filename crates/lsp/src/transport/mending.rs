//! Makes what real clients send into what tower-lsp accepts, or else into an error reply.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::lsp_types::Url;

use crate::uri::Spellings;

pub(super) enum Message {
    Request {
        request: Request,
        /// The client's process, if this is `initialize`.
        process: Option<i32>,
    },
    Response(Response),
    Exit,
    /// The reply to a message that cannot be understood.
    Refused(Value),
}

pub(super) fn decode(body: &[u8], spellings: &mut Spellings) -> Message {
    let mended = || serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body)));
    let Ok(mut message) = serde_json::from_slice::<Value>(body).or_else(|_| mended()) else {
        return refuse(&Value::Null, Error::parse_error());
    };
    let id = message.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    let invalid = || refuse(id.as_ref().unwrap_or(&Value::Null), Error::invalid_request());
    let Some(method) = message["method"].as_str().map(str::to_owned) else {
        return serde_json::from_value(message).map_or_else(|_| invalid(), Message::Response);
    };
    let mut params = message["params"].take();
    let process = params["processId"].as_i64().and_then(|id| id.try_into().ok());
    match method.as_str() {
        "exit" => return Message::Exit,
        "shutdown" => params = Value::Null,
        "initialized" | "sfun/audit" => params = json!({}),
        "workspace/didChangeConfiguration" => params = json!({"settings": params["settings"]}),
        // See `Features::read`.
        "initialize" => {
            let capabilities = json!({"experimental": params["capabilities"]});
            params = json!({"capabilities": capabilities, "workspaceFolders": folders(&params), "initializationOptions": params["initializationOptions"]});
        }
        _ => clamp_positions(&mut params),
    }
    let introduces = matches!(
        method.as_str(),
        "initialize" | "textDocument/didOpen" | "workspace/didChangeWorkspaceFolders"
    );
    spellings.make_canonical(&mut params, introduces);
    if let Some(fields) = message.as_object_mut() {
        fields.remove("params");
        fields.extend((!params.is_null()).then(|| ("params".to_owned(), params)));
    }
    match serde_json::from_value(message) {
        Ok(request) => Message::Request { request, process },
        Err(_) => invalid(),
    }
}

/// Clients name their workspace in one of three ways, of which two are outdated.
fn folders(params: &Value) -> Value {
    let parse = |uri: &Value| uri.as_str().filter(|it| Url::parse(it).is_ok()).map(str::to_owned);
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let mut uris: Vec<String> = listed.filter_map(|folder| parse(&folder["uri"])).collect();
    if uris.is_empty() {
        let by_path = || Some(Url::from_file_path(params["rootPath"].as_str()?).ok()?.into());
        uris.extend(parse(&params["rootUri"]).or_else(by_path));
    }
    uris.iter().map(|uri| json!({"uri": uri, "name": ""})).collect()
}

fn refuse(id: &Value, error: Error) -> Message {
    Message::Refused(json!({"jsonrpc": "2.0", "id": id, "error": error}))
}

/// Clients write "the end" as a huge number or as -1. Refusing an edit for that would leave the
/// server with another text than the editor's.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (key, field) in fields {
                match field.as_f64().filter(|_| key == "line" || key == "character") {
                    Some(number) => {
                        *field = json!(if number < 0.0 { u32::MAX } else { number as u32 })
                    }
                    None => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}

/// An editor's buffer can hold half a surrogate pair, but a Rust string cannot. The replacement
/// character is one UTF-16 unit too, so columns stay right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (replacement, length) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (None, 12),
            (Some(0xD800..=0xDFFF), _) => (Some("\\ufffd"), 6),
            _ if rest.starts_with("\\\\") => (None, 2),
            _ => (None, 1),
        };
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended + rest
}
