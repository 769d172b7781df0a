//! Cancelling a bake whose sound is no longer wanted. Each formula's cost is limited, but a rack can hold thousands.

use std::cell::RefCell;

use crate::lang;

thread_local! {
    static IS_UNWANTED: RefCell<Option<Box<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// Runs `baking` on this thread. Once `is_unwanted` holds, each formula or program that it has yet to reach fails at
/// once.
pub(crate) fn abandoning<T>(is_unwanted: impl Fn() -> bool + 'static, baking: impl FnOnce() -> T) -> T {
    IS_UNWANTED.set(Some(Box::new(is_unwanted)));
    let outcome = baking();
    IS_UNWANTED.set(None);
    outcome
}

/// Fails if this thread's bake has been cancelled. A baker calls this before each formula or program.
pub(super) fn check_wanted() -> Result<(), lang::Error> {
    match IS_UNWANTED.with_borrow(|test| test.as_ref().is_some_and(|is_unwanted| is_unwanted())) {
        true => Err(lang::Error::new(0..0, "another sound took this one's place")),
        false => Ok(()),
    }
}
