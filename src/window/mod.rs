//! Puts the editor in a native window, in a host or alone: baseview's events in, and OpenGL out.

mod canvas;
mod closing;
mod container;
mod embedded;
mod handler;
mod input;
#[cfg(target_os = "linux")]
mod layout;
mod open_window;
#[cfg(feature = "gui")]
mod remote;
#[cfg(feature = "gui")]
mod standalone;
mod system;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

#[cfg(feature = "gui")]
pub(crate) use self::remote::{Remote, run};
