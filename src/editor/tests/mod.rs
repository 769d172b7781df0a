//! The window driven without a screen, as a user would drive it, in front of a real engine.

mod access;
mod browsing;
mod curves;
mod devices;
mod drawing;
mod exploring;
mod keys;
mod knobs;
mod layers;
mod matching;
mod modulation;
mod performing;
mod playing;
mod presets;
mod program;
mod window;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::editor::repaint::RepaintNotifier;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use super::state::Editor;
use super::theme;
use super::view::{GROUPS, Page, USUAL_SIZE, View};
use crate::Patch;
use crate::engine::{Address, Param};
use crate::shared::{Host, Player, Shared};

const RATE: u32 = 48_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Told {
    Begin(Param),
    Changed(Param),
    End(Param),
}

#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Vec<Told>>>);

impl Recorder {
    fn note(&self, told: Told) {
        self.0.lock().unwrap().push(told);
    }
}

impl Host for Recorder {
    fn begin(&self, address: Address) {
        self.note(Told::Begin(address.param));
    }

    fn changed(&self, address: Address) {
        self.note(Told::Changed(address.param));
    }

    fn end(&self, address: Address) {
        self.note(Told::End(address.param));
    }
}

struct Rig {
    ui: Harness<'static, Editor>,
    shared: Arc<Shared>,
    player: Player,
    host: Recorder,
    /// The user's presets, and any other files.
    folder: TempDir,
}

impl Rig {
    fn new() -> Self {
        Self::with(&Patch::preset("init").unwrap())
    }

    /// On the Sound page, with every control and formula shown.
    fn with(patch: &Patch) -> Self {
        let mut rig = Self::at_first_sight(patch);
        let view = &mut rig.editor().view;
        (view.page, view.shows_all, view.shows_formula) = (Page::Sound, true, true);
        rig.settle();
        rig
    }

    fn at_first_sight(patch: &Patch) -> Self {
        let (shared, folder, host) = (Shared::new(patch), TempDir::new().unwrap(), Recorder::default());
        let player = shared.start(RATE).unwrap();
        shared.monitor().as_mut().unwrap().watch(true);
        let mut editor = Editor::new(shared.clone(), Ok(folder.path().to_owned()), &RepaintNotifier::new());
        editor.importer.dialog = None;
        editor.open(Box::new(host.clone()));
        let builder = Harness::builder()
            .with_size(USUAL_SIZE)
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(theme::install);
        let ui = builder.build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor);
        let mut rig = Self { ui, shared, player, host, folder };
        rig.settle();
        rig
    }

    fn editor(&mut self) -> &mut Editor {
        self.ui.state_mut()
    }

    /// Draws frames until all work in the background has been shown.
    fn settle(&mut self) {
        let (start, mut quiet) = (Instant::now(), 0);
        while quiet < 3 {
            self.ui.step();
            let Editor { session, library, importer, explorer, gallery, .. } = self.ui.state();
            quiet += 1;
            if self.ui.state().matcher.is_busy()
                || session.study.is_busy()
                || library.is_busy()
                || importer.is_busy()
                || explorer.is_busy()
                || gallery.is_busy()
            {
                assert!(start.elapsed() < Duration::from_secs(120), "the work never ends");
                std::thread::sleep(Duration::from_millis(10));
                quiet = 0;
            }
        }
    }

    /// Lets time pass, so that the next click is not a double one.
    fn wait(&mut self, seconds: f64) {
        let now = self.ui.ctx.input(|input| input.time);
        self.ui.input_mut().time = Some(now + seconds);
        self.ui.step();
    }

    fn has(&self, label: &str) -> bool {
        self.ui.query_all_by_label(label).next().is_some()
    }

    fn shows(&self, part: &str) -> bool {
        self.ui.query_all_by_label_contains(part).next().is_some()
    }

    /// Whether any text that is drawn has these words.
    fn draws(&self, words: &str) -> bool {
        let has_them = |shape: &egui::Shape| matches!(shape, egui::Shape::Text(text) if text.galley.text().contains(words));
        self.ui.output().shapes.iter().any(|clipped| has_them(&clipped.shape))
    }

    /// Of the widgets with this label, the one drawn last, which is on top.
    fn place(&self, label: &str) -> Rect {
        self.ui.get_all_by_label(label).last().unwrap().rect()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.event(Event::PointerMoved(pos));
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.ui.step();
    }

    fn click_with(&mut self, label: &str, button: PointerButton) {
        self.wait(1.0);
        let pos = self.place(label).center();
        self.button(pos, button, true);
        self.button(pos, button, false);
        self.settle();
    }

    fn click(&mut self, label: &str) {
        self.click_with(label, PointerButton::Primary);
    }

    fn clicks(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn right_click(&mut self, label: &str) {
        self.click_with(label, PointerButton::Secondary);
    }

    fn page(&mut self, name: &str) {
        let group = GROUPS.into_iter().find(|(_, pages)| pages.iter().any(|page| page.1 == name));
        for tab in [group.unwrap().0, name] {
            self.ui.get_by_role_and_label(Role::Tab, tab).click();
            self.settle();
        }
    }

    /// Presses at `from` and moves, keeping the button down.
    fn pull(&mut self, from: Pos2, by: Vec2) {
        self.wait(1.0);
        self.button(from, PointerButton::Primary, true);
        (1..=4).for_each(|step| self.ui.event(Event::PointerMoved(from + by * step as f32 / 4.0)));
        self.ui.step();
    }

    fn drag_from(&mut self, from: Pos2, by: Vec2) {
        self.pull(from, by);
        self.button(from + by, PointerButton::Primary, false);
        self.settle();
    }

    fn drag(&mut self, label: &str, by: Vec2) {
        self.drag_from(self.place(label).center(), by);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.ui.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_text(&mut self, text: &str) {
        self.ui.event(Event::Text(text.to_owned()));
        self.settle();
    }

    /// Replaces the text of a field.
    fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
    }

    /// Writes a file and picks it in the chooser, which is open.
    fn choose_file(&mut self, name: &str, contents: &[u8]) {
        std::fs::write(self.folder.path().join(name), contents).unwrap();
        self.clicks(&["My presets", name, "Open"]);
    }

    fn told(&self) -> Vec<Told> {
        std::mem::take(&mut self.host.0.lock().unwrap())
    }

    fn warning(&self) -> &str {
        self.ui
            .state()
            .session
            .notice
            .as_ref()
            .filter(|notice| notice.is_warning)
            .map_or("", |notice| &notice.text)
    }

    /// Runs the engine and returns its left channel.
    fn listen(&mut self, seconds: f32) -> Vec<f32> {
        let mut left = vec![0.0; (seconds * RATE as f32) as usize];
        for block in left.chunks_mut(2400) {
            self.player.play(|engine| engine.process(block, &mut vec![0.0; block.len()]));
            self.ui.step();
        }
        left
    }

    /// Runs the engine until `is_there`, as texts reach it from another thread.
    fn until(&mut self, mut is_there: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_there(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happens");
            std::thread::sleep(Duration::from_millis(20));
            self.listen(0.01);
        }
    }

    fn midi(&mut self, message: &[u8]) {
        self.player.play(|engine| engine.midi(message));
        self.listen(0.05);
    }

    /// The peak of a short note played alone.
    fn peak_of_note(&mut self, velocity: u8) -> f32 {
        self.midi(&[0xb0, 120, 0]);
        self.player.play(|engine| engine.midi(&[0x90, 57, velocity]));
        peak(&self.listen(0.1))
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
