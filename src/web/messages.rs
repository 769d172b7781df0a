//! What the page and the AudioWorklet tell each other.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::engine::relay::{News, Orders};
use crate::engine::{Address, Request};

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// Notes from the editor, which never wait.
    Orders(Orders),
    Record(bool),
    InTurn(Change),
}

/// What must follow the changes before it. A rack takes many blocks to build.
#[derive(Serialize, Deserialize)]
pub(super) enum Change {
    /// A packed batch, and the number of its patch.
    Sound(ByteBuf, u32),
    Values(Vec<(Address, f32)>),
    Play(PackedSong),
    Stop,
    Tempo(f64),
    Loop(bool),
}

#[derive(Serialize, Deserialize)]
pub(super) struct PackedSong {
    /// Its actions, in runs that are each quick to read.
    pub actions: Vec<ByteBuf>,
    pub seconds: f64,
    /// A packed batch with the band's rack, unless it plays the editor's sound.
    pub band: Option<ByteBuf>,
}

/// What has happened in the AudioWorklet since its last report.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Bulletin {
    pub news: Option<News>,
    /// What learnt controllers have turned, in the patch of this number.
    pub turned: Vec<(Address, f32)>,
    pub number: u32,
    pub request: Option<Request>,
    /// Whole seconds into the song, while it plays.
    pub position: Option<u32>,
    /// The output, left and right, while it is being recorded.
    pub tape: [Vec<f32>; 2],
}
