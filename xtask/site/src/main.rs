//! Puts the site together, and serves it. `cargo xtask web` runs this, which is apart so that no other task must build it.

mod assemble;
mod serve;

use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["assemble", ouro, matcher, site] => assemble::run([ouro, matcher].map(Path::new), Path::new(site)),
        ["serve", site, port] => serve::run(Path::new(site), port.parse()?),
        _ => bail!("expected `assemble MODULE MATCHER SITE` or `serve SITE PORT`"),
    }
}
