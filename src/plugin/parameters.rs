//! The declared parameters as a host sees them.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use nice_plug::params::InternalParamMut;
#[cfg(feature = "editor")]
use nice_plug::prelude::ParamSetter;
use nice_plug::prelude::{FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params};

use super::{Shared, state};
use crate::engine::Param;

/// A host's mirror of the shared values. Its 0 to 1 is the knob's travel.
pub(crate) struct Parameters {
    shared: Arc<Shared>,
    mirrors: Vec<Mirror>,
}

pub(super) enum Mirror {
    Continuous(FloatParam),
    Stepped(IntParam),
}

/// Evaluates an expression for a mirror of either kind.
macro_rules! either {
    ($mirror:expr, $name:ident => $body:expr) => {
        match $mirror {
            $crate::plugin::parameters::Mirror::Continuous($name) => $body,
            $crate::plugin::parameters::Mirror::Stepped($name) => $body,
        }
    };
}
pub(super) use either;

/// The settings that both kinds have, though no trait joins them.
macro_rules! describe {
    ($mirror:expr, $param:expr, $owner:expr) => {{
        let (param, owner): (Param, Weak<Parameters>) = ($param, $owner.clone());
        let mirror = $mirror.with_unit(spaced_unit(param)).with_callback(Arc::new(move |_| {
            if let Some(parameters) = owner.upgrade() {
                parameters.follow_host(param);
            }
        }));
        // A route is part of the patch's wiring, and the list of targets grows between releases.
        let is_wiring = param.slot().is_some() && !param.info().is_continuous();
        if is_wiring { mirror.non_automatable() } else { mirror }
    }};
}

impl Parameters {
    /// The values that `shared` has now become the host's defaults.
    pub fn new(shared: Arc<Shared>) -> Arc<Self> {
        Arc::new_cyclic(|this| {
            let mirrors = Param::all().map(|param| mirror(param, shared.value(param), this)).collect();
            Self { shared, mirrors }
        })
    }

    pub fn shared(&self) -> &Arc<Shared> {
        &self.shared
    }

    pub(super) fn mirror(&self, param: Param) -> &Mirror {
        &self.mirrors[param.index()]
    }

    fn travel(&self, param: Param) -> f32 {
        param.info().travel(self.shared.value(param))
    }

    fn follow_host(&self, param: Param) {
        let (travel, modulated) = either!(self.mirror(param), mirror => {
            (mirror.unmodulated_normalized_value(), mirror.modulated_normalized_value())
        });
        // An echo of our own value would only round it.
        if travel != self.travel(param) {
            self.shared.set_value(param, param.info().value_at(travel));
        }
        self.shared.knobs.set_offset(param, modulated - travel);
    }
}

/// The editor's gestures, which hosts record as automation.
#[cfg(feature = "editor")]
impl Parameters {
    pub fn begin(&self, host: &ParamSetter, param: Param) {
        either!(self.mirror(param), mirror => host.begin_set_parameter(mirror));
    }

    /// Tells the host the shared value, between [`begin`](Self::begin) and [`end`](Self::end).
    pub fn send(&self, host: &ParamSetter, param: Param) {
        either!(self.mirror(param), mirror => host.set_parameter_normalized(mirror, self.travel(param)));
    }

    pub fn end(&self, host: &ParamSetter, param: Param) {
        either!(self.mirror(param), mirror => host.end_set_parameter(mirror));
    }

    /// Tells the host of a change to the whole patch or to its texts.
    pub fn send_patch(&self, host: &ParamSetter) {
        // Hosts learn that a project needs saving only from gestures, so one is always made, on a
        // parameter that cannot be automated.
        let messenger = Param::slot_source(crate::engine::SLOTS - 1);
        for param in Param::all() {
            let shown = either!(self.mirror(param), mirror => mirror.unmodulated_normalized_value());
            let agrees =
                shown == self.travel(param) || param.info().value_at(shown) == self.shared.value(param);
            if !agrees || param == messenger {
                self.begin(host, param);
                self.send(host, param);
                self.end(host, param);
            }
        }
    }
}

#[allow(unsafe_code)]
// SAFETY: the pointers are into `mirrors`, which never changes size and lives as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |param: Param| {
            let group = if param.slot().is_some() { "Matrix".to_owned() } else { group_title(param) };
            (param.id().to_owned(), either!(self.mirror(param), mirror => mirror.as_ptr()), group)
        };
        Param::all().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::save(&self.shared)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::load(&self.shared, fields);
        if self.shared.refusal().is_some() {
            return;
        }
        for param in Param::all() {
            let travel =
                state::host_value(fields, param, self.shared.value(param)).unwrap_or(self.travel(param));
            // SAFETY: this only stores to atomics, and the wrapper does the same at this point for
            // the values in a state.
            either!(self.mirror(param), mirror => unsafe { mirror._internal_set_normalized_value(travel) });
        }
    }
}

fn mirror(param: Param, default: f32, owner: &Weak<Parameters>) -> Mirror {
    let (info, name) = (param.info(), full_name(param));
    if info.is_continuous() {
        let mirror = FloatParam::new(name, info.travel(default), FloatRange::Linear { min: 0.0, max: 1.0 })
            .with_poly_modulation_id(param.index() as u32)
            .with_value_to_string(Arc::new(move |travel| info.format(info.value_at(travel))))
            .with_string_to_value(Arc::new(move |text| Some(info.travel(info.read(text)?))));
        Mirror::Continuous(describe!(mirror, param, owner))
    } else {
        let range = IntRange::Linear { min: info.min as i32, max: info.max as i32 };
        let mirror = IntParam::new(name, default as i32, range)
            .with_value_to_string(Arc::new(move |value| info.format(value as f32)))
            .with_string_to_value(Arc::new(move |text| Some(info.constrain(info.read(text)?) as i32)));
        Mirror::Stepped(describe!(mirror, param, owner))
    }
}

/// The unit with the space that goes before it.
fn spaced_unit(param: Param) -> &'static str {
    static UNITS: std::sync::LazyLock<Vec<String>> = std::sync::LazyLock::new(|| {
        Param::all().map(|param| format!(" {}", param.info().unit).trim_end().to_owned()).collect()
    });
    &UNITS[param.index()]
}

/// "String", "LFO 1", "Mod 12".
pub(super) fn group_title(param: Param) -> String {
    let group = param.group();
    let (word, number) = group.split_at(group.find(|c: char| c.is_ascii_digit()).unwrap_or(group.len()));
    match word {
        "macro" => "Macros".to_owned(),
        "lfo" => format!("LFO {number}"),
        _ => format!("{}{} {number}", word[..1].to_uppercase(), &word[1..]).trim_end().to_owned(),
    }
}

/// A name that stands without its group, as most hosts show it.
fn full_name(param: Param) -> String {
    let name = param.info().name;
    if Param::MACROS.contains(&param) {
        name.to_owned()
    } else {
        format!("{} {}", group_title(param), name.to_lowercase())
    }
}
