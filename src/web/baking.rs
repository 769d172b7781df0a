//! Keeps the AudioWorklet's sound the same as the page's patch, as the baking thread and the player do elsewhere.

use std::task::Poll;
use std::time::Duration;

use super::host::Host;
use super::messages::{Change, Message};
use super::oven::{Bake, Outcome};
use crate::engine::{Address, Param, Room, Values};
use crate::shared::Shared;
use crate::shared::baking::snapshot::Snapshot;
use crate::system::{Instant, Running};

const WORKER: &str = "oven";

/// How long a sound that the player has left may go on baking. Most are done sooner than a new Worker would be.
const PATIENCE: Duration = Duration::from_millis(300);

type Work = Running<Result<Outcome, String>>;

#[derive(Default)]
pub(super) struct Baking {
    work: Option<(Work, Snapshot, Instant)>,
    /// The number of the patch that the worklet was last sent, and that rack's room and values.
    number: Option<u32>,
    room: Room,
    values: Vec<Values>,
}

impl Baking {
    pub fn new(shared: &Shared) -> Self {
        let mut baking = Self::default();
        baking.start(shared, shared.baker.snapshot());
        baking
    }

    /// For a worklet that has been made afresh. It is sent nothing until the patch changes, as this one may have broken the last.
    pub fn forget(&mut self, shared: &Shared) {
        self.work.iter().for_each(|(_, snapshot, _)| shared.baker.settle(snapshot, None));
        *self = Self::default();
        Work::dismiss(WORKER);
    }

    pub fn is_busy(&self) -> bool {
        self.work.is_some()
    }

    fn start(&mut self, shared: &Shared, snapshot: Snapshot) {
        let task = Bake { snapshot: snapshot.clone(), sample_rate: shared.sample_rate() };
        self.work = Some((Running::task_in(Some(WORKER), task), snapshot, Instant::now()));
    }

    /// Moves the work along. Returns what is wrong with a sound that has just been sent, or could not be.
    pub fn tend(&mut self, shared: &Shared, host: &Host) -> Option<String> {
        let mut fault = None;
        if let Some((mut work, snapshot, since)) = self.work.take() {
            match work.poll() {
                Poll::Ready(Some(Ok(outcome))) => fault = self.send(shared, host, snapshot, outcome),
                Poll::Ready(why) => {
                    shared.baker.settle(&snapshot, None);
                    fault = why
                        .and_then(Result::err)
                        .map(|why| format!("The last sound goes on playing: {why}."));
                }
                Poll::Pending if shared.baker.has_left(&snapshot) && since.elapsed() > PATIENCE => {}
                Poll::Pending => self.work = Some((work, snapshot, since)),
            }
        }
        if !self.is_busy()
            && let Some(snapshot) = shared.baker.due(&self.room)
        {
            self.start(shared, snapshot);
        }
        self.send_values(shared, host);
        fault
    }

    fn send(&mut self, shared: &Shared, host: &Host, snapshot: Snapshot, outcome: Outcome) -> Option<String> {
        host.send(&Message::InTurn(Change::Sound(outcome.batch, snapshot.number)));
        let is_new = self.number.replace(snapshot.number) != Some(snapshot.number);
        if let Some(room) = outcome.room {
            (self.room, self.values) = (room, snapshot.patch.layers().map(|layer| layer.values).collect());
        }
        let (fault, mended) = outcome.mended.unzip();
        shared
            .baker
            .settle(&snapshot, Some(mended.map_or_else(|| snapshot.patch.clone(), |mended| mended.0)));
        // A text that is being typed has its fault shown beside it.
        fault.filter(|_| is_new && !shared.baker.has_left(&snapshot))
    }

    fn send_values(&mut self, shared: &Shared, host: &Host) {
        let mut changes = Vec::new();
        while let Some((layer, values)) = self.number.and_then(|number| shared.knobs.take_changes(number)) {
            let Some(sent) = self.values.get_mut(layer) else { continue };
            let is_new =
                |param: &Param| Address::new(layer, *param).layer == layer && values[*param] != sent[*param];
            changes
                .extend(Param::all().filter(is_new).map(|param| (Address { layer, param }, values[param])));
            *sent = values;
        }
        if !changes.is_empty() {
            host.send(&Message::InTurn(Change::Values(changes)));
        }
    }

    /// Keeps what learnt controllers have turned in the patch of this `number`, without sending it back.
    pub fn keep_turns(&mut self, shared: &Shared, number: u32, turned: &[(Address, f32)]) {
        for &(address, value) in turned.iter().filter(|_| shared.knobs.patch_number() == Some(number)) {
            shared.knobs.set(address, value);
            self.values.get_mut(address.layer).into_iter().for_each(|sent| sent[address.param] = value);
        }
    }
}
