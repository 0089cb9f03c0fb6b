//! Text files as people save them: with a byte-order mark, in UTF-16 or in a Windows code page.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are not text in the encoding tried.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the text is not valid {encoding}")]
pub(crate) struct Undecodable {
    /// The line of the first such bytes, from 1.
    pub line: usize,
    /// The encoding tried.
    pub encoding: &'static str,
}

/// A file's encoding, and the length of its byte-order mark.
///
/// Such a mark or the zero bytes of UTF-16 settle the encoding. Otherwise the text is UTF-8 if it
/// can be, and else in `code_page`.
pub(crate) fn encoding_of(
    bytes: &[u8],
    code_page: Option<&'static Encoding>,
) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, ..] => (UTF_16BE, 0),
        _ => (code_page.filter(|_| str::from_utf8(bytes).is_err()).unwrap_or(UTF_8), 0),
    })
}

/// Decodes a file in its [encoding](encoding_of), and turns CR and CRLF line ends into LF.
pub(crate) fn decode(
    bytes: &[u8],
    code_page: Option<&'static Encoding>,
) -> Result<String, Undecodable> {
    let (encoding, mark) = encoding_of(bytes, code_page);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    match result {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(Undecodable { line: text.matches('\n').count() + 1, encoding: encoding.name() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_marked_encoding_gives_the_same_text() {
        let units = || "a,é\r\nb\rc".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        let marked = [[&[0xff, 0xfe], &little[..]].concat(), [&[0xfe, 0xff], &big[..]].concat()];
        for bytes in marked.into_iter().chain([little, big, "\u{feff}a,é\nb\nc".into()]) {
            assert_eq!(decode(&bytes, None).unwrap(), "a,é\nb\nc");
        }
    }

    #[test]
    fn a_code_page_is_used_only_when_named() {
        assert_eq!(decode(b"a\n\xe9", None), Err(Undecodable { line: 2, encoding: "UTF-8" }));
        assert_eq!(decode(b"a\n\xe9", Some(encoding_rs::WINDOWS_1252)).unwrap(), "a\né");
    }
}
