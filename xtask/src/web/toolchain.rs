//! A compiler for browsers: the user's own if it has the target, and otherwise one in a folder of ours.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::cargo::{self, execute, output};
use crate::packages::has_program;

pub const TARGET: &str = "wasm32-unknown-unknown";

/// A release that conda-forge has this target for.
const VERSION: &str = "1.96.0";

/// The folder with its `cargo` and `rustc`, unless they are the user's.
pub struct Toolchain(Option<PathBuf>);

impl Toolchain {
    pub fn prepare(folder: &Path) -> Result<Self> {
        let (conda, rustup) = (folder.join("conda"), folder.join("rustup"));
        let find = || {
            let in_rustup = std::fs::read_dir(rustup.join("toolchains")).into_iter().flatten().flatten();
            let ours =
                in_rustup.map(|entry| entry.path()).chain([conda.clone()]).map(|root| Some(root.join("bin")));
            [None].into_iter().chain(ours).map(Self).find(Self::has_target)
        };
        if let Some(found) = find() {
            return Ok(found);
        }
        eprintln!("Your Rust has no {TARGET}, so Rust {VERSION} is installed into {}", folder.display());
        let program = |name: &str| has_program(&format!("{name}{}", std::env::consts::EXE_SUFFIX));
        if program("micromamba") {
            let mut create = Command::new("micromamba");
            create.args([
                "create",
                "--yes",
                "--quiet",
                "--override-channels",
                "--channel",
                "conda-forge",
                "--prefix",
            ]);
            execute(
                create.arg(&conda).args([format!("rust={VERSION}"), format!("rust-std-{TARGET}={VERSION}")]),
            )?;
        } else if program("rustup") {
            let mut install = Command::new("rustup");
            install.args(["toolchain", "install", VERSION, "--profile", "minimal", "--no-self-update"]);
            execute(install.args(["--component", "clippy", "--target", TARGET]).env("RUSTUP_HOME", &rustup))?;
        } else {
            bail!("this needs Rust's {TARGET} target; install that, or rustup or micromamba");
        }
        find().with_context(|| format!("it does not run; remove {} and try again", folder.display()))
    }

    fn program(&self, name: &str) -> Command {
        let Some(folder) = &self.0 else {
            return if name == "cargo" { cargo::command(&[]) } else { Command::new(name) };
        };
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths([folder.clone()].into_iter().chain(std::env::split_paths(&path)))
            .unwrap_or(path);
        let mut command = cargo::tidied(Command::new(folder.join(name)));
        command
            .env("PATH", path)
            .env("RUSTC", folder.join("rustc"))
            .env_remove("CARGO")
            .env_remove("LD_LIBRARY_PATH");
        command
    }

    fn has_target(&self) -> bool {
        output(self.program("rustc").args(["--print", "target-libdir", "--target", TARGET]))
            .is_some_and(|folder| Path::new(folder.trim()).is_dir())
    }

    /// A subcommand of cargo, on the library as browsers get it. It builds in `folder`.
    pub fn cargo(&self, subcommand: &str, folder: &Path) -> Command {
        let mut command = self.program("cargo");
        command.args([
            subcommand,
            "--locked",
            "--lib",
            "--no-default-features",
            "--profile",
            "web",
            "--target",
            TARGET,
        ]);
        // Making an engine takes more than the usual stack of 1 MiB.
        command
            .arg("--target-dir")
            .arg(folder)
            .env("RUSTFLAGS", "-C target-feature=+simd128 -C link-arg=-zstack-size=8388608");
        command
    }
}
