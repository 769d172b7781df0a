// Prints what the site costs: a dense chord beside the native program, and the audio that changes of sound lose.

import { factory, file, midiFile, offline, ouro, RATE, Rig } from "./rig.js";

const SECONDS = 8;
const CHORD = [[0xb0, 64, 127], ...Array.from({ length: 32 }, (_, index) => [0x90, 28 + 2 * index, 100])];
const CHANGES = [
  "grand-piano",
  "trumpet",
  "drum-kit",
  "piano-and-pad",
  "program-tube",
  "choir",
  "general-midi",
  "harp",
];

const percent = (seconds) => `${((100 * seconds) / SECONDS).toFixed(1)}% of a core`;

function nativeSeconds() {
  const song = file("chord.mid", midiFile(CHORD, 2 * SECONDS));
  const start = performance.now();
  ouro("render", song, "-o", "-", "--preset", "grand-piano", "--tail", "0", "--block-size", "128");
  return (performance.now() - start) / 1000;
}

async function chord({ open }) {
  const tab = await open(factory("grand-piano"), offline, [SECONDS * RATE, RATE]);
  await tab.midi(...CHORD);
  const [[, seconds], native] = [await tab.render(), nativeSeconds()];
  console.log(`32 voices of grand-piano: ${percent(seconds)}, ${(seconds / native).toFixed(1)} times native SSE2's`);
}

async function changes({ open }) {
  const [tab, links] = [await open(), CHANGES.map(factory)];
  const lost = () => tab.page.evaluate(() => window.worklet.context.playbackStats.underrunDuration);
  for (const [round, changes] of [
    ["cold", links],
    ["warm", [...links, ...links, ...links]],
    ["no", [...links, ...links, ...links].fill(undefined)],
  ]) {
    const before = await lost();
    for (const link of changes) {
      await tab.midi(...[48, 55, 60, 64].map((key) => [0x90, key, 90]));
      await (link && tab.follow(link).then(() => tab.baked()));
      await tab.page.waitForTimeout(700);
      await tab.midi([0xb0, 123, 0]);
    }
    await tab.page.waitForTimeout(1500);
    console.log(
      `Audio lost in ${changes.length} chords, with ${round} changes of sound: ${(1000 * ((await lost()) - before)).toFixed(0)} ms`,
    );
  }
}

const rig = await Rig.start();
try {
  console.log(`Chromium ${rig.browser.version()}`);
  // With no graphics card, drawing a large window would take the cores from the audio.
  const small = { viewport: { width: 320, height: 240 } };
  await rig.profile(chord, small);
  await rig.profile(changes, small);
} finally {
  await rig.stop();
}
