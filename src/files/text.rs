//! Text files, with any line ends.

use std::borrow::Cow;
use std::path::Path;

use crate::Error;

/// The most bytes in a Scala or program file.
pub(crate) const MAX_BYTES: usize = 256 << 10;

/// Reads a Scala or program file. An error or a warning names the file.
pub(crate) fn read(path: &Path, warnings: &mut Vec<Error>) -> Result<String, Error> {
    read_up_to(path, MAX_BYTES, warnings)
}

pub(super) fn read_up_to(path: &Path, limit: usize, warnings: &mut Vec<Error>) -> Result<String, Error> {
    let (text, has_replacements) =
        decode(&super::read_bytes(path, limit)?).map_err(|error| error.within(path.display()))?;
    if has_replacements {
        let warning = "letters that are not UTF-8 were replaced with \u{fffd}; save it as UTF-8 to keep them";
        warnings.push(Error::new(warning).within(path.display()));
    }
    Ok(text)
}

/// Decodes UTF-8, or what a byte-order mark names, and says whether letters were replaced. Every line
/// then ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, bool), Error> {
    let (text, _, has_replacements) = encoding_rs::UTF_8.decode(bytes);
    // DOS marks the end of a file with Ctrl-Z, and some programs pad it with zeros.
    let text = tidy(text.trim_end_matches(['\0', '\x1a'])).into_owned();
    if text.contains('\0') {
        return Err(Error::new("not a text file in UTF-8, or in UTF-16 with a byte-order mark"));
    }
    if text.starts_with("{\\rtf") {
        return Err(Error::new("this is rich text (RTF); save it as plain text"));
    }
    Ok((text, has_replacements))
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
    fn every_marked_encoding_and_line_ending_gives_the_same_text() {
        for ending in ["\n", "\r", "\r\n", "\r\r\n"] {
            let text = CLEAN.replace('\n', ending);
            let marked = format!("\u{feff}{text}");
            for bytes in [
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.into(),
                format!("{text}\x1a").into(),
                text.into(),
            ] {
                assert_eq!(decode(&bytes), Ok((CLEAN.into(), false)), "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_stray_byte_is_replaced_and_told_of() {
        assert_eq!(decode(&["琴 ".as_bytes(), b"\xe9\n1"].concat()), Ok(("琴 \u{fffd}\n1".into(), true)));
    }

    #[test]
    fn what_is_not_plain_text_is_refused() {
        let utf32: Vec<u8> = "\u{feff}9/8".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in
            [b"MThd\0\0\0\x06\0\x01\0\x02\x01\xe0MTrk", &utf32[..], b"9\0/\x008\0", b"{\\rtf1\\ansi 9/8}"]
        {
            assert!(decode(bytes).is_err(), "{bytes:?}");
        }
    }
}
