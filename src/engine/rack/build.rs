//! Building a rack from its blueprint, in short steps between which a browser can play.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::ahead::Ahead;
use super::mix::Buffer;
use super::plan::{FEW_LAYERS, layer_seed};
use super::shared_effects::SharedEffects;
use super::slot::Slot;
use super::{Blueprint, Group, Layer, Port, Rack};
use crate::dsp::residue::Residue;
use crate::dsp::simd::Cpu;
use crate::dsp::string::LOWEST_HERTZ;
use crate::engine::bank::{Bank, Scratch};
use crate::engine::channels::Channels;
use crate::engine::globals::Setting;
use crate::engine::pausing::pause;
use crate::engine::performing::Metronome;
use crate::engine::synth::Synth;
use crate::engine::{Param, ParamSet, Selections, morph};

/// Keys that can be down at once, counted in each layer that plays them. One more lifts the oldest.
const ROUTES: usize = 2048;

/// The most synths of one kind, for each port, that the layers which take turns share.
const TURNS: usize = 18;

/// The lowest pitch of a large rack's strings, just under a piano's. It quarters their memory.
const LEAN_LOWEST_HERTZ: f32 = 26.0;

/// For each port, the most banks for the layers that take turns, and the spare banks beyond one a layer. Each pair
/// counts banks without strings, then banks with them.
const TURN_BANKS: [usize; 2] = [20, 14];
const SPARE_BANKS: [usize; 2] = [8, 6];

impl Rack {
    pub async fn new(blueprint: Blueprint, sample_rate: f32, seed: u64) -> Box<Self> {
        let (count, cpu) = (blueprint.layers.len(), Cpu::best());
        let mut rack = Box::new(Self {
            layers: Vec::with_capacity(count),
            slots: Vec::new(),
            stock: Default::default(),
            ports: Vec::new(),
            groups: Vec::new(),
            routes: Vec::with_capacity(ROUTES),
            metronome: Metronome::new(sample_rate),
            tempo: 120.0,
            offsets: [0.0; Param::COUNT],
            buffer: Buffer::new(),
            scratch: Scratch::new(),
            ahead: Ahead::default(),
            residue: Residue::NONE,
            sample_rate,
            seed,
            is_old: false,
            learnt_controllers: 0,
            has_turned: false,
        });
        rack.add_layers(blueprint, cpu).await;
        rack.find_solos();
        let is_small = count <= FEW_LAYERS;
        let lowest_hertz = if is_small { LOWEST_HERTZ } else { LEAN_LOWEST_HERTZ };
        rack.add_banks(is_small, lowest_hertz).await;
        rack.add_synths(Setting::new(sample_rate, cpu, lowest_hertz)).await;
        rack.deal_banks();
        rack
    }

    async fn add_layers(&mut self, Blueprint { layers, has_drums }: Blueprint, cpu: Cpu) {
        let sends: Vec<_> = layers.iter().map(|(outline, _)| (outline.group, outline.needs.sends)).collect();
        let mut groups = BTreeMap::new();
        for (placed, baked) in layers {
            let mut parked = baked.into_update(placed.needs.banks, layer_seed(self.seed, placed.index));
            let (far_values, mut values) = (parked.tables.far_values.clone(), placed.values);
            Param::all().for_each(|param| values[param] = morph::heard(param, &placed.values, &far_values));
            parked.tables.follow(&values);
            self.learnt_controllers |= parked.tables.bindings.learnt();
            let port = self.ports.iter().position(|port| port.number == placed.port).unwrap_or_else(|| {
                let (channels, selections) = (Channels::new(&values), Selections::new(has_drums));
                self.ports.push(Port { number: placed.port, channels, selections });
                self.ports.len() - 1
            });
            let group = *groups.entry(placed.group).or_insert_with(|| {
                let members = sends.iter().filter(|(group, _)| *group == placed.group);
                let wanted = [0, 1, 2].map(|send| members.clone().any(|(_, sends)| sends[send]));
                let effects = SharedEffects::new(wanted, &values, self.sample_rate, cpu);
                self.groups.push(Group { effects, layer: self.layers.len(), has_solo: false });
                self.groups.len() - 1
            });
            self.layers.push(Layer {
                own: placed.values,
                far_values,
                values,
                bindings: parked.tables.bindings.clone(),
                parked,
                needs: placed.needs,
                slot: None,
                index: placed.index,
                port,
                channels: placed.channels,
                group,
                output: placed.output,
                turned: ParamSet::EMPTY,
            });
            pause().await;
        }
    }

    async fn add_banks(&mut self, is_small: bool, lowest_hertz: f32) {
        for (kind, stock) in self.stock.iter_mut().enumerate() {
            let needs = self
                .layers
                .iter()
                .map(|layer| layer.needs)
                .filter(|needs| usize::from(needs.has_strings) == kind);
            let in_turns = needs.clone().filter(|needs| needs.takes_turns).count();
            let at_once =
                needs.clone().count() - in_turns + in_turns.min(TURN_BANKS[kind] * self.ports.len());
            let most = if is_small { usize::MAX } else { at_once + SPARE_BANKS[kind] * self.ports.len() };
            let count = needs.map(|needs| needs.banks).sum::<usize>().min(most);
            stock.reserve_exact(count);
            for _ in 0..count {
                stock.push(Bank::new(self.sample_rate, (kind == 1).then_some(lowest_hertz)));
                pause().await;
            }
        }
    }

    /// Gives each layer a synth. A layer that takes turns gets none if enough synths can already play it.
    async fn add_synths(&mut self, setting: Setting) {
        let mut order: Vec<_> = (0..self.layers.len()).collect();
        // The synths with most effects are made first, as they can also play the layers with fewer.
        order.sort_by_key(|&index| Reverse(self.layers[index].needs.effects));
        let mut homes = Vec::new();
        for index in order {
            let own = self.layers[index].needs;
            let stand_ins = homes.iter().map(|&home: &usize| self.layers[home].needs);
            if stand_ins.filter(|other| other.can_stand_in_for(own)).count() < TURNS * self.ports.len() {
                homes.push(index);
            }
        }
        homes.sort_unstable();
        for home in homes {
            let Layer { values, needs, .. } = self.layers[home];
            self.slots.push(Slot::new(Synth::new(values, needs.effects, setting.clone()), home));
            self.attach(self.slots.len() - 1, home, 0);
            // A host asks for the tail after the first block, which has no time to work out every synth's.
            self.slots[self.slots.len() - 1].tail_seconds();
            pause().await;
        }
    }
}
