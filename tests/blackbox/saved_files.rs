//! However a file was saved, it means the same.

use crate::support::{check, sfun};

const CLEAN: &str =
    "-- Größe in €\ngröße = protect 1 High\nmain =\n  print (\"é\", größe) -- so\nwrong = not 1\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    let marked = format!("\u{feff}{CLEAN}");
    let variants = [
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(CLEAN, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(CLEAN, u16::to_be_bytes)),
        ("CRLF", CLEAN.replace('\n', "\r\n").into_bytes()),
        ("CR", CLEAN.replace('\n', "\r").into_bytes()),
        ("tabs", CLEAN.replace("  ", "\t\t").into_bytes()),
        ("no-break spaces", CLEAN.replace(' ', "\u{a0}").into_bytes()),
        ("no final newline", CLEAN.trim_end().into()),
    ];
    let expected = check(CLEAN);
    assert_eq!(expected.len(), 2);
    for (name, bytes) in variants {
        assert_eq!(check(&bytes), expected, "{name}");
        assert_eq!(sfun(&["check", "-"], &bytes).status, 1, "{name}");
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let found = check(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    assert_eq!(found[0]["code"], "lint/encoding");
    assert_eq!(found[0]["location"]["start"]["column"], 6);
    assert_eq!(found[1..], check(CLEAN));
}

#[test]
fn what_cannot_be_decoded_is_refused_with_the_reason() {
    for (bytes, reason) in [
        (&b"\xFF\xFE\0\0x\0\0\0"[..], "UTF-32"),
        (b"\xFF\xFEx\0\x00\xD8", "damaged"),
        (b"x = 1\0\0\0\0\0\0\0\0", "not text"),
    ] {
        let output = sfun(&["check", "-"], bytes);
        assert_eq!(output.status, 2);
        assert!(output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let found = check([CLEAN.as_bytes(), b"-- \xE9"].concat());
    assert_eq!(found[0]["code"], "lint/encoding");
    assert_eq!(found[1..], check(CLEAN));
}
