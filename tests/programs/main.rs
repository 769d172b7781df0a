//! Signal programs and generators, through the public API.

#[allow(unsafe_code)]
#[path = "../host/allocations.rs"]
mod allocations;
mod factory;
mod manual;
mod playing;
#[path = "../support/mod.rs"]
mod support;
