//! States, as a host stores them.

use serde_json::{Value, json};

/// A state that holds this preset text.
pub fn holding(preset: &str) -> Vec<u8> {
    json!({ "version": "0.1.0", "params": {}, "fields": { "patch": preset } }).to_string().into_bytes()
}

pub fn patch_in(state: &[u8]) -> toml::Table {
    let state: Value = serde_json::from_slice(state).unwrap();
    state["fields"]["patch"].as_str().unwrap().parse().unwrap()
}
