//! The system's own file dialog.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::editor::hosting::stay_loaded;
use crate::editor::repaint::RepaintNotifier;

/// No one cancels as fast as this: the dialog failed to open.
const INSTANT: Duration = Duration::from_millis(300);

#[derive(Clone)]
pub struct Request {
    pub title: &'static str,
    pub extensions: &'static [&'static str],
    pub takes_several: bool,
    /// The name to offer, for a file that is to be written.
    pub new_name: Option<String>,
}

/// Waits for the user's files, which are none if they cancel. `None` means that there is no dialog.
pub type Dialog = fn(&Request) -> Option<Vec<PathBuf>>;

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

fn ask(request: &Request) -> Option<Vec<PathBuf>> {
    let kinds = request.extensions.join(", ");
    let dialog = rfd::FileDialog::new().set_title(request.title).add_filter(kinds, request.extensions);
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

/// Shows it on a thread of its own. Only the user can end that, so it is never joined.
pub(super) fn open(
    dialog: Dialog,
    request: Request,
    repaint: &RepaintNotifier,
) -> Receiver<Option<Vec<PathBuf>>> {
    let ((sender, receiver), repaint) = (channel(), repaint.clone());
    stay_loaded();
    // If there is no thread the channel closes, which also says that there is no dialog.
    let _ = std::thread::Builder::new().name("ouro-file-dialog".to_owned()).spawn(move || {
        let _ = sender.send(dialog(&request));
        repaint.request_repaint();
    });
    receiver
}
