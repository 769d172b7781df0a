//! One recording, as a WAV file that is whole after every write.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::files::wav::{Encoder, Format};

const FORMAT: Format = Format::S24;

pub(super) struct Take {
    pub path: PathBuf,
    file: File,
    encoder: Encoder,
    pub frames: u64,
}

impl Take {
    pub fn usual_folder() -> Option<PathBuf> {
        Some(dirs::audio_dir().or_else(dirs::home_dir)?.join("Ouro"))
    }

    /// Begins a file under the first number that is free.
    pub fn begin(folder: &Path, sample_rate: u32) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(|why| failure(folder, &why))?;
        let mut number = 0;
        loop {
            number += 1;
            let path = folder.join(format!("take-{number:03}.wav"));
            let mut file = match File::create_new(&path) {
                Err(why) if why.kind() == ErrorKind::AlreadyExists => continue,
                file => file.map_err(|why| failure(&path, &why))?,
            };
            let encoder = Encoder::new(FORMAT, sample_rate, 0);
            file.write_all(&encoder.header(Some(0))).map_err(|why| failure(&path, &why))?;
            return Ok(Self { path, file, encoder, frames: 0 });
        }
    }

    pub fn append(&mut self, left: &[f32], right: &[f32]) -> Result<(), Error> {
        if self.frames + left.len() as u64 > FORMAT.most_frames() {
            return Err(Error::new(format!("{} is as long as a WAV file can be", self.path.display())));
        }
        self.write(left, right).map_err(|why| failure(&self.path, &why))
    }

    fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()> {
        self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(self.encoder.encode(left, right))?;
        self.frames += left.len() as u64;
        self.file.rewind()?;
        self.file.write_all(&self.encoder.header(Some(self.frames)))
    }
}

fn failure(path: &Path, why: &io::Error) -> Error {
    Error::new(format!("cannot record to {}: {}", path.display(), why.kind()))
}
