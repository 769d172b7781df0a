//! A Wine prefix of our own.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::cargo::execute;
use crate::{files, packages};

/// Windows comes with fonts for Cyrillic and Chinese, but a new prefix has none.
const FONT: &str = "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc";

pub struct Wine {
    prefix: PathBuf,
}

impl Wine {
    pub fn prepare(folder: &Path) -> Result<Self> {
        packages::ensure(&["wine", "wine64", "xvfb", "xauth", "libgl1", "libglx-mesa0", "libgl1-mesa-dri"])?;
        let wine = Self { prefix: folder.join("wine") };
        // Rust's standard library needs this, and Wine 8 lacks it. Windows has had the same function
        // under another name for longer.
        let library = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            execute(wine.command("wineboot").arg("--init"))?;
            wine.wait()?;
        }
        if !library.exists() {
            let exports = folder.join("bcryptprimitives.def");
            fs::write(&exports, "EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")?;
            let mut linker = Command::new("x86_64-w64-mingw32-gcc");
            execute(linker.args(["-shared", "-nostdlib", "-Wl,--entry=0", "-o"]).arg(library).arg(exports))?;
        }
        packages::ensure(&["fonts-wqy-microhei"])?;
        files::copy(Path::new(FONT), &wine.prefix.join("drive_c/windows/Fonts/wqy-microhei.ttc"))?;
        Ok(wine)
    }

    /// A Linux program that may start Windows ones. It has no display.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.configure(&mut command);
        command
    }

    pub fn configure(&self, command: &mut Command) {
        command
            .env("WINEPREFIX", &self.prefix)
            .env("WINEDEBUG", "-all")
            // No offers to install Mono and Gecko, and no entries in the user's menus.
            .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
            .env("LC_ALL", "C.UTF-8")
            .env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine")
            .env_remove("DISPLAY");
    }

    /// Keeps Wine's services running. Started by a program, they would hold its pipes open for seconds.
    pub fn start(&self) -> Result<()> {
        self.stop()?;
        for words in [["wineserver", "--persistent=300"], ["wine", "wineboot"]] {
            execute(self.command(words[0]).arg(words[1]).stdout(Stdio::null()).stderr(Stdio::null()))?;
        }
        Ok(())
    }

    /// Stops Wine, which keeps the display that it started with.
    pub fn stop(&self) -> Result<()> {
        // This fails if Wine is not running.
        self.command("wineserver").arg("--kill").status()?;
        self.wait()
    }

    fn wait(&self) -> Result<()> {
        execute(self.command("wineserver").arg("--wait"))
    }
}
