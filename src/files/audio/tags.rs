//! Hides the tags at a file's end, which a decoder would take for damaged sound.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

/// A tag of each kind may follow the sound.
const MOST_TAGS: usize = 4;

/// A file that ends where its tags start.
struct Untagged {
    source: Box<dyn MediaSource>,
    position: u64,
    end: u64,
}

/// A pipe is left as it is, since its end comes too late.
pub(super) fn without_tags(mut source: Box<dyn MediaSource>) -> io::Result<Box<dyn MediaSource>> {
    let Some(mut end) = source.byte_len().filter(|_| source.is_seekable()) else { return Ok(source) };
    for _ in 0..MOST_TAGS {
        let mut last = [0; 128];
        let Some(start) = end.checked_sub(last.len() as u64) else { break };
        source.seek(SeekFrom::Start(start))?;
        source.read_exact(&mut last)?;
        let Some(length) = tag_length(&last).filter(|&length| length < end) else { break };
        end -= length;
    }
    source.rewind()?;
    Ok(Box::new(Untagged { source, position: 0, end }))
}

/// The length of the APE, ID3v2 or ID3v1 tag that ends with these bytes.
fn tag_length(last: &[u8; 128]) -> Option<u64> {
    let (ape, id3v2) = (&last[96..], &last[118..]);
    if ape.starts_with(b"APETAGEX") {
        // The size leaves out the header, which the flags' top bit tells of.
        Some(u64::from(u32::from_le_bytes(*ape[12..].first_chunk()?)) + 32 * u64::from(ape[23] >> 7))
    } else if id3v2.starts_with(b"3DI\x04") {
        Some(20 + id3v2[6..].iter().fold(0, |size, &seven_bits| size << 7 | u64::from(seven_bits)))
    } else {
        last.starts_with(b"TAG").then_some(128)
    }
}

impl Read for Untagged {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.source.by_ref().take(self.end.saturating_sub(self.position)).read(bytes)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Untagged {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.source.seek(match to {
            SeekFrom::End(offset) => SeekFrom::Start(self.end.saturating_add_signed(offset)),
            to => to,
        })?;
        Ok(self.position)
    }
}

impl MediaSource for Untagged {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.end)
    }
}
