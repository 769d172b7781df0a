//! `IAudioProcessor`: setting up processing, and playing each block.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::IProcessContextRequirements_::Flags_ as Needs;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Flags;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, verdict};
use super::plugin::Plugin;
use crate::engine::SAMPLE_RATES;
use crate::plugin::audio::{Audio, EXTRA_OUTPUTS};
use crate::plugin::parameters::{Hosted, ORDER};
use crate::plugin::processor::HostEvent;
use crate::plugin::transport::Transport;
use crate::shared::{Notification, catch_panic, lock, try_lock};

impl IAudioProcessorTrait for Plugin {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if !(0..=1).contains(&input_count)
            || !(1..=1 + EXTRA_OUTPUTS as i32).contains(&output_count)
            || outputs.is_null()
        {
            return kResultFalse;
        }
        // SAFETY: the counts describe the host's arrays.
        let (input, outputs) = unsafe {
            (
                if input_count == 1 { inputs.as_ref() } else { None },
                std::slice::from_raw_parts(outputs, output_count as usize),
            )
        };
        verdict(self.buses.arrange(input.copied(), outputs))
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host passes a place to write to.
        self.buses
            .arrangement(direction, index)
            .map_or(kInvalidArgument, |found| unsafe { give(place, found) })
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        verdict(is_single_precision(size))
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        0
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or a setup.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let is_possible = is_single_precision(setup.symbolicSampleSize)
            && SAMPLE_RATES.contains(&(setup.sampleRate.round() as u32));
        // A refusal also forgets the earlier set-up, whose sample rate would now play out of tune.
        *lock(&self.setup) =
            is_possible.then_some((setup.sampleRate, setup.maxSamplesPerBlock.max(0) as usize));
        verdict(is_possible)
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.is_processing.store(state != 0, Relaxed);
        self.instance().reset(|_| state != 0);
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a block whose counts describe its arrays.
        guard(|| unsafe { data.as_ref().map_or(kInvalidArgument, |data| self.play(data)) })
    }

    unsafe fn getTailSamples(&self) -> u32 {
        // An inactive plugin is asked only on the UI thread, where it may build an engine to find the tail.
        if !self.instance().is_active() {
            catch_panic((), || self.instance().foresee_tail(lock(&self.setup).map(|(rate, _)| rate)));
        }
        self.instance().tail()
    }
}

impl IProcessContextRequirementsTrait for Plugin {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        (Needs::kNeedProjectTimeMusic
            | Needs::kNeedBarPositionMusic
            | Needs::kNeedTempo
            | Needs::kNeedTimeSignature
            | Needs::kNeedTransportState) as _
    }
}

fn is_single_precision(size: i32) -> bool {
    size == SymbolicSampleSizes_::kSample32 as i32
}

impl Plugin {
    unsafe fn play(&self, data: &ProcessData) -> tresult {
        let (instance, length) = (self.instance(), data.numSamples.max(0) as usize);
        let knobs = &instance.shared.knobs;
        let Some(mut timeline) = try_lock(&self.timeline) else { return kResultFalse };
        if length > 0 && !is_single_precision(data.symbolicSampleSize) {
            return kInvalidArgument;
        }
        self.blocks.fetch_add(1, Relaxed);
        instance.is_offline.store(data.processMode == ProcessModes_::kOffline as i32, Relaxed);
        // SAFETY: the caller passes a host's block.
        unsafe {
            let bus = |buses: *mut AudioBusBuffers, count: i32, index: usize| {
                ((index as i32) < count && length > 0 && !buses.is_null()).then(|| buses.add(index))
            };
            let channels = |bus: Option<*mut AudioBusBuffers>| {
                bus.map_or((null_mut(), 0), |bus| {
                    ((*bus).__field0.channelBuffers32, (*bus).numChannels.max(0) as usize)
                })
            };
            let output = |index| {
                (channels(bus(data.outputs, data.numOutputs, index)), self.buses.is_output_active(index))
            };
            let audio = Audio::new(channels(bus(data.inputs, data.numInputs, 0)), output, length);
            let travel = |address| (!self.is_touched(address)).then(|| knobs.travel(address));
            timeline.read(ComRef::from_raw(data.inputParameterChanges), length, &self.echoes, travel);
            let has_played = instance.process(audio, |block| {
                // An empty block only passes parameter values, and has no transport.
                if length > 0 {
                    block.play_event(
                        0,
                        HostEvent::Transport(data.processContext.as_ref().map(transport).unwrap_or_default()),
                    );
                }
                timeline.play(ComRef::from_raw(data.inputEvents), block);
                let end = block.finish();
                block.ended_notes().for_each(drop);
                // With no timer, a program change can reach the host only as an output change of every value.
                let tells_all = block.has_new_patch
                    && !self.notifier.has_timer()
                    && instance.shared.outbox.take(Notification::Values);
                let turned = block.take_turned();
                if turned.len() > 0 {
                    instance.shared.outbox.post(&[Notification::Unsaved]);
                }
                if let Some(changes) = ComRef::from_raw(data.outputParameterChanges) {
                    let turned = turned.filter_map(Hosted::at).filter(|_| !tells_all);
                    let changed = turned.chain(ORDER.iter().copied().take_while(|_| tells_all));
                    changed.for_each(|param| report(changes, end, param, knobs.travel(param.address)));
                }
            });
            if !has_played {
                timeline.turn(knobs);
            }
            for output in (0..=EXTRA_OUTPUTS).filter_map(|index| bus(data.outputs, data.numOutputs, index)) {
                (*output).silenceFlags = 0;
            }
        }
        kResultOk
    }
}

fn report(changes: ComRef<IParameterChanges>, time: usize, param: Hosted, travel: f32) {
    // SAFETY: the host's queues last for the block.
    unsafe {
        if let Some(queue) = ComRef::from_raw(changes.addParameterData(&param.number, &mut 0)) {
            queue.addPoint(time as i32, travel.into(), &mut 0);
        }
    }
}

fn transport(context: &ProcessContext) -> Transport {
    let has = |flags: ProcessContext_::StatesAndFlags| {
        i64::from(context.state) & i64::from(flags) == i64::from(flags)
    };
    Transport {
        tempo: has(Flags::kTempoValid).then_some(context.tempo),
        position: has(Flags::kProjectTimeMusicValid | Flags::kPlaying).then_some(context.projectTimeMusic),
        bar_start: has(Flags::kBarPositionValid).then_some(context.barPositionMusic),
        signature: has(Flags::kTimeSigValid)
            .then_some([context.timeSigNumerator, context.timeSigDenominator]),
    }
}
