//! The browser's file picker. A file that is to be written needs none, as it is downloaded.

use std::path::PathBuf;

use super::work::Running;
use super::{bridge, disk};
use crate::system::request::FileRequest;

#[derive(Clone, Copy)]
pub(crate) struct Dialog;

pub(crate) fn find() -> Option<Dialog> {
    Some(Dialog)
}

pub(crate) fn open(_: Dialog, request: FileRequest, done: impl FnOnce()) -> Running<Option<Vec<PathBuf>>> {
    if let Some(name) = request.new_name {
        return Running::closure(|| Some(vec![disk::downloads().join(name)]), done);
    }
    let accepted: Vec<_> = request.extensions.iter().map(|extension| format!(".{extension}")).collect();
    Running::awaiting(bridge::pick_files(&accepted.join(","), request.takes_several), |answer| {
        Some(String::from_utf8_lossy(&answer.unwrap_or_default()).lines().map(PathBuf::from).collect())
    })
}
