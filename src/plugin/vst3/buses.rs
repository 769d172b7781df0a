//! The buses: a stereo output, notes, and a side chain that is stereo, mono, empty or left out.
#![allow(non_upper_case_globals)]

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use vst3::Steinberg::Vst::BusDirections_::{kInput, kOutput};
use vst3::Steinberg::Vst::BusInfo_::BusFlags_::kDefaultActive;
use vst3::Steinberg::Vst::BusTypes_::{kAux, kMain};
use vst3::Steinberg::Vst::MediaTypes_::{kAudio, kEvent};
use vst3::Steinberg::Vst::{BusDirection, BusInfo, MediaType, SpeakerArr, SpeakerArrangement};

use super::calls::wide;

/// The channels of a side chain that the host has left out.
const ABSENT: u32 = u32::MAX;

pub(super) struct Buses {
    side_chain_channels: AtomicU32,
}

impl Buses {
    pub fn new() -> Self {
        Self { side_chain_channels: AtomicU32::new(2) }
    }

    /// No kind has more than one bus.
    pub fn info(&self, kind: MediaType, direction: BusDirection, index: i32) -> Option<BusInfo> {
        let (name, role, channels) = match (kind as _, direction as _) {
            (kAudio, kInput) => ("Side chain", kAux, self.side_chain_channels.load(Relaxed)),
            (kAudio, kOutput) => ("Output", kMain, 2),
            (kEvent, kInput) => ("Note Input", kMain, 16),
            _ => return None,
        };
        (index == 0 && channels != ABSENT).then(|| BusInfo {
            mediaType: kind,
            direction,
            channelCount: channels as i32,
            name: wide(name),
            busType: role as _,
            flags: kDefaultActive as _,
        })
    }

    pub fn arrangement(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let channels = self.info(kAudio as _, direction, index)?.channelCount;
        [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo].get(channels as usize).copied()
    }

    /// Takes the host's arrangement, or says that it cannot be had.
    pub fn arrange(&self, side_chain: Option<SpeakerArrangement>, output: SpeakerArrangement) -> bool {
        let channels = side_chain.map(SpeakerArrangement::count_ones);
        let is_possible = output.count_ones() == 2 && matches!(channels, None | Some(0..=2));
        if is_possible {
            self.side_chain_channels.store(channels.unwrap_or(ABSENT), Relaxed);
        }
        is_possible
    }
}
