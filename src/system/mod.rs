//! What Ouro asks of the system that it runs on. `native` and `web/system` answer to the same names.

#[cfg(not(target_family = "wasm"))]
mod native;
pub(crate) mod request;
pub(crate) mod task;

#[cfg(not(target_family = "wasm"))]
pub(crate) use self::native::*;
pub(crate) use self::request::FileRequest;
pub(crate) use self::task::{Progress, Task};
#[cfg(target_family = "wasm")]
pub(crate) use crate::web::system::*;
