//! Keeps the tests that use JACK apart.

use std::fs::File;

/// Waits until no other test, in any process, uses JACK. The turn lasts until the file is dropped.
///
/// All of a user's servers and clients share one database, which a server deletes as it stops. A client
/// that opens it just then prints errors, even one that was only looking for a server of another name.
pub fn take_turn() -> File {
    let path = std::env::temp_dir().join("ouro-jack.lock");
    let turn = File::open(&path).or_else(|_| File::create(&path)).unwrap();
    turn.lock().unwrap();
    turn
}
