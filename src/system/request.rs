//! What a file dialog is asked for.

#[derive(Clone)]
pub(crate) struct FileRequest {
    pub title: &'static str,
    pub extensions: &'static [&'static str],
    pub takes_several: bool,
    /// The name to offer, for a file that is to be written.
    pub new_name: Option<String>,
}
