//! Lists `assets/presets` and `assets/racks`, so that a preset is built in by putting its file there.
//! It also makes the editor's manual, and sizes the stack.

#[cfg(feature = "editor")]
#[path = "build/manual.rs"]
mod manual;

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    enlarge_windows_stack();
    #[cfg(feature = "editor")]
    embed_manual()?;
    list("presets").and(list("racks"))
}

fn out_dir() -> PathBuf {
    env::var_os("OUT_DIR").expect("cargo sets OUT_DIR").into()
}

fn list(kind: &str) -> io::Result<()> {
    let folder = format!("assets/{kind}");
    println!("cargo::rerun-if-changed={folder}");
    let mut names = Vec::new();
    for entry in fs::read_dir(&folder)? {
        let file = entry?.file_name();
        let name = file.to_str().and_then(|file| file.strip_suffix(".toml"));
        names.extend(name.filter(|name| !name.starts_with('.')).map(str::to_owned));
    }
    names.sort();
    let row = |name: &String| {
        let path = format!("/{folder}/{name}.toml");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    };
    fs::write(
        out_dir().join(format!("{kind}.rs")),
        format!("&[\n{}]", names.iter().map(row).collect::<String>()),
    )
}

/// Writes the table of files that `src/system/native/manual.rs` includes.
#[cfg(feature = "editor")]
fn embed_manual() -> io::Result<()> {
    println!("cargo::rerun-if-changed=docs");
    println!("cargo::rerun-if-env-changed=OURO_SITE");
    let mut rows = String::new();
    for (index, file) in manual::files(".", manual::public_site().as_deref())?.iter().enumerate() {
        println!("cargo::rerun-if-changed={}", file.source);
        // Pictures are compressed already.
        let level = if file.name.ends_with(".png") { 0 } else { 9 };
        let deflated = miniz_oxide::deflate::compress_to_vec(&file.bytes, level);
        fs::write(out_dir().join(format!("manual-{index}")), deflated)?;
        rows += &format!("({:?}, include_bytes!(\"manual-{index}\")),\n", file.name);
    }
    fs::write(out_dir().join("manual.rs"), format!("&[\n{rows}]"))
}

/// Gives the main thread the 8 MiB that it has on other systems.
fn enlarge_windows_stack() {
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("OS") == "windows" {
        let flag = if target("ENV") == "msvc" { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
}
