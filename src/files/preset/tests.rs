use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::Patch;
use crate::engine::{CurveSlot, Param};
use crate::files::scala;

#[test]
fn any_patch_reads_back_exactly() {
    let mut random = Pcg32::seed_from_u64(1);
    let pieces =
        ["'''", "\"\"\"", "\\", "\n", "\r\n", "\r", "\t", "\0", "\u{feff}", "é", "[x]", "# ", "'", "\""];
    for _ in 0..100 {
        let mut patch = Patch::default();
        for param in Param::all() {
            patch.values[param] = param.info().value_at(random.random());
        }
        let mut text = || (0..4).map(|_| pieces[random.random_range(0..pieces.len())]).collect::<String>();
        (patch.name, patch.description, patch.program) = (text(), text(), text());
        patch.macro_names[2] = text();
        CurveSlot::all_with_keys().for_each(|slot| patch.curves[slot.index()] = text());
        patch.tuning = Some(scala::tuning("\r\n1\r\n3/2", Some("0\n0\n127\n60\n69\n432\n0")).unwrap());
        patch.controllers.insert(74, Param::FILTER_CUTOFF);
        assert_eq!(Patch::from_toml(&patch.to_toml()), Ok(patch));
    }
}

#[test]
fn every_factory_rack_is_saved_whole_and_reads_back_exactly() {
    let racks: Vec<_> = crate::files::catalog::factory()
        .into_iter()
        .filter(|preset| preset.patch.layer_count() > 1)
        .collect();
    assert!(racks.len() >= 10);
    for mut rack in racks.into_iter().map(|preset| preset.patch) {
        rack.others[0].tuning = Some(scala::tuning("\n1\n3/2", None).unwrap());
        rack.others[0].controllers.insert(7, Param::LAYER_LEVEL);
        assert!(Patch::from_toml(&rack.to_toml()) == Ok(rack.clone()), "{}", rack.name);
    }
}

#[test]
fn a_rack_is_written_with_what_it_shares_above_its_layers() {
    let text = "version = 2\nname = \"Two\"\n\n[master]\nlevel = -3\n\n[[layers]]\nname = \"Low\"\nhigh_key = 59\n\n\
        [layers.string]\ndecay = 0.1\n\n[[layers]]\npart = \"melody\"\nprograms = \"1-3, 9\"\n";
    assert_eq!(Patch::from_toml(text).unwrap().to_toml(), text);
}

#[test]
fn a_racks_errors_give_the_layer_the_line_and_the_cause() {
    for (body, wanted) in [
        (
            "[[layers]]\n[[layers]]\nlevle = 1",
            "layer 2: line 4: there is no parameter `layer.levle`; did you mean `layer.level`?",
        ),
        ("[[layers]]\n[[layers.layers]]", "layer 1: line 3: a layer cannot have layers of its own"),
        ("[[layers]]\nmaster.level = 1", "layer 1: line 3: `master.level` is the whole rack's"),
        ("string.decay = 1\n[[layers]]", "line 2: `string.decay` belongs to a layer"),
        ("[layers]\nlevel = 1", "line 3: each layer must start with [[layers]]"),
        ("layers = [1]", "line 2: each layer must start with [[layers]]"),
        ("layers = []", "a rack needs at least one layer"),
        ("[[layers]]\nprograms = '0-4'", "layer 1: line 3: layer.programs takes numbers from 1 to 128"),
        (&"[[layers]]\n".repeat(257), "the rack has 257 layers, and the limit is 256"),
    ] {
        let error = Patch::from_toml(&format!("version = 2\n{body}")).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
    assert!(
        Patch::from_toml("version = 1\n[[layers]]")
            .unwrap_err()
            .to_string()
            .contains("must begin with `version = 2`")
    );
}

#[test]
fn only_what_differs_is_written_and_briefly() {
    let mut patch = Patch::default();
    for (id, value) in [("mod2.curve", "x^2"), ("mod2.source", "wheel"), ("string.decay", "0.1")] {
        patch.set(id, value).unwrap();
    }
    let wanted = "version = 1\n\n[string]\ndecay = 0.1\n\n[mod2]\nsource = \"wheel\"\ncurve = \"x^2\"\n";
    assert_eq!(patch.to_toml(), wanted);
}

#[test]
fn values_may_be_written_as_people_would() {
    let clean = "version = 1\n[string]\ndecay = 0.25\n[master]\nlimiter = 'off'\n[curve]\ndecay = '2'";
    let loose = "\u{feff}version\t= 1\rstring.decay = '250 ms' # short\rmaster = { limiter = false }\rcurve.decay = 2";
    assert_eq!(Patch::from_toml(loose).unwrap(), Patch::from_toml(clean).unwrap());
}

#[test]
fn errors_give_the_line_the_cause_and_a_suggestion() {
    for (body, wanted) in [
        ("[string]\ndecai = 1", "line 3: there is no parameter `string.decai`; did you mean `string.decay`?"),
        ("descripton = ''", "line 2: there is no parameter `descripton`; did you mean `description`?"),
        ("[string]\n\ndecay = 61", "line 4: string.decay takes 0.05 to 60 s, not `61`"),
        ("string.decay = nan", "line 2: string.decay takes 0.05 to 60 s, not `nan`"),
        ("body.type = 'gitar'", "did you mean `guitar`?"),
        ("body.type = 1", "line 2: body.type takes none, guitar"),
        ("voice.count = 1.5", "line 2: voice.count takes whole numbers"),
        ("string.decay = 1,5", "write decimals with a point"),
        ("name =\u{a0}'Harp'", "no-break spaces"),
        (&format!("a = [{}]", "{a=1},".repeat(60_000)), "more than the limit of 300000"),
        ("name = “Harp”", "use straight quotes"),
        ("macros = ['a', 'b', 'c', 'd', 'e']", "line 2: macros takes a list of up to four"),
        ("[controllers]\n128 = 'amp.pan'", "line 3: a controller is 0 to 127"),
        ("[controllers]\n12 = 'amp.pam'", "did you mean `amp.pan`?"),
        ("tuning.scl = '''x\n1\n3/0'''", "tuning.scl: line 3: expected cents"),
        ("tuning.kbm = ''", "line 2: tuning.kbm needs a tuning.scl"),
    ] {
        let error = Patch::from_toml(&format!("version = 1\n{body}")).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn a_newer_version_is_named_before_anything_it_holds() {
    let error = Patch::from_toml("future = 1\nversion = 7").unwrap_err().to_string();
    assert!(error.contains("this preset is version 7"), "{error}");
    assert!(Patch::from_toml("name = 'x'").unwrap_err().to_string().contains("version = 1"));
}

#[test]
fn the_example_in_the_manual_plays() {
    let manual = include_str!("../../../docs/files.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    let mut engine = crate::Engine::new(&Patch::from_toml(example).unwrap(), 48_000, 0).unwrap();
    engine.midi(&[0x90, 62, 100]);
    let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
    engine.process(&mut left, &mut right);
    // The example's scale puts this key a just third over middle C, where equal temperament has D.
    let [third, d] = [261.6256 * 1.25, 293.66].map(|hertz| crate::measure::level_at(&left, 48_000, hertz));
    assert!(third > 0.01 && third > 20.0 * d, "{third} and {d}");
}
