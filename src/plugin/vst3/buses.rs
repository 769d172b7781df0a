//! VST3's buses: a note input, a side chain that is stereo, mono, empty or absent, and the stereo outputs.
//! Only the first output starts switched on.
#![allow(non_upper_case_globals)]

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use vst3::Steinberg::Vst::BusDirections_::{kInput, kOutput};
use vst3::Steinberg::Vst::BusInfo_::BusFlags_::kDefaultActive;
use vst3::Steinberg::Vst::BusTypes_::{kAux, kMain};
use vst3::Steinberg::Vst::MediaTypes_::{kAudio, kEvent};
use vst3::Steinberg::Vst::{BusDirection, BusInfo, MediaType, SpeakerArr, SpeakerArrangement};

use super::calls::wide;
use crate::plugin::audio::EXTRA_NAMES;

/// The channel count that stands for a side chain that the host has left out.
const ABSENT: u32 = u32::MAX;

pub(super) struct Buses {
    side_chain_channels: AtomicU32,
    /// A bit for each output that the host has switched on.
    active_outputs: AtomicU32,
}

impl Buses {
    pub fn new() -> Self {
        Self { side_chain_channels: AtomicU32::new(2), active_outputs: AtomicU32::new(1) }
    }

    pub fn count(&self, kind: MediaType, direction: BusDirection) -> i32 {
        (0..).take_while(|&index| self.info(kind, direction, index).is_some()).count() as i32
    }

    /// Switches a bus on or off, and says whether it exists.
    pub fn activate(&self, kind: MediaType, direction: BusDirection, index: i32, is_on: bool) -> bool {
        let exists = self.info(kind, direction, index).is_some();
        if exists && matches!((kind as _, direction as _), (kAudio, kOutput)) {
            self.active_outputs
                .update(Relaxed, Relaxed, |bits| bits & !(1 << index) | u32::from(is_on) << index);
        }
        exists
    }

    pub fn is_output_active(&self, index: usize) -> bool {
        self.active_outputs.load(Relaxed) >> index & 1 != 0
    }

    pub fn info(&self, kind: MediaType, direction: BusDirection, index: i32) -> Option<BusInfo> {
        let (name, role, channels) = match (kind as _, direction as _, index) {
            (kAudio, kInput, 0) => ("Side chain", kAux, self.side_chain_channels.load(Relaxed)),
            (kAudio, kOutput, 0) => ("Output", kMain, 2),
            (kAudio, kOutput, 1..) => (*EXTRA_NAMES.get(index as usize - 1)?, kAux, 2),
            (kEvent, kInput, 0) => ("Note Input", kMain, 16),
            _ => return None,
        };
        (channels != ABSENT).then(|| BusInfo {
            mediaType: kind,
            direction,
            channelCount: channels as i32,
            name: wide(name),
            busType: role as _,
            flags: if index == 0 { kDefaultActive as _ } else { 0 },
        })
    }

    pub fn arrangement(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let channels = self.info(kAudio as _, direction, index)?.channelCount;
        [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo].get(channels as usize).copied()
    }

    /// Accepts the host's speaker arrangement, or returns false. An extra output may be empty, and is
    /// then not played.
    pub fn arrange(&self, side_chain: Option<SpeakerArrangement>, outputs: &[SpeakerArrangement]) -> bool {
        let channels = side_chain.map(SpeakerArrangement::count_ones);
        let fits = |(index, output): (usize, &SpeakerArrangement)| {
            output.count_ones() == 2 || index > 0 && *output == 0
        };
        let is_possible = outputs.iter().enumerate().all(fits) && matches!(channels, None | Some(0..=2));
        if is_possible {
            self.side_chain_channels.store(channels.unwrap_or(ABSENT), Relaxed);
        }
        is_possible
    }
}
