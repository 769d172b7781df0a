//! A sound in a link: `SITE#sound-DATA.v1`, where the data is its preset, deflated by zlib, in base64url.
//!
//! A browser never sends what follows the `#`. The version comes last so that a link ends in a digit, as
//! mail and chat programs take a final `-` or `_` for punctuation.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::{check_size, text};
use crate::engine::Param;
use crate::{Error, Patch};

/// Where a link opens. A build that has a public site names it; else it is where `cargo xtask web --serve` serves.
pub(crate) const SITE: &str = match option_env!("OURO_SITE") {
    Some(site) if !site.is_empty() => site,
    _ => "http://localhost:8484/",
};

const MARK: &str = "#sound-";
const VERSION: u64 = 1;

/// Of the preset once it is inflated: twice `general-midi`.
const MAX_BYTES: usize = 1 << 20;

/// The link that opens `patch` on `site`.
pub(crate) fn write(patch: &Patch, site: &str) -> Result<String, Error> {
    let preset = patch.to_toml();
    check_size(preset.len(), MAX_BYTES).map_err(|why| why.within("the sound does not fit in a link"))?;
    let data = BASE64.encode(compress_to_vec_zlib(preset.as_bytes(), 9));
    Ok(format!("{}{MARK}{data}.v{VERSION}", site.split('#').next().unwrap_or(site)))
}

/// Whether a text is a link, and not prose or a program that mentions one.
pub(crate) fn is_link(text: &str) -> bool {
    text.split_once(MARK).is_some_and(|(site, _)| !site.trim().contains(char::is_whitespace))
}

/// The sound in a link to any site. A stranger may have made it, so its limiter is on and stays on.
pub(crate) fn read(link: &str) -> Result<Patch, Error> {
    let (_, fragment) = link.split_once(MARK).ok_or_else(|| Error::new("this is not a link to a sound"))?;
    let mut patch = unpack(fragment).map_err(|why| why.within("the link did not open"))?;
    patch.values[Param::MASTER_LIMITER] = 1.0;
    patch.for_each_layer(|layer| {
        layer.morph.values.remove(&Param::MASTER_LIMITER);
        layer.controllers.retain(|_, param| *param != Param::MASTER_LIMITER);
    });
    Ok(patch)
}

fn unpack(fragment: &str) -> Result<Patch, Error> {
    check_size(fragment.len(), 2 * MAX_BYTES)?;
    // Mail wraps long lines.
    let fragment: String = fragment.split_whitespace().collect();
    let cut_off = || Error::new("its end is missing; copy all of it");
    let (data, ending) = fragment.split_once(".v").ok_or_else(cut_off)?;
    let digits = ending.split(|letter: char| !letter.is_ascii_digit()).next().unwrap_or_default();
    let version: u64 = digits.parse().map_err(|_| cut_off())?;
    if version > VERSION {
        return Err(Error::new(format!("it is of version {version}; update Ouro to open it")));
    }
    let damaged = || Error::new("it is damaged; copy it again");
    let deflated = BASE64.decode(data).map_err(|_| damaged())?;
    let preset = decompress_to_vec_zlib_with_limit(&deflated, MAX_BYTES).map_err(|why| match why.status {
        TINFLStatus::HasMoreOutput => {
            Error::new(format!("its sound is larger than the limit of {} MiB", MAX_BYTES >> 20))
        }
        _ => damaged(),
    })?;
    Patch::from_toml(&text::decode(&preset)?.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::catalog;

    fn link_to(preset: &[u8]) -> String {
        format!("{MARK}{}.v1", BASE64.encode(compress_to_vec_zlib(preset, 1)))
    }

    #[test]
    fn every_factory_preset_comes_back_whole() {
        for mut preset in catalog::factory() {
            let link = write(&preset.patch, "https://example.org/ouro/#old").unwrap();
            assert!(link.starts_with("https://example.org/ouro/#sound-") && is_link(&link));
            preset.patch.values[Param::MASTER_LIMITER] = 1.0;
            assert!(read(&link) == Ok(preset.patch), "{}", preset.name);
        }
    }

    #[test]
    fn a_version_1_link_opens_however_it_was_passed_on() {
        // Made with Python's zlib and base64.
        let link = "https://example.org/#sound-eJwrSy0qzszPU7BVMOTKS8xNBTKUnBPTDq9U4uKKLi4pysxLj-VKSU1OrATKGOmZcgEAj10PJg.v1";
        let wrapped = format!("{}\r\n {}", &link[..40], &link[40..]);
        for text in
            [link.to_owned(), format!("<{link}>"), format!(" \"{link}\".\n"), format!("[a]({link})"), wrapped]
        {
            let patch = read(&text).unwrap();
            assert_eq!(
                (&*patch.name, patch.values[Param::STRING_DECAY], is_link(&text)),
                ("Café", 2.5, true)
            );
        }
        assert!(!is_link(&format!("# From {link}\nnoise")));
    }

    #[test]
    fn nothing_in_a_link_can_turn_the_limiter_off() {
        let preset = "version = 1\n[master]\nlimiter = 'off'\n[morph]\nmaster.limiter = 'off'\n\
            [controllers]\n1 = 'master.limiter'";
        assert_eq!(read(&link_to(preset.as_bytes())), Ok(Patch::default()));
    }

    #[test]
    fn a_bad_link_says_what_is_wrong() {
        let good = write(&catalog::opening(), SITE).unwrap();
        let middle = good.len() / 2;
        for (link, cause) in [
            ("https://example.org/#top".to_owned(), "not a link"),
            (good[..middle].to_owned(), "end is missing"),
            (good[..good.len() - 1].to_owned(), "end is missing"),
            (format!("{}AAAA{}", &good[..middle], &good[middle + 4..]), "damaged"),
            (good.replace(".v1", ".v2"), "version 2; update Ouro"),
            (link_to(&vec![b' '; 64 << 20]), "limit of 1 MiB"),
            (link_to(b"version = 1\n[string]\ndecay = 1e9"), "string.decay"),
        ] {
            assert!(read(&link).unwrap_err().to_string().contains(cause), "{cause}: {:?}", read(&link).err());
        }
    }
}
