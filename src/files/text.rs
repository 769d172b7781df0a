//! Text in the encodings and line endings that people save it with.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// The most bytes in a Scala or program file.
pub(crate) const MAX_BYTES: usize = 256 << 10;

/// Reads a Scala or program file. An error names the file.
pub(crate) fn read(path: &Path) -> Result<String, Error> {
    read_up_to(path, MAX_BYTES)
}

pub(super) fn read_up_to(path: &Path, limit: usize) -> Result<String, Error> {
    decode(&super::read_bytes(path, limit)?).map_err(|error| error.within(path.display()))
}

/// Decodes UTF-8, UTF-16 or, failing those, Windows-1252. Every line then ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Error> {
    let text = match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes))
    {
        Some(encoding) if encoding != UTF_8 => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        _ => decode_bytes(bytes),
    };
    // DOS marks the end of a file with Ctrl-Z, and some programs pad it with zeros.
    let text = tidy(text.trim_end_matches(['\0', '\x1a'])).into_owned();
    if text.contains('\0') {
        return Err(Error::new("not a text file in UTF-8, UTF-16 or Windows-1252"));
    }
    if text.starts_with("{\\rtf") {
        return Err(Error::new("this is rich text (RTF); save it as plain text"));
    }
    Ok(text)
}

/// Our formats are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes.as_chunks::<2>();
    let is_mostly_zero = |side: usize| {
        2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len()
    };
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .zip(0..)
        .find(|&(_, side)| is_mostly_zero(side))
        .map(|(encoding, _)| encoding)
}

/// A file that two editors have saved can be UTF-8 with a little Windows-1252 in it.
fn decode_bytes(bytes: &[u8]) -> String {
    let letters =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    if bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() > letters.count() {
        return WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Drops byte-order marks and ends every line in `\n`.
pub(super) fn tidy(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if !text.contains('\r') {
        return text.into();
    }
    // Converting a Windows file's line ends a second time doubles the CR.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}

/// A piece of a file, made short and printable for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let printable = |character: char| if character.is_control() { ' ' } else { character };
    let mut characters = text.trim().chars().map(printable);
    let start: String = characters.by_ref().take(LENGTH).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "! «\u{a0}été\u{a0}» – 5 €\n9/8\n";

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        for ending in ["\n", "\r", "\r\n", "\r\r\n"] {
            let text = CLEAN.replace('\n', ending);
            let mut saved = vec![WINDOWS_1252.encode(&text).0.into_owned(), format!("{text}\x1a").into()];
            for text in [format!("\u{feff}{text}"), text] {
                saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                saved.push(text.into());
            }
            for bytes in saved {
                assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN), "{bytes:?}");
            }
        }
    }

    #[test]
    fn one_stray_byte_does_not_spoil_utf8() {
        assert_eq!(decode(&["\u{feff}琴 ".as_bytes(), b"\xe9"].concat()).as_deref(), Ok("琴 é"));
    }

    #[test]
    fn what_is_not_plain_text_is_refused() {
        let utf32: Vec<u8> = "\u{feff}9/8".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [b"MThd\0\0\0\x06\0\x01\0\x02\x01\xe0MTrk", &utf32[..], b"{\\rtf1\\ansi 9/8}"] {
            assert!(decode(bytes).is_err(), "{bytes:?}");
        }
    }
}
