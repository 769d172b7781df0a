import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { BUTTONS, factory, file, fragmentOf, midiFile, ouro, presetIn, suite } from "./rig.js";

const test = suite();

/** A flute on the first channel, over a snare drum. */
const SONG = midiFile(
  [
    [0xc0, 73],
    [0x90, 81, 110],
    [0x99, 38, 100],
  ],
  8,
);
const named = (name) => `version = 1\nname = "${name}"\n\n[string]\ndecay = 2.5\n`;

test("the band plays a dropped song, and its WAV file is the renderer's", async ({ open }) => {
  const [tab, song] = [await open(), file("My song.MID", SONG)];
  await tab.drop(song);
  await tab.soundsAt(880);
  const [name, wav] = await tab.download(() => tab.page.click("#render"));
  const native = file("native.wav", "");
  ouro("render", song, "--gm", "-o", native);
  assert.equal(name, "My song.wav");
  assert.ok(wav.equals(readFileSync(native)));
  await tab.drop(file("broken.mid", "not a song"));
  await tab.says("not a MIDI file");
});

test("presets and scales go in and out", async ({ open }) => {
  const tab = await open();
  await tab.drop(file("mine.toml", `\ufeff${named("Mine").replaceAll("\n", "\r\n")}`));
  await tab.says("is in My presets");
  const picker = tab.page.waitForEvent("filechooser");
  await tab.page.click("#open");
  await (await picker).setFiles(file("five.scl", "Five equal steps\n5\n240.\n480.\n720.\n960.\n2/1\n"));
  await tab.until(() => localStorage["ouro:Browser/ouro/standalone.toml"]?.includes("Five equal"));
  await tab.press("Control+f");
  const [name, preset] = await tab.download(() => tab.click(...BUTTONS.export));
  assert.equal(name, "mine.toml");
  assert.match(ouro("presets", "--show", file(name, preset)).toString(), /decay = 2.5[^]*Five equal steps/);
});

test("presets, favourites and each tab's unsaved sound outlast a reload and another tab", async ({ open }) => {
  const [first, second] = [await open(), await open()];
  for (const [tab, name] of [
    [first, "First"],
    [second, "Second"],
  ]) {
    await tab.page.bringToFront();
    await tab.follow(fragmentOf(named(name)));
    await tab.plays(name);
    await tab.page.focus("#editor");
    await tab.press("Control+s");
    await tab.press("Enter");
    await tab.says("Saved as");
    await tab.press("Control+d");
    await tab.follow(fragmentOf(named(`Unsaved ${name}`)));
  }
  for (const [tab, name] of [
    [first, "First"],
    [second, "Second"],
  ]) {
    await tab.page.bringToFront();
    await tab.reload();
    assert.equal(presetIn(await tab.copyLink()), named(`Unsaved ${name}`));
  }
  const stored = await first.stored();
  for (const path of [".favourites/user-first", ".favourites/user-second", "first.toml", "second.toml"]) {
    assert.ok(stored.includes(path), path);
  }
  // A new tab has the newest sound, and the other is in the trash.
  await Promise.all([first, second].map((tab) => tab.page.close()));
  await (await open()).plays("Unsaved Second");
  assert.ok(stored.includes(".trash/unsaved-first-unsaved.toml"), stored.join());
});

test("Match runs in a Worker, and can be cancelled", async ({ open }) => {
  const record = (name, key) => {
    const [song, wav] = [file("note.mid", midiFile([[0x90, key, 100]], 4)), file(name, "")];
    ouro("render", song, "--preset", "marimba", "--tail", "0", "-o", wav);
    return wav;
  };
  const [tab, many] = [await open(), Array.from({ length: 30 }, (_, step) => record(`${step}.wav`, 50 + step))];
  await Promise.all([tab.page.waitForRequest(/matcher_bg.wasm$/), tab.drop(...many)]);
  const ending = Promise.any(tab.page.workers().map((worker) => worker.waitForEvent("close")));
  await Promise.all([ending, tab.click(...BUTTONS.cancel)]);
  await tab.plays("steel guitar");
  await tab.drop(record("wine glass.wav", 69));
  await tab.plays("wine glass");
  await tab.midi([0x90, 69, 100]);
  await tab.soundsAt(440);
  await tab.midi([0xb0, 120, 0]);
  await tab.fallsSilent();
  // A click on the recording's spectrogram plays it, once another task has drawn that.
  for (let clicks = 0; (await tab.page.evaluate(() => window.peak())) < 0.005; clicks++) {
    assert.ok(clicks < 50);
    await tab.click(500, 300);
    await tab.page.waitForTimeout(150);
  }
});

test("what is played is recorded", async ({ open }) => {
  const tab = await open();
  await tab.click(...BUTTONS.perform);
  await tab.click(...BUTTONS.record);
  await tab.midi([0x90, 60, 100]);
  await tab.sounds();
  await tab.page.waitForTimeout(500);
  const [name, wav] = await tab.download(() => tab.click(...BUTTONS.record));
  assert.deepEqual([name, wav.readUInt32LE(40)], ["take-001.wav", wav.length - 44]);
  const samples = Array.from(
    { length: (wav.length - 44) / 3 },
    (_, index) => wav.readIntLE(44 + 3 * index, 3) / 2 ** 23,
  );
  assert.ok(samples.some((sample) => sample > 0.005));
});

test("full storage is named, and nothing is lost", async ({ open }) => {
  const tab = await open();
  await tab.drop(file("kept.toml", named("Kept")));
  await tab.says("is in My presets");
  await tab.until(() => localStorage["ouro:Browser/ouro/standalone.toml"]?.includes("Kept"));
  await tab.page.evaluate(() => {
    for (let size = 1 << 22; size >= 1; size >>= 1) {
      try {
        localStorage.filler = (localStorage.filler ?? "") + "x".repeat(size);
      } catch {
        // That much does not fit.
      }
    }
  });
  await tab.drop(file("more.toml", named("More")));
  await tab.says("storage is full");
  await tab.plays("more");
  assert.deepEqual(await tab.stored(), ["kept.toml"]);

  // Deleting needs no room for a copy, and emptying the trash then makes some.
  await tab.page.focus("#editor");
  await tab.press("Control+z");
  await tab.plays("kept");
  await tab.page.evaluate(() => (localStorage.filler = localStorage.filler.slice(40)));
  await tab.press("Control+f");
  await tab.click(...BUTTONS.delete);
  assert.deepEqual(await tab.stored(), [".trash/kept.toml"]);
  await tab.click(...BUTTONS.emptyTrash);
  assert.equal((await tab.stored()).length, 1);
  await tab.click(...BUTTONS.emptyTrash);
  assert.deepEqual(await tab.stored(), []);
});

test("a browser that stores nothing still plays, and says so", async ({ open }) => {
  const tab = await open(factory("harp"), () => {
    for (const name of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, {
        get: () => {
          throw new DOMException("denied", "SecurityError");
        },
      });
    }
  });
  await tab.drop(file("mine.toml", named("Mine")));
  await tab.says("does not let the page store anything");
  await tab.midi([0x90, 60, 100]);
  await tab.sounds();
});

test("a browser with no WebGL, no MIDI or no permission for it says so", async ({ open, visit }) => {
  const blind = await visit("", () => (HTMLCanvasElement.prototype.getContext = () => null));
  await blind.page.waitForSelector("#fault:has-text('WebGL')");
  // This is the browser's own answer, with no stand-in.
  await (await open("", () => delete navigator.requestMIDIAccess)).says("has not allowed MIDI");
  await (await open("", () => (navigator.requestMIDIAccess = undefined))).says("has no Web MIDI");
});
