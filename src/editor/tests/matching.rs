use super::*;
use crate::matching::sounds::{Pluck, mix, noise};

impl Rig {
    /// Drops a recording on the window, without waiting for what comes of it.
    fn drop_recording(&mut self, name: &str, samples: &[f32]) {
        let path = self.folder.path().join(name);
        crate::matching::sounds::write(&path, samples);
        self.editor().dropped.push(path);
        // One frame takes the file, and the next starts on it.
        self.ui.run_steps(2);
    }
}

#[test]
fn a_dropped_note_becomes_the_sound_can_be_heard_beside_its_model_and_is_undone() {
    let mut rig = Rig::new();
    let old = rig.shared.patch();
    rig.drop_recording("my string.wav", &mix([(0.2, Pluck { t60: 1.0, ..Pluck::of(57) }.sound(0.6))]));
    rig.settle();
    assert_eq!(rig.shared.patch().name, "my string");
    assert!(rig.shows("A3, velocity 90") && rig.shows("Matched as a plucked"));
    assert!(rig.has("Spectrogram of the recording") && rig.has("Spectrogram of the model"));

    assert_eq!(peak(&rig.listen(0.05)), 0.0);
    rig.click("Play both");
    let heard = rig.listen(2.0);
    let [recording, pause, model, after] =
        [0.0, 0.7, 0.85, 1.8].map(|time| peak(&heard[(time * 48e3) as usize..][..4800]));
    assert!(recording > 0.01 && model > 0.01 && pause == 0.0 && after == 0.0);
    assert_near(crate::measure::partial(&heard[..24_000], RATE, 220.0, 220.0).hertz as f32, 220.0, 0.5);

    rig.click("Undo");
    assert_eq!(rig.shared.patch(), old);
}

#[test]
fn a_cancelled_or_refused_match_leaves_the_sound() {
    let mut rig = Rig::new();
    let old = rig.shared.patch();
    rig.drop_recording(
        "long.wav",
        &mix([0.0, 3.0, 6.0].map(|time| (time, Pluck::of(45.0 + time).sound(3.0)))),
    );
    rig.ui.get_by_label("Cancel").click_accesskit();
    rig.settle();
    assert!(!rig.has("Cancel") && !rig.shows("Matched as"));

    rig.drop_recording("hiss", &noise(0.1, 1.0));
    rig.settle();
    assert!(rig.shows("only noise"));
    rig.fill("Keys", "H9");
    rig.click("Match again");
    assert!(rig.warning().contains("H9"));
    assert_eq!(rig.shared.patch(), old);
}
