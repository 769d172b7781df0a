//! The declared parameters as a host knows them: their order, numbers, names and texts.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex};

use crate::Patch;
use crate::engine::layering::SENDS;
use crate::engine::{Address, HOSTS_ORDER, Info, Param, Scale, Values};
use crate::lang::signal::Knob;
use crate::shared::{HOSTED_LAYERS, lock};

/// The parameters that a host can automate on each layer after the first.
const OF_LAYERS: [Param; 9] = [
    Param::LAYER_LEVEL,
    Param::LAYER_PAN,
    Param::LAYER_CHORUS,
    Param::LAYER_DELAY,
    Param::LAYER_REVERB,
    Param::MACRO1,
    Param::MACRO2,
    Param::MACRO3,
    Param::MACRO4,
];

/// A parameter in the host's list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hosted {
    pub address: Address,
    /// The number by which hosts know the parameter: nice-plug's hash of its ID.
    pub number: u32,
    /// The parameter's index in [`ORDER`].
    pub place: usize,
}

/// The host's list. Some hosts store automation by place, so each release's new parameters go at the end.
pub(super) static ORDER: LazyLock<Vec<Hosted>> = LazyLock::new(|| {
    let further = || (1..HOSTED_LAYERS).flat_map(|layer| OF_LAYERS.map(|param| Address { layer, param }));
    let mut addresses = Vec::new();
    for &param in HOSTS_ORDER {
        addresses.push(Address::from(param));
        // The further layers' parameters were released with the shared effects, and follow them.
        if param == Param::SHARED_REVERB_PREDELAY {
            addresses.extend(further());
        }
    }
    let number = |id: String| {
        id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & 0x7fff_ffff
    };
    let hosted = |(place, address): (usize, Address)| Hosted { address, number: number(address.id()), place };
    addresses.into_iter().enumerate().map(hosted).collect()
});

static BY_NUMBER: LazyLock<BTreeMap<u32, Hosted>> =
    LazyLock::new(|| ORDER.iter().map(|&hosted| (hosted.number, hosted)).collect());
static BY_ADDRESS: LazyLock<BTreeMap<Address, Hosted>> =
    LazyLock::new(|| ORDER.iter().map(|&hosted| (hosted.address, hosted)).collect());

impl Hosted {
    pub fn by_number(number: u32) -> Option<Self> {
        BY_NUMBER.get(&number).copied()
    }

    pub fn at(address: Address) -> Option<Self> {
        BY_ADDRESS.get(&address).copied()
    }

    pub fn info(self) -> &'static Info {
        self.address.param.info()
    }

    /// The number of steps from the first value to the last, or `None` for a continuous parameter.
    pub fn steps(self) -> Option<f64> {
        let info = self.info();
        (!info.is_continuous()).then_some(f64::from(info.max - info.min))
    }

    pub fn is_choice(self) -> bool {
        matches!(self.info().scale, Scale::Choice(_))
    }

    /// The matrix's sources and targets cannot be automated, as their lists grow between releases.
    pub fn is_automatable(self) -> bool {
        self.address.param.slot().is_none() || self.info().is_continuous()
    }

    /// The default that a host is told. For the first layer it is the `opening` preset's value.
    pub fn default(self, opening: &Values) -> f32 {
        if self.address.layer == 0 { opening[self.address.param] } else { self.info().default }
    }

    /// The group that a host lists the parameter in. All the matrix's slots are one group.
    pub fn section_title(self) -> String {
        match self.address {
            Address { layer: 1.., .. } => format!("Layer {}", self.address.layer + 1),
            Address { param, .. } if param.slot().is_some() => "Matrix".to_owned(),
            Address { param, .. } => group_title(param),
        }
    }

    /// A name that includes the group, such as "String decay", since most hosts show one flat list.
    pub fn full_name(self) -> String {
        let Address { layer, param } = self.address;
        let group = if layer > 0 { self.section_title() } else { group_title(param) };
        match self.info().name {
            name if layer == 0 && Param::MACROS.contains(&param) => name.to_owned(),
            name if SENDS.contains(&param) => format!("{group} {} send", name.to_lowercase()),
            name => format!("{group} {}", name.to_lowercase()),
        }
    }
}

/// The title of a parameter's group, such as "String", "LFO 1" or "Mod 12".
pub(super) fn group_title(param: Param) -> String {
    let group = param.group();
    let (word, number) = group.split_at(group.find(|c: char| c.is_ascii_digit()).unwrap_or(group.len()));
    match word {
        "macro" => "Macros".to_owned(),
        "lfo" => format!("LFO {number}"),
        _ => format!("{}{} {number}", word[..1].to_uppercase(), &word[1..]).trim_end().to_owned(),
    }
}

/// The parameters' names, units and value texts. A patch can rename its macros and its program's knobs.
pub(super) struct Titles(Mutex<Named>);

struct Named {
    /// The names of each layer's macros.
    macros: Vec<[String; 4]>,
    knobs: Vec<(Param, Knob)>,
}

impl Named {
    fn of(patch: &Patch) -> Self {
        Self {
            macros: patch.layers().take(HOSTED_LAYERS).map(|layer| layer.macro_names.clone()).collect(),
            knobs: patch.knobs().collect(),
        }
    }

    /// The names and ranges that a host shows, for finding out whether they have changed.
    fn shown(&self) -> impl PartialEq {
        let knobs: Vec<_> =
            self.knobs.iter().map(|(param, knob)| (*param, &knob.name, knob.range())).collect();
        (&self.macros, knobs)
    }
}

impl Titles {
    /// Also builds the parameters' look-up tables, so that the audio thread never has to.
    pub fn new(patch: &Patch) -> Self {
        LazyLock::force(&BY_NUMBER);
        LazyLock::force(&BY_ADDRESS);
        Self(Mutex::new(Named::of(patch)))
    }

    /// Takes the patch's names, and says whether a host would show anything differently.
    pub fn follow(&self, patch: &Patch) -> bool {
        let mut named = lock(&self.0);
        let old = std::mem::replace(&mut *named, Named::of(patch));
        old.shown() != named.shown()
    }

    fn knob(&self, hosted: Hosted) -> Option<Knob> {
        lock(&self.0).knobs.iter().find(|known| hosted.address == known.0.into()).map(|known| known.1.clone())
    }

    pub fn name(&self, hosted: Hosted) -> String {
        let Address { layer, param } = hosted.address;
        let place = Param::MACROS.iter().position(|&known| known == param);
        let of_macro =
            place.and_then(|index| Some(lock(&self.0).macros.get(layer)?[index].trim().to_owned()));
        match of_macro.or_else(|| Some(self.knob(hosted)?.name)).filter(|name| !name.is_empty()) {
            Some(own) if layer > 0 => format!("{} {own}", hosted.section_title()),
            own => own.unwrap_or_else(|| hosted.full_name()),
        }
    }

    pub fn unit(&self, hosted: Hosted) -> String {
        self.knob(hosted).map_or_else(|| hosted.info().unit.to_owned(), |knob| knob.unit)
    }

    /// The text of the value at this travel, without its unit.
    pub fn text(&self, hosted: Hosted, travel: f32) -> String {
        let value = hosted.info().value_at(travel);
        let Some(mut knob) = self.knob(hosted) else { return hosted.info().format(value) };
        knob.unit.clear();
        knob.format(value)
    }

    /// Parses a typed value, and returns the knob's travel.
    pub fn read(&self, hosted: Hosted, text: &str) -> Option<f32> {
        let value = self.knob(hosted).map_or_else(|| hosted.info().read(text), |knob| knob.read(text))?;
        Some(hosted.info().travel(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_parameters_share_a_number() {
        assert_eq!(BY_NUMBER.len(), ORDER.len());
    }
}
