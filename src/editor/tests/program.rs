use super::*;

const SINE: &str = "0.2*y where y = sin(h) : 2*cos(h)*y - (0 : y)";

fn rig() -> Rig {
    let mut rig = Rig::with(&Patch::from_program(""));
    rig.page("Program");
    rig
}

#[test]
fn a_typed_program_sounds_and_shows_its_cost() {
    let mut rig = rig();
    assert_eq!(rig.peak_of_note(100), 0.0);
    assert!(rig.shows("Work: –"));
    rig.fill("Program text", SINE);
    assert!(rig.shows("Work: ") && !rig.shows("Work: –"));
    rig.until(|rig| rig.peak_of_note(100) > 0.01);
}

#[test]
fn a_fault_names_its_line_while_the_last_good_program_sounds() {
    let mut rig = rig();
    rig.fill("Program text", SINE);
    rig.until(|rig| rig.peak_of_note(100) > 0.01);
    rig.fill("Program text", "# No prefix\ny where\n  y = 0.5*y");
    assert!(rig.shows("Line 3: "));
    rig.until(|rig| !rig.shared.problems().is_empty());
    assert!(rig.peak_of_note(100) > 0.01);
    assert!(rig.shared.patch().program.ends_with("0.5*y"));
}

#[test]
fn a_program_can_be_picked_pasted_or_opened_without_typing() {
    let mut rig = rig();
    let example = crate::files::catalog::factory()
        .into_iter()
        .find(|preset| preset.patch.name.starts_with("program-"))
        .unwrap()
        .patch;
    rig.click(&format!("Example: {}", crate::editor::words::patch_name(&example)));
    assert_eq!(rig.shared.patch(), example);

    rig.editor().importer.clipboard = || Some(SINE.to_owned());
    rig.click("Paste");
    assert_eq!(rig.shared.patch().program, SINE);
    rig.click("Open…");
    rig.choose_file("hiss.txt", b"# Hiss\r\n0.1*noise\r\n");
    assert_eq!(rig.shared.patch().program, "# Hiss\n0.1*noise\n");
    rig.clicks(&["Clear", "Insert noise"]);
    assert_eq!(rig.shared.patch().program, "noise");
}

#[test]
fn a_declared_knob_appears_at_its_start_and_keeps_its_value_through_a_faulty_text() {
    let mut rig = rig();
    let travels =
        |rig: &Rig| [Param::MIX_KNOB1, Param::MIX_KNOB2].map(|param| rig.shared.patch().values[param]);
    rig.click("On the mix");
    rig.fill("Mix program text", "gain*input where gain = knob(0, 2, 0.5)");
    assert!(rig.shows("Mix knob 1") && !rig.shows("Mix knob 2"));
    assert_eq!((travels(&rig), rig.shared.patch().program), ([0.25, 0.0], String::new()));
    rig.shared.set_value(Param::MIX_KNOB1, 0.75);
    rig.fill("Mix program text", "gain*input where hum = knob(; gain = knob(0, 2, 0.5)");
    rig.fill("Mix program text", "gain*input where hum = knob(0, 1, 1); gain = knob(0, 2, 0.5)");
    assert_eq!(travels(&rig), [1.0, 0.75]);
}

#[test]
fn a_doubtful_product_is_shown_as_it_was_read() {
    let mut rig = rig();
    rig.fill("Program text", "e^-5time");
    assert!(rig.shows("This is read as `(e^-5)*time`"));
}

#[test]
fn a_blow_up_is_reported() {
    let mut rig = rig();
    rig.fill("Program text", "y where y = 1 : 2*y");
    rig.until(|rig| {
        rig.peak_of_note(100);
        rig.warning().contains("blew up on A3")
    });
}
