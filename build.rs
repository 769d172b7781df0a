//! Lists `assets/presets` and `assets/racks`, so that a preset is built in by putting its file there, and sizes the stack.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    enlarge_windows_stack();
    list("presets").and(list("racks"))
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
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join(format!("{kind}.rs")), format!("&[\n{}]", names.iter().map(row).collect::<String>()))
}

/// Gives the main thread the 8 MiB that it has on other systems.
fn enlarge_windows_stack() {
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("OS") == "windows" {
        let flag = if target("ENV") == "msvc" { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
}
