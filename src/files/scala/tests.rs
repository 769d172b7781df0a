use super::*;

const FIVE: &str = "! five.scl\nFive notes\n 5\n!\n 9/8\n 400.0\n 3/2\n 5/3\n 2\n";
const MIDDLE_C: f64 = 261.625_565_300_598_6;

#[track_caller]
fn assert_hertz(tuning: &Tuning, key: usize, wanted: f64) {
    let hertz = tuning.hertz[key].expect("mapped");
    assert!((hertz / wanted - 1.0).abs() < 1e-12, "key {key}: {hertz}, not {wanted}");
}

#[test]
fn a_scale_repeats_both_ways_from_middle_c() {
    let tuning = tuning(FIVE, None).unwrap();
    for (key, ratio) in [(60, 1.0), (61, 1.125), (62, 2_f64.cbrt()), (65, 2.0), (68, 3.0), (59, 5.0 / 6.0)] {
        assert_hertz(&tuning, key, MIDDLE_C * ratio);
    }
}

#[test]
fn untidy_scales_read_as_the_clean_one() {
    let clean = tuning(FIVE, None).unwrap().hertz;
    for (from, to) in [
        ("Five notes", ""),
        ("Five notes", "5"),
        ("! five.scl\nFive notes", "\n! five.scl\n5 notes"),
        ("! five.scl", "\n! five.scl"),
        ("\n", "\r"),
        ("\n ", "\n\n\t"),
        (" 5\n", "5 ! notes\n"),
        ("3/2", "3/2 pure fifth, 702.0"),
        ("3/2", "3  /  2, a fifth"),
        ("3/2", "3/2 // a fifth"),
        ("3/2", "3/2!fifth"),
        ("3/2", "55340232221128654848/36893488147419103232"),
        ("400.0", "400. cents"),
        ("400.0", "400.0 // third"),
        ("400.0", "+400.0c"),
        (" 2\n", " 2/1\nFrom an old book.\n"),
    ] {
        let untidy = tuning(&FIVE.replace(from, to), None).unwrap();
        assert!(untidy.hertz == clean && doubts(&untidy).is_empty(), "{to:?}");
    }
}

#[test]
fn a_scale_in_latin_1_tunes_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut warnings) = (folder.path().join("five.scl"), Vec::new());
    let text = FIVE
        .replace("Five notes", "Cinq degrés à Ré")
        .replace("400.0", "400.0¢")
        .replace("3/2", "3/2\u{a0}Quinte");
    std::fs::write(&path, text.chars().map(|letter| letter as u8).collect::<Vec<_>>()).unwrap();
    assert!(read(Some(&path), None, None, &mut warnings).unwrap().hertz == tuning(FIVE, None).unwrap().hertz);
    assert!(
        matches!(&warnings[..], [only] if only.to_string().contains("five.scl: letters that are not UTF-8"))
    );
}

#[test]
fn a_slip_that_the_format_reads_as_something_else_is_warned_of() {
    const MAP: &str = "2\n0\n127\n60\n60\n440.5\n5\n0\n1\n";
    for (from, to, message) in [
        ("400.0", "400 c", "line 6: a number with no point is a ratio, here 400/1"),
        ("400.0", "400", "for cents write `400.0`"),
        ("400.0", "386, 31", "line 6: `386, 31` is read as `386`"),
        ("400.0", "386. 31", "is read as `386.`"),
        (" 2\n", "1 200.0\n", "line 9: `1 200.0` is read as `1`"),
        (" 5\n", "3\n", "line 3: the scale has 3 notes, but 5 follow; those from line 8 are left out"),
        ("440.5", "440, 5", "kbm: line 6: `440, 5` is read as `440`"),
        ("0\n1\n", "0\n1\nx\n", "kbm: line 1: the map has 2 keys, so those from line 10"),
    ] {
        let warnings = doubts(&tuning(&FIVE.replace(from, to), Some(&MAP.replace(from, to))).unwrap());
        assert!(matches!(&warnings[..], [only] if only.to_string().contains(message)), "{to}: {warnings:?}");
    }
}

#[test]
fn degrees_may_be_negative_and_unsorted() {
    let tuning = tuning("\n3\n3/2\n-1200.0\n3\n", None).unwrap();
    for (key, ratio) in [(61, 1.5), (62, 0.5), (63, 3.0), (65, 1.5)] {
        assert_hertz(&tuning, key, MIDDLE_C * ratio);
    }
}

#[test]
fn a_bad_scale_is_refused_with_its_line_and_cause() {
    for (from, to, message) in [
        ("400.0", "386,31", "line 6: expected cents"),
        ("400.0", "400 cents", "line 6: cents need a point"),
        ("400.0", "4\\12", "line 6: expected cents"),
        ("3/2", "3/0", "line 7: expected cents"),
        ("3/2", "-3/2", "line 7: expected cents"),
        ("3/2", "3:2", "line 7: expected cents"),
        (" 5\n", "6\n", "line 3: the scale has 6 notes, but 5 follow"),
        (" 5\n", "0\n", "line 3: expected the number of notes"),
        (FIVE, "", "ends before the number of notes"),
    ] {
        let error = tuning(&FIVE.replace(from, to), None).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_map_of_size_zero_only_moves_the_reference() {
    let tuning = tuning(EQUAL_TEMPERAMENT, Some("0\n0\n127\n60\n69\n432.0 Hz\n0\n")).unwrap();
    for key in 0..128 {
        assert_hertz(&tuning, key, 432.0 * ((key as f64 - 69.0) / 12.0).exp2());
    }
}

#[test]
fn a_map_skips_keys_and_repeats_at_its_formal_octave() {
    // Four keys a repeat, the last left out; each repeat is a fifth higher.
    let tuning = tuning(FIVE, Some("4\n50\n70\n60\n62\n450\n3\n0\nX ! silent\n1\n")).unwrap();
    for (key, hertz) in [(60, 400.0), (62, 450.0), (64, 600.0), (58, 300.0)] {
        assert_hertz(&tuning, key, hertz);
    }
    assert_eq!([48, 61, 63, 72].map(|key| tuning.hertz[key]), [None; 4]);
}

#[test]
fn a_bad_map_is_refused_with_its_line_and_cause() {
    for (kbm, message) in [
        ("2\n0\n127\n60\n61\n440\n5\n0\nx\n", "kbm: line 5: the reference key, 61, is unmapped"),
        ("0\n0\n127\n60\n69\n440,5\n5\n", "kbm: line 6: expected the reference frequency"),
        ("1\n0\n127\n60\n69\n440\n5\nC\n", "kbm: line 8: expected a scale degree"),
        ("0\n9\n8\n60\n69\n440\n5\n", "kbm: line 3: the last key is below the first"),
        ("0\n0\n127\n", "kbm: the file ends before the middle key"),
    ] {
        let error = tuning(FIVE, Some(kbm)).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
