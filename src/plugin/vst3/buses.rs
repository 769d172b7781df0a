//! The buses: a stereo output, notes, and a side chain that is stereo, mono or left out.
#![allow(non_upper_case_globals)]

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use vst3::Steinberg::Vst::BusDirections_::{kInput, kOutput};
use vst3::Steinberg::Vst::BusInfo_::BusFlags_::kDefaultActive;
use vst3::Steinberg::Vst::BusTypes_::{kAux, kMain};
use vst3::Steinberg::Vst::MediaTypes_::{kAudio, kEvent};
use vst3::Steinberg::Vst::{BusDirection, BusInfo, MediaType, SpeakerArr, SpeakerArrangement};

use super::calls::wide;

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
        (index == 0 && channels > 0).then(|| BusInfo {
            mediaType: kind,
            direction,
            channelCount: channels as i32,
            name: wide(name),
            busType: role as _,
            flags: kDefaultActive as _,
        })
    }

    pub fn arrangement(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let is_mono = self.info(kAudio as _, direction, index)?.channelCount == 1;
        Some(if is_mono { SpeakerArr::kMono } else { SpeakerArr::kStereo })
    }

    /// Takes the host's arrangement, or says that it cannot be had.
    pub fn arrange(&self, side_chain: Option<SpeakerArrangement>, output: SpeakerArrangement) -> bool {
        let channels = side_chain.map(SpeakerArrangement::count_ones);
        let is_possible = output.count_ones() == 2 && matches!(channels, None | Some(1 | 2));
        if is_possible {
            self.side_chain_channels.store(channels.unwrap_or(0), Relaxed);
        }
        is_possible
    }
}
