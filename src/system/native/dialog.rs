//! The system's own file dialog.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::work::Running;
use crate::system::request::FileRequest;

/// No one cancels as fast as this: the dialog failed to open.
const INSTANT: Duration = Duration::from_millis(300);

/// Waits for the user's files, which are none if they cancel. `None` means that there is no dialog.
pub type Dialog = fn(&FileRequest) -> Option<Vec<PathBuf>>;

/// On Linux there is one only with a desktop portal or Zenity.
pub fn find() -> Option<Dialog> {
    let has_portal = || {
        std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
            && ["/usr/share/xdg-desktop-portal/portals", "/.flatpak-info"]
                .iter()
                .any(|path| PathBuf::from(path).exists())
    };
    let has_zenity = || {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .any(|folder| folder.join("zenity").is_file())
    };
    (cfg!(any(windows, target_os = "macos")) || has_portal() || has_zenity()).then_some(ask)
}

fn ask(request: &FileRequest) -> Option<Vec<PathBuf>> {
    let kinds = request.extensions.join(", ");
    // Linux's dialogs match patterns, in which letter case counts.
    let is_pattern = !cfg!(any(windows, target_os = "macos")) && request.new_name.is_none();
    let extensions: Vec<_> = request
        .extensions
        .iter()
        .map(|&known| if is_pattern { in_any_case(known) } else { known.into() })
        .collect();
    let dialog = rfd::FileDialog::new().set_title(request.title).add_filter(kinds, &extensions);
    // A filter for all files is written differently on macOS, which merges the filters anyway.
    let dialog = if cfg!(target_os = "macos") { dialog } else { dialog.add_filter("All files", &["*"]) };
    let start = Instant::now();
    let chosen = match &request.new_name {
        Some(name) => dialog.set_file_name(name).save_file().map(|path| vec![path]),
        None if request.takes_several => dialog.pick_files(),
        None => dialog.pick_file().map(|path| vec![path]),
    };
    chosen.or_else(|| (start.elapsed() > INSTANT).then(Vec::new))
}

fn in_any_case(extension: &str) -> String {
    extension.chars().map(|letter| format!("[{letter}{}]", letter.to_ascii_uppercase())).collect()
}

pub fn open(
    dialog: Dialog,
    request: FileRequest,
    done: impl FnOnce() + Send + 'static,
) -> Running<Option<Vec<PathBuf>>> {
    Running::closure(move || dialog(&request), done).detached()
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn a_filter_takes_any_letter_case() {
        let fits = |name: &str| {
            let script = format!("case {name} in *.{}) exit 0;; esac; exit 1", super::in_any_case("m4a"));
            std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success()
        };
        assert_eq!(["TAKE.M4A", "take.m4a", "Take.M4a", "take.m4b"].map(fits), [true, true, true, false]);
    }
}
