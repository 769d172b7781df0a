//! The editor in real windows, on X servers of the tests' own.

#![cfg(all(target_os = "linux", feature = "gui"))]
#![allow(unsafe_code)]

mod desktop;
mod frames;
mod hosted;
mod keys;
mod standalone;
mod stress;
#[path = "../support/mod.rs"]
mod support;
mod view;

/// The hosts of the plugin's own tests, of which these use a part.
#[allow(dead_code)]
#[path = "../host"]
mod hosts {
    pub mod allocations;
    pub mod alone;
    pub mod clap;
    pub mod clap_desk;
    pub mod sound;
    pub mod stored;
    pub mod vst3_desk;
    pub mod vst3_host;
    pub mod vst3_lists;
}

use std::process::Child;
use std::time::{Duration, Instant};

use hosts::*;

/// Only a test that is failing waits this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
fn wait_for<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that ends with the test.
struct Running(Child);

impl Running {
    fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.0.id());
        std::process::Command::new("sh").args(["-c", &command]).status().unwrap();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Servers tidy their sockets away only if they are asked to stop.
        if matches!(self.0.try_wait(), Ok(None)) {
            self.signal("TERM");
        }
        let start = Instant::now();
        while matches!(self.0.try_wait(), Ok(None)) && start.elapsed() < Duration::from_secs(10) {
            std::thread::sleep(Duration::from_millis(10));
        }
        let _ = (self.0.kill(), self.0.wait());
    }
}
