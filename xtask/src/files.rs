//! Copying and removing a bundle, which is a file on some systems and a folder on others.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failed = || format!("cannot copy {} to {}", from.display(), to.display());
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(failed);
    }
    fs::create_dir_all(to).with_context(failed)?;
    for entry in fs::read_dir(from).with_context(failed)? {
        let name = entry.with_context(failed)?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

pub fn with_extension(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    Ok(paths)
}

pub fn remove(path: &Path) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("cannot remove {}", path.display()))
}

/// Never writes into the old files, which a running host may have mapped, and keeps them until
/// the copy is whole.
pub fn replace(from: &Path, to: &Path) -> Result<()> {
    let partial = to.with_extension("partial");
    remove(&partial)?;
    copy(from, &partial)?;
    remove(to)?;
    fs::rename(&partial, to).with_context(|| format!("cannot create {}", to.display()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    #[test]
    fn replacing_keeps_the_old_bundle_on_failure_and_none_of_it_on_success() -> anyhow::Result<()> {
        let root = std::env::temp_dir().join(format!("ouro-xtask-{}", std::process::id()));
        let (new, old) = (root.join("new"), root.join("Ouro.vst3"));
        fs::create_dir_all(&old)?;
        fs::write(old.join("stale"), "old")?;
        assert!(super::replace(&new, &old).is_err());
        assert!(old.join("stale").exists());

        fs::create_dir_all(new.join("Contents"))?;
        fs::write(new.join("Contents/library"), "new")?;
        super::replace(&new, &old)?;
        assert_eq!(fs::read_to_string(old.join("Contents/library"))?, "new");
        assert!(!old.join("stale").exists());
        super::remove(&root)
    }
}
