//! The parameters and the state as nice-plug holds them, kept in step with an [`Instance`]'s patch.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use nice_plug::prelude::{
    FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params, PluginState, RemoteControlsPage,
};

use crate::engine::{Address, Info};
use crate::files::catalog;
use crate::plugin::parameters::{Hosted, ORDER};
use crate::plugin::processor::HostEvent;
use crate::plugin::{Instance, state};
use crate::shared::{catch_panic, with_large_stack};

/// The field in which [`wrap_state`] hands a whole state to [`Params::deserialize_fields`].
const WHOLE_STATE: &str = "state";

pub(super) struct Parameters {
    /// In the order of the host's list.
    declared: Vec<Declared>,
    /// Made on first use, so that a wrapper that only describes the plugin has no instance.
    live: OnceLock<Box<Live>>,
}

struct Live {
    instance: Instance,
    /// For each parameter, the bits of the travel and of the modulation that nice-plug last had.
    seen: Box<[[AtomicU32; 2]]>,
}

enum Declared {
    /// The value is the knob's travel, from 0 to 1.
    Continuous(FloatParam),
    Stepped(IntParam),
}

impl Declared {
    fn new(hosted: Hosted, default: f32) -> Self {
        let (info, name) = (hosted.info(), hosted.full_name());
        if info.is_continuous() {
            let declared =
                FloatParam::new(name, info.travel(default), FloatRange::Linear { min: 0.0, max: 1.0 });
            Self::Continuous(match hosted.address {
                Address { layer: 0, param } if param.can_be_modulated() => {
                    declared.with_poly_modulation_id(param.index() as u32)
                }
                _ => declared,
            })
        } else {
            let range = IntRange::Linear { min: info.min as i32, max: info.max as i32 };
            let declared = IntParam::new(name, default as i32, range);
            Self::Stepped(if hosted.is_automatable() { declared } else { declared.non_automatable() })
        }
    }

    /// Lets a host show and type the value in its own unit.
    fn with_texts(self, info: &'static Info) -> Self {
        let text = |value| format!("{} {}", info.format(value), info.unit).trim_end().to_owned();
        match self {
            Self::Continuous(declared) => Self::Continuous(
                declared
                    .with_value_to_string(Arc::new(move |travel| text(info.value_at(travel))))
                    .with_string_to_value(Arc::new(|typed| Some(info.travel(info.read(typed)?)))),
            ),
            Self::Stepped(declared) => Self::Stepped(
                declared
                    .with_value_to_string(Arc::new(move |step| text(step as f32)))
                    .with_string_to_value(Arc::new(|typed| Some(info.read(typed)? as i32))),
            ),
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Continuous(declared) => declared.as_ptr(),
            Self::Stepped(declared) => declared.as_ptr(),
        }
    }

    fn travel(&self) -> f32 {
        match self {
            Self::Continuous(declared) => declared.unmodulated_normalized_value(),
            Self::Stepped(declared) => declared.unmodulated_normalized_value(),
        }
    }

    /// The host's modulation of all voices, as a share of the travel. nice-plug gives only its sum with
    /// the value.
    fn offset(&self) -> f32 {
        let modulated = match self {
            Self::Continuous(declared) => declared.modulated_normalized_value(),
            Self::Stepped(declared) => declared.modulated_normalized_value(),
        };
        modulated - self.travel()
    }
}

impl Parameters {
    /// The defaults are the opening preset's values.
    pub fn new(has_texts: bool) -> Self {
        let defaults = catalog::opening().values;
        let declare = |&hosted: &Hosted| {
            let declared = Declared::new(hosted, hosted.default(&defaults));
            if has_texts { declared.with_texts(hosted.info()) } else { declared }
        };
        Self { declared: ORDER.iter().map(declare).collect(), live: OnceLock::new() }
    }

    fn live(&self) -> &Live {
        let at_default = |declared: &Declared| {
            let travel = match declared {
                Declared::Continuous(declared) => declared.default_normalized_value(),
                Declared::Stepped(declared) => declared.default_normalized_value(),
            };
            [travel, 0.0].map(|value| AtomicU32::new(value.to_bits()))
        };
        self.live.get_or_init(|| {
            let seen = self.declared.iter().map(at_default).collect();
            with_large_stack(|| Box::new(Live { instance: Instance::new(), seen }))
        })
    }

    /// The first call makes the instance, so it must not be the audio thread's.
    pub fn instance(&self) -> &Instance {
        &self.live().instance
    }

    pub fn add_to_page(&self, hosted: Hosted, page: &mut impl RemoteControlsPage) {
        match &self.declared[hosted.place] {
            Declared::Continuous(declared) => page.add_param(declared),
            Declared::Stepped(declared) => page.add_param(declared),
        }
    }

    /// Reports each value and modulation that the host has changed since the last call, on any thread.
    /// nice-plug has no event for most such changes, so every parameter is compared.
    pub fn take_changes(&self, mut report: impl FnMut(HostEvent)) {
        let changed = |seen: &AtomicU32, read: &dyn Fn() -> f32| {
            // `show` writes these in the other order, so that its values never count as the host's.
            let (before, now) = (seen.load(SeqCst), read());
            let is_new = before != now.to_bits();
            (is_new && seen.compare_exchange(before, now.to_bits(), SeqCst, SeqCst).is_ok()).then_some(now)
        };
        for ((hosted, declared), [travel, offset]) in ORDER.iter().zip(&self.declared).zip(&self.live().seen)
        {
            if let Some(travel) = changed(travel, &|| declared.travel()) {
                report(HostEvent::Value(hosted.address, travel));
            }
            if hosted.address.layer == 0
                && let Some(offset) = changed(offset, &|| declared.offset())
            {
                report(HostEvent::Offset(hosted.address.param, offset));
            }
        }
    }

    /// Applies the host's changes to the patch, for when no block may have done so.
    pub fn apply_changes(&self) {
        self.take_changes(|change| change.turn(&self.instance().shared.knobs));
    }

    /// Gives nice-plug the patch's value of a parameter that a state, a program change or a learnt
    /// controller has set.
    pub fn show(&self, hosted: Hosted) {
        let (live, declared) = (self.live(), &self.declared[hosted.place]);
        let travel = live.instance.shared.knobs.travel(hosted.address);
        #[allow(unsafe_code)]
        // SAFETY: the pointer is to `declared`, whose values are atomic. nice-plug's public setter
        // needs its editor.
        unsafe {
            declared.pointer()._internal_set_normalized_value(travel)
        };
        live.seen[hosted.place][0].store(declared.travel().to_bits(), SeqCst);
    }

    pub fn show_all(&self) {
        ORDER.iter().for_each(|&hosted| self.show(hosted));
    }
}

/// Moves a state that is being loaded into one field. Otherwise nice-plug would set the parameters first,
/// and the old patch would play with the new values, even if the state were then refused.
pub(super) fn wrap_state(state: &mut PluginState) {
    state.fields = [(WHOLE_STATE.to_owned(), serde_json::to_string(state).unwrap_or_default())].into();
    state.params.clear();
}

#[allow(unsafe_code)]
// SAFETY: the pointers are into `declared`, which never changes and lives as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |(hosted, declared): (&Hosted, &Declared)| {
            (hosted.address.id(), declared.pointer(), hosted.section_title())
        };
        ORDER.iter().zip(&self.declared).map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        catch_panic(BTreeMap::new(), || {
            self.apply_changes();
            with_large_stack(|| state::save(&self.instance().shared))
        })
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        catch_panic((), || {
            if fields.get(WHOLE_STATE).is_some_and(|json| self.instance().load_state(json.as_bytes())) {
                self.show_all();
            }
        });
    }
}
