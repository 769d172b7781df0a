import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import {
  BUTTONS,
  factory,
  file,
  floats,
  fragmentOf,
  midiFile,
  offline,
  ouro,
  PHONE,
  RATE,
  SITE_FOLDER,
  suite,
} from "./rig.js";

const test = suite();

/** One of each kind of part. `OURO_EVERY_PRESET=1` takes them all. */
const PRESETS = process.env.OURO_EVERY_PRESET
  ? ouro("presets", "--csv")
      .toString()
      .match(/^[\w-]+(?=,.*,factory,)/gm)
  : [
      "grand-piano",
      "violin",
      "trumpet",
      "marimba",
      "distortion-guitar",
      "program-tube",
      "piano-and-pad",
      "general-midi",
    ];

const CHORD = [
  [0x90, 38, 100],
  [0x90, 57, 80],
  [0x90, 64, 110],
  [0x99, 42, 90],
];
const SINE = fragmentOf(
  "version = 1\nname = 'Sine'\n[string]\nlevel = 0\n[program]\ntext = '0.3*sine(freq)'\n[controllers]\n20 = 'voice.transpose'",
);
const [C4, E4, G4, A4] = [261.63, 329.63, 392, 440];

for (const name of PRESETS) {
  test(
    `the worklet gives native SSE2's samples for ${name}`,
    async ({ open }) => {
      const link = factory(name);
      const tab = await open(link, offline, [RATE / 2, RATE]);
      await tab.midi(...CHORD);
      const [samples] = await tab.render();
      const options = ["--preset", link, "--channels", "1-16", "--format", "f32", "--tail", "0"];
      const wav = ouro("render", file("chord.mid", midiFile(CHORD)), "-o", "-", ...options);
      const native = floats(wav.subarray(wav.indexOf("data") + 8));
      assert.ok(native.length === samples.length && native.some((sample) => sample !== 0));
      assert.equal(
        native.findIndex((sample, index) => sample !== samples[index]),
        -1,
      );
    },
    { viewport: { width: 400, height: 300 } },
  );
}

test("at most 3 MB, gzipped, come before the first note", async ({ open, requests }) => {
  const tab = await open();
  await tab.midi([0x90, 60, 100]);
  await tab.sounds();
  const paths = new Set(requests.map((url) => url.replace(/^.*?\/web\//, "") || "index.html"));
  // What the AudioWorklet asks for is not reported.
  const app = [...paths].find((path) => path.endsWith("ouro_bg.wasm")).split("/")[0];
  ["worklet.js", "no-text.js"].forEach((name) => paths.add(`${app}/${name}`));
  const bytes = [...paths].reduce((sum, path) => sum + gzipSync(readFileSync(join(SITE_FOLDER, path))).length, 0);
  console.log(`${bytes} bytes come before the first note`);
  assert.ok(bytes <= 3_000_000);
});

test("the computer's keys and the mouse play, and let go", async ({ open }) => {
  const tab = await open(SINE);
  await tab.click(...BUTTONS.play);
  await tab.page.keyboard.down("h");
  await tab.soundsAt(A4);
  await tab.page.keyboard.up("h");
  await tab.fallsSilent();
  await tab.page.hover("#editor", { position: { x: 459, y: 715 } });
  await tab.page.mouse.down();
  await tab.soundsAt(C4);
  await tab.page.mouse.up();
  await tab.fallsSilent();
});

test(
  "three fingers play a chord on a phone",
  async ({ open, context }) => {
    const tab = await open(SINE);
    const session = await context.newCDPSession(tab.page);
    const touchPoints = [85, 160, 235].map((x, id) => ({ x, y: 670, id }));
    await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints });
    await tab.soundsAt(C4, E4, G4);
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await tab.fallsSilent();
  },
  PHONE,
);

test("MIDI plays, turns a learnt knob, and changes the sound", async ({ open }) => {
  // A link leaves the player's own settings alone, so this one is in the page's memory.
  const memory = `version = 1\npatch = "version = 1\\n[player]\\nprograms = 'on'"`;
  const tab = await open(SINE, (memory) => (localStorage["ouro:Browser/ouro/standalone.toml"] = memory), memory);
  await tab.midi([0x90, 69, 100]);
  await tab.soundsAt(A4);
  await tab.midi([0x80, 69, 0], [0xb0, 20, 127]);
  await tab.until(() => /transpose = [1-9]/.test(localStorage["ouro:Browser/ouro/standalone.toml"]));
  const [bank, program] = ouro("presets", "--programs")
    .toString()
    .match(/^(\d+),(\d+),koto$/m)
    .slice(1)
    .map(Number);
  await tab.midi([0xb0, 0, bank], [0xc0, program]);
  await tab.plays("koto");
});

test("a held note takes up an equation as it is typed", async ({ open }) => {
  const tab = await open(SINE);
  await tab.midi([0x90, 69, 100]);
  await tab.click(500, 300);
  await tab.press("Control+End");
  await tab.page.keyboard.type(" + 0.3*sine(3*freq)");
  await tab.soundsAt(A4, 3 * A4);
});

test("a knob that is dragged reaches a held note", async ({ open }) => {
  const tab = await open(SINE);
  await tab.midi([0x90, 69, 100]);
  await tab.soundsAt(A4);
  await tab.page.hover("#editor", { position: { x: 1117, y: 690 } });
  await tab.page.mouse.down();
  for (let step = 1; step <= 6; step++) {
    await tab.page.mouse.move(1117, 728 + 60 * step);
    await tab.frames();
  }
  await tab.fallsSilent();
});

test("Workers draw the curves and mutate the sound", async ({ open }) => {
  const tab = await open();
  await tab.click(...BUTTONS.edit);
  await tab.click(...BUTTONS.curves);
  await tab.until(() => /page = .*curves/.test(localStorage["ouro:Browser/ouro/standalone.toml"]));
  await tab.click(...BUTTONS.create);
  await tab.click(...BUTTONS.mutate);
  // A mutation plays a note, unless none of its tries stays in tune.
  await tab.until(() => window.peak() > 0.005 || document.getElementById("notice").textContent.includes("No mutation"));
});

test("one click plays the built-in piece, and another stops it", async ({ visit }) => {
  const tab = await visit();
  await tab.page.click("#start-demo");
  await tab.sounds();
  await tab.page.click("text=Stop");
  await tab.fallsSilent();
});

test("a worklet that fails is replaced, and the next sound plays", async ({ open }) => {
  const tab = await open();
  await tab.page.evaluate(() => window.worklet.port.postMessage({ message: Uint8Array.of(200) }));
  await tab.says("The engine failed");
  await tab.follow(SINE);
  await tab.baked();
  await tab.comesToPlayASine();
});
