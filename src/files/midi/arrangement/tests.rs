use super::kit::PIECES;
use super::*;

#[test]
fn every_program_and_every_general_midi_drum_has_a_sound() {
    let orchestration =
        Orchestration { default: Patch::default(), is_general_midi: true, assignments: Vec::new() };
    for role in orchestration.all_roles() {
        orchestration.cast(role, |_| Ok(())).unwrap();
    }
    for key in 27..=87 {
        assert_eq!(PIECES.iter().filter(|piece| piece.key(key).is_some()).count(), 1, "key {key}");
    }
}
