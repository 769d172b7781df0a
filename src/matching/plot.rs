//! Each note's recording and model side by side, as a PNG file.

use rayon::prelude::*;

use super::analysis::{USUAL_VELOCITY, key_name};
use super::comparison::Comparison;
use super::spectrogram::Spectrogram;
use crate::{Error, Patch};

/// In pixels: one spectrogram, the room to its left and over it, and the two together with a rim.
const PANEL: [usize; 2] = [520, 300];
const MARGIN: [usize; 2] = [48, 28];
const ROW: [usize; 2] = [2 * (MARGIN[0] + PANEL[0]) + 16, MARGIN[1] + PANEL[1] + 28];

const PAPER: [u8; 3] = [27, 32, 41];
const INK: [u8; 3] = [214, 220, 230];

/// The letters that labels need. A glyph is 7 rows of 5 bits, from the top left.
const LETTERS: &str = "0123456789ABCDEFGH#.,-cdeiklmorstvyz";
#[rustfmt::skip]
const GLYPHS: [u64; LETTERS.len()] = [
    0x3a33ae62e, 0x11842108e, 0x3a211111f, 0x78217043e, 0x08ca97c42, 0x7e1e0862e, 0x3a10f462e, 0x7c2222108,
    0x3a317462e, 0x3a317842e, 0x3a31fc631, 0x7a31f463e, 0x3a308422e, 0x7a318c63e, 0x7e10f421f, 0x7e10f4210,
    0x3a30bc62f, 0x4631fc631, 0x295f57d4a, 0x00000018c, 0x000003088, 0x000070000, 0x000e8422e, 0x042f8c62f,
    0x000e8fe0e, 0x100c2108e, 0x4212a6292, 0x30842108e, 0x001aad6b5, 0x000e8c62e, 0x0016cc210, 0x000f8383e,
    0x211c42126, 0x00118c544, 0x00118bc2e, 0x001f1111f,
];

/// A letter's width with its gap, as each bit is drawn two pixels square.
const ADVANCE: usize = 12;

/// A row for each note. `as_svg` wraps the picture in an SVG file.
pub(crate) fn plot(notes: &[Comparison], patch: &Patch, as_svg: bool) -> Result<Vec<u8>, Error> {
    let rows: Vec<Row> = notes.par_iter().map(|note| Row::new(note, patch)).collect::<Result<_, _>>()?;
    let pixels: Vec<u8> = rows.into_iter().flat_map(|row| row.0.into_flattened()).collect();
    let (width, height, mut png) = (ROW[0] as u32, (ROW[1] * notes.len()) as u32, Vec::new());
    let mut encoder = png::Encoder::new(&mut png, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(Error::new)?;
    writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(Error::new)?;
    if !as_svg {
        return Ok(png);
    }
    let size = format!("width='{width}' height='{height}'");
    let image = format!("<image {size} href='data:image/png;base64,{}'/>", base64(&png));
    Ok(format!("<svg xmlns='http://www.w3.org/2000/svg' {size}>{image}</svg>\n").into_bytes())
}

struct Row(Vec<[u8; 3]>);

impl Row {
    fn new(note: &Comparison, patch: &Patch) -> Result<Self, Error> {
        let mut name = key_name(note.take.key);
        if note.take.velocity != USUAL_VELOCITY {
            name += &format!(", velocity {}", note.take.velocity);
        }
        let titles = [format!("{name}, recorded"), format!("model, {:.1} dB", note.after)];
        let mut row = Self(vec![PAPER; ROW[0] * ROW[1]]);
        for (side, picture) in Spectrogram::pair(&note.sounds(patch)?, PANEL).iter().enumerate() {
            row.panel(MARGIN[0] + side * (MARGIN[0] + PANEL[0]), picture, &titles[side]);
        }
        Ok(row)
    }

    fn panel(&mut self, left: usize, picture: &Spectrogram, title: &str) {
        let (top, bottom) = (MARGIN[1], MARGIN[1] + PANEL[1]);
        for (y, line) in picture.pixels.chunks(PANEL[0]).enumerate() {
            self.0[(top + y) * ROW[0] + left..][..PANEL[0]].copy_from_slice(line);
        }
        self.write([left, 8], title);
        for (hertz, label) in Spectrogram::MARKS {
            let y = top + (Spectrogram::depth_of(hertz) * PANEL[1] as f32) as usize;
            self.write([left - 6 - ADVANCE * label.len(), y - 7], label);
            self.fill([left - 4, y], [4, 1]);
        }
        self.write([left - 6 - 2 * ADVANCE, bottom - 14], "Hz");
        for time in picture.times() {
            let x = left + (time / picture.seconds * PANEL[0] as f32) as usize;
            self.write([x - 2 * ADVANCE, bottom + 7], &format!("{time:.1}s"));
            self.fill([x, bottom], [1, 4]);
        }
    }

    fn write(&mut self, [left, top]: [usize; 2], text: &str) {
        for (place, letter) in text.chars().enumerate() {
            let glyph = LETTERS.find(letter).map_or(0, |index| GLYPHS[index]);
            for bit in (0..35).filter(|bit| glyph >> (34 - bit) & 1 == 1) {
                self.fill([left + ADVANCE * place + 2 * (bit % 5), top + 2 * (bit / 5)], [2, 2]);
            }
        }
    }

    fn fill(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2]) {
        (top..top + height).for_each(|y| self.0[y * ROW[0] + left..][..width].fill(INK));
    }
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits = |group: &[u8]| {
        let bits = (0..3).fold(0, |bits, at| bits << 8 | usize::from(group.get(at).copied().unwrap_or(0)));
        [0, 1, 2, 3]
            .map(|at| if at <= group.len() { char::from(DIGITS[bits >> (18 - 6 * at) & 63]) } else { '=' })
    };
    bytes.chunks(3).flat_map(digits).collect()
}

#[test]
fn base64_agrees_with_its_standard() {
    let encoded = ["f", "fo", "foobar"].map(|text| base64(text.as_bytes()));
    assert_eq!(encoded, ["Zg==", "Zm8=", "Zm9vYmFy"]);
}
