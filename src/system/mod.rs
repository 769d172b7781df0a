//! What Ouro asks of the operating system. `web/system` answers to the same names in a browser.

pub(crate) mod atomic;
mod denormals;
mod loading;

pub(crate) use denormals::flushing_denormals;
pub(crate) use loading::stay_loaded;
