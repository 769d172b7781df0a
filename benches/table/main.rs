//! One table of Ouro's cost beside its peers', in CPU time, from one run.
//!
//! Name sections to run only those: `strings`, `programs`, `load`, `presets`, `winds`, `render`,
//! `arrangement`, `racks`, `blocks`.

mod accuracy;
#[cfg(feature = "plugin")]
mod live;
mod processes;
mod songs;
#[path = "../../tests/support/mod.rs"]
mod support;
#[path = "../work/mod.rs"]
mod work;

use cpu_time::ThreadTime;
use ouro::{Engine, Patch};
use processes::{Bench, Usage, run};
use work::*;

/// The least of each measure over so many rounds, which drops what other programs disturbed. They
/// take turns, so that a slow spell of the machine falls on all alike.
fn least<const N: usize>(rounds: usize, measures: [&dyn Fn() -> f64; N]) -> [f64; N] {
    (0..rounds)
        .fold([f64::INFINITY; N], |best, _| std::array::from_fn(|index| best[index].min(measures[index]())))
}

fn cpu_seconds(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The share of one core that `work` takes over so many seconds of sound, and whether it sounded.
fn play(work: &mut Work, seconds: f64) -> (f64, bool) {
    let (blocks, mut sounded) = ((seconds * f64::from(RATE)) as usize / BLOCK, false);
    let spent =
        cpu_seconds(|| sounded = (0..blocks).map(|_| work()).skip(blocks * 3 / 4).fold(0.0, f32::max) > 0.0);
    (spent * f64::from(RATE) / (blocks * BLOCK) as f64, sounded)
}

/// The share of one core, over two seconds from the strike on, with sound to the end.
fn share(mut work: Work) -> f64 {
    let (share, sounded) = play(&mut work, 2.0);
    assert!(sounded, "the voices stopped");
    share
}

fn per_voice(share: f64) -> f64 {
    share * 1e9 / f64::from(RATE) / KEYS.len() as f64
}

fn row(work: &str, name: &str, cost: String, ratio: String, target: &str, errors: &str) {
    println!("| {work} | {name} | {cost} | {ratio} | {target} | {errors} |");
}

/// Ouro's row, then each peer's: its name, cost, the ratio aimed for, and its errors.
fn compare(work: &str, (own, errors): (f64, String), unit: &str, peers: &[(&str, f64, &str, String)]) {
    row(work, "Ouro", format!("{own:.3} {unit}"), String::new(), "", &errors);
    for (name, cost, target, errors) in peers {
        row("", name, format!("{cost:.3} {unit}"), format!("{:.1}×", cost / own), target, errors);
    }
}

/// The two columns of errors, left empty.
fn unmeasured() -> String {
    " | ".to_owned()
}

fn own_row(work: &str, cost: String, ratio: String, target: &str) {
    row(work, "Ouro", cost, ratio, target, " | ");
}

fn strings(bench: &Bench) {
    let own = |patch: Patch| move || share(held(&patch, KEYS));
    let csound = |seconds| move || run(bench.csound(KEYS, seconds).arg("-n")).seconds;
    let stk = |model, seconds| move || run(&mut bench.stk(model, KEYS, seconds)).seconds;
    let [plain, stiff, modal, typed, pluck, bank, processes @ ..] = least(
        15,
        [
            &own(string("")),
            &own(stiff_string()),
            &own(partials()),
            &own(program()),
            &|| share(fundsp_strings()),
            &|| share(fundsp_partials()),
            &csound(1),
            &csound(11),
            &stk("Plucked", 1),
            &stk("Plucked", 11),
            &stk("StifKarp", 1),
            &stk("StifKarp", 11),
        ],
    )
    .map(per_voice);
    // Taking a short run from a long one leaves out a process's start.
    let [csound, plucked, stif_karp] =
        [0, 2, 4].map(|short| (processes[short + 1] - processes[short]) / 10.0);
    let stk = |model, name, cost, target| {
        (name, cost, target, accuracy::errors(false, |key| bench.stk_note(model, key)))
    };
    let pluck = |target| ("FunDSP `pluck`", pluck, target, accuracy::fundsp_pluck());
    let peers = [
        ("Csound `pluck`", csound, "", accuracy::errors(false, |key| bench.csound_note(key))),
        pluck(""),
        stk("Plucked", "STK `Plucked`", plucked, ""),
    ];
    compare("64 plain strings", (plain, accuracy::ouro(string(""))), "ns", &peers);
    let peers = [stk("StifKarp", "STK `StifKarp`", stif_karp, "")];
    compare("64 stiff strings", (stiff, accuracy::ouro(stiff_string())), "ns", &peers);
    let peers = [("FunDSP `biquad_bank`", bank / PARTIALS as f64, "6×", accuracy::fundsp_biquad())];
    compare("64 partials a voice", (modal / PARTIALS as f64, accuracy::ouro(partials())), "ns", &peers);
    compare("Karplus-Strong, typed", (typed, unmeasured()), "ns", &[pluck("1×")]);
}

/// Each equation is also in `faust/`, as it is usually written there.
const PROGRAMS: [(&str, &str, &str); 4] = [
    ("Karplus-Strong, typed", "karplus", "y where y = take(period, noise) ++ 0.5*(y + (0 : y))"),
    (
        "A clarinet, typed",
        "clarinet",
        "wave = mouth + across*clamp(0.7 - 0.3*across, -1, 1)
        across = -0.475*(far + (0 : far)) - mouth
        far = delay(period/2 - 0.5, wave)
        mouth = 0.8*smooth(30, gate)*(1 + 0.05*noise)",
    ),
    ("20 modes, typed", "modes", "sum(k, 1, 20, resonator(freq*sqrt(k), 60/k, impulse)/k)/2"),
    (
        "A ladder filter, typed",
        "ladder",
        "out = pole(pole(pole(pole(saw(freq) - tanh(3*(0 : out))))))
        pole(s) = (y where y = (0 : y) + 0.2*(tanh(s) - tanh(0 : y)))",
    ),
];

fn programs(bench: &Bench) {
    for (work, name, text) in PROGRAMS {
        let (patch, driver) = (Patch::from_program(text), bench.faust(name));
        let faust = |seconds: &str| run(std::process::Command::new(&driver).arg(seconds)).seconds;
        let [own, short, long] =
            least(15, [&|| share(held(&patch, KEYS)), &|| faust("1"), &|| faust("5")]).map(per_voice);
        compare(work, (own, unmeasured()), "ns", &[("Faust", (long - short) / 4.0, "1.5×", unmeasured())]);
    }
}

fn load() {
    let plain = string("");
    let [full, bent, one, silence] = least(
        200,
        [&|| share(held(&plain, KEYS)), &|| share(moving()), &|| share(held(&plain, [57])), &|| {
            play(&mut held(&plain, []), 20.0).0
        }],
    );
    let show = |work, share: f64, against: f64, target| {
        let cost = format!("{:.2} ns a sample", share * 1e9 / f64::from(RATE));
        own_row(work, cost, format!("{:.3} of it", share / against), target);
    };
    own_row(
        "64 static strings",
        format!("{:.2} ns a sample", full * 1e9 / f64::from(RATE)),
        String::new(),
        "",
    );
    show("Bent and modulated", bent, full, "2");
    show("One voice", one, full, "0.12");
    show("Silence", silence, full, "0.02");

    // Without flushing, the high partials and the program would be denormal in the late stretch.
    let mut fading =
        string("string.brightness=0 partials.level=1 partials.damping=3 filter.mode=low24 reverb.mix=0.3");
    fading.set_program("y where y = 1 : 0.999*y");
    let after = |seconds| {
        let mut work = held(&fading, KEYS);
        play(&mut work, seconds);
        play(&mut work, 0.25).0
    };
    let [early, late] = least(20, [&|| after(0.0), &|| after(15.0)]);
    own_row(
        "64 loud notes, every source",
        format!("{:.2} ns a sample", early * 1e9 / f64::from(RATE)),
        String::new(),
        "",
    );
    show("Their tails, 15 s on", late, early, "1");
}

fn presets(first_start: f64) {
    let listing = processes::ouro().args(["presets", "--csv"]).output().unwrap().stdout;
    let mut listing = csv::Reader::from_reader(listing.as_slice());
    let column = listing.headers().unwrap().iter().position(|title| title == "name").unwrap();
    let names = listing.records().map(|record| record.unwrap()[column].to_owned());
    let mut presets: Vec<_> = names.filter_map(|name| Some((Patch::preset(&name).ok()?, name))).collect();
    // Racks have a section of their own.
    presets.retain(|(patch, _)| !patch.to_toml().contains("[[layers]]"));
    let worst = |work: &str, unit: &str, target, measure: &dyn Fn(&Patch) -> f64| {
        let mut costs = vec![f64::INFINITY; presets.len()];
        for _ in 0..7 {
            costs.iter_mut().zip(&presets).for_each(|(cost, (patch, _))| *cost = cost.min(measure(patch)));
        }
        let costs = costs.into_iter().zip(presets.iter().map(|(_, name)| name));
        let (cost, name) = costs.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        own_row(&format!("{work} (worst: `{name}`)"), format!("{cost:.1}{unit}"), String::new(), target);
    };
    worst("The block in which 64 notes start", "% of its time", "25%", &|patch| {
        let mut strike =
            driven(struck(patch, []), |engine| KEYS.for_each(|key| engine.midi(&[0x90, key, 100])));
        100.0 * cpu_seconds(|| _ = strike()) * f64::from(RATE) / BLOCK as f64
    });
    worst("A preset at 64 voices", "% of a core", "10%", &|patch| {
        100.0 * play(&mut held(patch, KEYS), 0.2).0
    });
    worst("Memory of an instance", " MB", "32 MB", &|patch| {
        allocation_counter::measure(|| drop(Engine::new(patch, RATE, 0))).bytes_max as f64 / 1e6
    });
    worst("Activation", " ms", "20 ms", &|patch| 1e3 * activation(patch));
    own_row(
        "The first activation in a process",
        format!("{:.1} ms", 1e3 * first_start),
        String::new(),
        "20 ms",
    );
}

/// A wind's cost at 64 voices, against a bow's: the plainest wind, one with a reed, and one with a throat.
fn winds() {
    let patches = ["violin", "trumpet", "oboe", "voice-ah"].map(|name| Patch::preset(name).unwrap());
    let costs = patches.each_ref().map(|patch| move || play(&mut held(patch, KEYS), 1.0).0);
    let [bow, winds @ ..] = least(7, [&costs[0], &costs[1], &costs[2], &costs[3]]);
    for (name, cost) in ["trumpet", "oboe", "voice-ah"].into_iter().zip(winds) {
        let (work, ratio) =
            (format!("`{name}` at 64 voices, against `violin`"), format!("{:.2}", cost / bow));
        own_row(&work, format!("{:.1}% of a core", 100.0 * cost), ratio, "1");
    }
}

fn activation(patch: &Patch) -> f64 {
    let mut engine = None;
    cpu_seconds(|| engine = Some(Engine::new(patch, RATE, 0).unwrap()))
}

fn render(bench: &Bench, nylon: &Patch) {
    const NYLON: &str = "--preset=nylon-guitar";
    let ([guitar, long_guitar], piano) =
        ([60, 600].map(|seconds| songs::guitar(40..=71, seconds)), songs::piano());
    let [own, long_time, peer, own_piano, peer_piano] = least(
        7,
        [
            &|| bench.ouro_render(&guitar, NYLON).seconds,
            &|| bench.ouro_render(&long_guitar, NYLON).seconds,
            &|| bench.fluidsynth_render(&guitar, 1).seconds,
            &|| bench.ouro_render(&piano, "--preset=grand-piano").seconds,
            &|| bench.fluidsynth_render(&piano, 1).seconds,
        ],
    );
    let peers = [("FluidSynth", peer, "7×", accuracy::errors(false, |key| bench.fluidsynth_note(key)))];
    compare("Render 60 s of 32 guitar voices", (own, accuracy::ouro_as_it_is(nylon)), "s", &peers);
    let [short, long] = [guitar, long_guitar].map(|song| bench.ouro_render(&song, NYLON).peak_bytes / 1e6);
    let cost = format!("{long_time:.2} s, {long:.1} MB against {short:.1}");
    own_row("Render 600 s", cost, format!("{:.1}× the time", long_time / own), "10×");
    compare(
        "Render 60 s of pedalled piano",
        (own_piano, unmeasured()),
        "s",
        &[("FluidSynth", peer_piano, "2×", unmeasured())],
    );
}

fn arrangement(bench: &Bench) {
    let (song, cores) = (songs::band(11), std::thread::available_parallelism().map_or(1, usize::from));
    let rounds: Vec<_> = (0..3)
        .map(|_| {
            [
                bench.ouro_arrangement(&song),
                bench.fluidsynth_render(&song, 1),
                bench.fluidsynth_render(&song, cores),
            ]
        })
        .collect();
    let show = |work: &str, target, time: fn(Usage) -> f64| {
        let [own, alone, shared] =
            [0, 1, 2].map(|index| rounds.iter().map(|round| time(round[index])).fold(f64::MAX, f64::min));
        let peers = [
            ("FluidSynth", alone, target, unmeasured()),
            ("FluidSynth on every core", shared, "", unmeasured()),
        ];
        compare(work, (own, unmeasured()), "s", &peers);
    };
    show(&format!("Render 60 s of twelve parts with `--gm`: elapsed, on {cores} cores"), "", |usage| {
        usage.elapsed
    });
    show("The same: CPU time", "1.6×", |usage| usage.seconds);
}

fn racks(bench: &Bench) {
    let megabytes = |bytes: f64| format!("{:.1} MB", bytes / 1e6);
    let layer = |name: &str, settings: &str| {
        let preset = Patch::preset(name).unwrap().to_toml();
        let tables = preset[preset.find("\n[").unwrap()..].replace("\n[", "\n[layers.");
        format!("[[layers]]\n{settings}{tables}")
    };
    let [alone, paired, among] = [0, 1, 15].map(|count| {
        let idle = layer("grand-piano", "low_channel = 2").repeat(count);
        Patch::from_toml(&format!("version = 2\n{}{idle}", layer("steel-guitar", ""))).unwrap()
    });
    let chord = |patch: &Patch| share(held(patch, 52..58));
    let [alone, paired, among] = least(50, [&|| chord(&alone), &|| chord(&paired), &|| chord(&among)]);
    let cost = |share: f64| format!("{:.1} ns a sample", share * 1e9 / f64::from(RATE));
    own_row(
        "A guitar's chord beside an idle layer",
        cost(paired),
        format!("{:.2} of it alone", paired / alone),
        "",
    );
    own_row("Beside 15", cost(among), format!("{:.2} of that", among / paired), "1");

    let song = songs::band(15);
    own_row(
        "Memory to render 16 parts with `--gm`",
        megabytes(bench.ouro_arrangement(&song).peak_bytes),
        String::new(),
        "48 MB",
    );
    let band = Patch::preset("general-midi").unwrap();
    let live = allocation_counter::measure(|| {
        let (mut engine, [mut left, mut right]) = (Engine::new(&band, RATE, 0).unwrap(), [[0.0; BLOCK]; 2]);
        for (program, channel) in (0..128).cycle().zip((0..16).cycle()).take(1000) {
            engine.midi(&[0xc0 | channel, program]);
            engine.midi(&[0x90 | channel, 36 + program % 48, 100]);
            engine.process(&mut left, &mut right);
        }
    });
    own_row(
        "Memory of `general-midi`, sent every program",
        megabytes(live.bytes_max as f64),
        String::new(),
        "64 MB",
    );
    let start = least(5, [&|| 1e3 * activation(&band)])[0];
    own_row("Its activation", format!("{start:.0} ms"), String::new(), "");
}

#[cfg(feature = "plugin")]
fn blocks() {
    for (name, is_band) in [("dense playing", false), ("dense playing on `general-midi`", true)] {
        let mut shares = live::block_shares(is_band);
        shares.sort_by(f64::total_cmp);
        let percent = |share: f64| format!("{:.1}% of its time", 100.0 * share);
        own_row(&format!("The median block of {name}"), percent(shares[shares.len() / 2]), String::new(), "");
        own_row(
            "The slowest, with changes of sound",
            percent(shares[shares.len() - 1]),
            String::new(),
            "25%",
        );
    }
}

fn main() {
    let named: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wants = |section: &str| named.is_empty() || named.iter().any(|name| name == section);
    let nylon = Patch::preset("nylon-guitar").unwrap();
    let first_start = activation(&nylon);
    let bench = std::cell::LazyCell::new(Bench::new);
    println!(
        "| Work | Synth | Cost | Ratio | Target | Pitch error, cents | T60 error |\n|{}",
        " --- |".repeat(7)
    );
    if wants("strings") {
        strings(&bench);
    }
    if wants("programs") {
        programs(&bench);
    }
    if wants("render") {
        render(&bench, &nylon);
    }
    if wants("arrangement") {
        arrangement(&bench);
    }
    if wants("racks") {
        racks(&bench);
    }
    #[cfg(feature = "plugin")]
    if wants("blocks") {
        blocks();
    }
    if wants("load") {
        load();
    }
    if wants("presets") {
        presets(first_start);
    }
    if wants("winds") {
        winds();
    }
}
