//! A file's bytes as text. encoding_rs reads the byte-order mark and decodes.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, UTF_8, WINDOWS_1252};
use quick_xml::{events::Event, Reader};
use std::borrow::Cow;

#[derive(Debug)]
pub struct Decoded<'a> {
    /// Borrowed if the bytes can be used as they are, and `None` if they are not valid.
    pub text: Option<Cow<'a, str>>,
    pub encoding: &'static str,
    /// The lines, from 1, that are not UTF-8 and were read as Windows-1252.
    pub legacy_lines: Vec<usize>,
}

/// Decodes bytes as they mark or declare, or else each line as UTF-8 or Windows-1252.
///
/// With `is_utf8` they can only be that.
pub fn decode(bytes: &[u8], is_utf8: bool) -> Decoded<'_> {
    let encoding = if is_utf8 { UTF_8 } else { stated(bytes) };
    let mut text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let mut legacy_lines = Vec::new();
    if text.is_none() && encoding == UTF_8 && !is_utf8 {
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').zip(1..);
        let lines = lines.map(|(line, number)| match std::str::from_utf8(line) {
            Ok(line) => Cow::from(line),
            Err(_) => {
                legacy_lines.push(number);
                WINDOWS_1252.decode_without_bom_handling(line).0
            }
        });
        text = Some(Cow::Owned(lines.collect()));
    }
    Decoded {
        text: text.map(without_noncharacters),
        encoding: encoding.name(),
        legacy_lines,
    }
}

fn stated(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        // No other text has a 0 in every second byte (XML 1.0, appendix F).
        (_, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ => declared(bytes).unwrap_or(UTF_8),
    }
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let Ok(Event::Decl(declaration)) = Reader::from_reader(head).read_event() else {
        return None;
    };
    let label = declaration.encoding()?.ok()?.to_ascii_lowercase();
    // An editor that saves as UTF-8 leaves a declaration of ASCII or UTF-16 as it was.
    let encoding = Encoding::for_label(&label)?.output_encoding();
    (!label.ends_with(b"ascii")).then_some(encoding)
}

/// R refuses U+FFFE and U+FFFF, so they become U+FFFD, the mark of a damaged character.
fn without_noncharacters(text: Cow<str>) -> Cow<str> {
    if text.contains('\u{fffe}') || text.contains('\u{ffff}') {
        return text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}").into();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declaration_holds_unless_the_file_was_saved_again() {
        for (label, bytes, text) in [
            ("ISO-8859-7", &b"\xe1"[..], "\u{3b1}"),
            ("US-ASCII", b"\xce\xb1", "\u{3b1}"),
            ("UTF-16", b"\xce\xb1", "\u{3b1}"),
            ("runes", b"\xe1", "\u{e1}"),
        ] {
            let head = format!("<?xml version='1.0' encoding='{label}'?>");
            let file = [head.as_bytes(), bytes].concat();
            assert_eq!(decode(&file, false).text.unwrap(), head + text);
        }
    }
}
