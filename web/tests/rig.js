// The built site in headless Chromium, and the native program to hold it against. `cargo xtask web --test` names both.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, dirname, join } from "node:path";
import { after, before, test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import { chromium } from "playwright-core";

const { OURO, OURO_CHROMIUM, OURO_SERVER, OURO_WEB, PATH } = process.env;

export const RATE = 48_000;
export const SITE_FOLDER = OURO_WEB;
export const DESKTOP = { viewport: { width: 1160, height: 780 } };
export const PHONE = { viewport: { width: 390, height: 700 }, hasTouch: true, isMobile: true };

/** Places in the editor at the desktop's size. A canvas has no elements to find. */
export const BUTTONS = {
  play: [125, 20],
  edit: [172, 20],
  perform: [232, 20],
  create: [302, 20],
  curves: [660, 20],
  mutate: [140, 125],
  record: [958, 332],
  cancel: [1098, 595],
  delete: [1015, 585],
  export: [1095, 585],
  emptyTrash: [1070, 617],
};

const scratch = mkdtempSync(join(tmpdir(), "ouro-web-"));

/** Writes a file for the length of the run, and returns its path. */
export function file(name, contents) {
  writeFileSync(join(scratch, name), contents);
  return join(scratch, name);
}

/** What the native program prints, on the instruction set that browsers have. */
export function ouro(...words) {
  const env = { ...process.env, OURO_SIMD: "sse2", OURO_PRESETS: join(scratch, "presets") };
  return execFileSync(OURO, words, { env, maxBuffer: 1 << 28, stdio: "pipe" });
}

/** A fragment that holds a preset's text, made without Ouro. */
export const fragmentOf = (preset) => `#sound-${deflateSync(preset).toString("base64url")}.v1`;
export const presetIn = (link) => inflateSync(Buffer.from(link.match(/#sound-(.*)\.v1$/)[1], "base64url")).toString();
export const factory = (name) => fragmentOf(ouro("presets", "--show", name));

/** A MIDI file whose `messages` all come at its start, and which lasts so many half seconds. */
export function midiFile(messages, halves = 1) {
  const track = [...messages.flatMap((message) => [0, ...message]), halves, 0xff, 0x2f, 0];
  return Buffer.from([...Buffer.from("MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk"), 0, 0, 0, track.length, ...track]);
}

/** Runs in the page: a MIDI keyboard, as none can be plugged in, and a meter on what the worklet plays. */
function instruments() {
  const input = { name: "Test keys", state: "connected" };
  navigator.requestMIDIAccess = async () => ({ inputs: new Map([["1", input]]) });
  window.sendMidi = (messages) => messages.forEach((data) => input.onmidimessage({ data: Uint8Array.from(data) }));
  const { connect } = AudioNode.prototype;
  AudioWorkletNode.prototype.connect = function (destination) {
    window.worklet = this;
    window.meter = new AnalyserNode(this.context, { fftSize: 8192, smoothingTimeConstant: 0 });
    connect.call(this, window.meter);
    return connect.call(this, destination);
  };
  window.peak = () => {
    const samples = new Float32Array(window.meter.fftSize);
    window.meter.getFloatTimeDomainData(samples);
    return samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
  };
  /** In decibels. */
  window.levelAt = (hertz) => {
    const levels = new Float32Array(window.meter.frequencyBinCount);
    window.meter.getFloatFrequencyData(levels);
    return levels[Math.round((hertz / window.meter.context.sampleRate) * window.meter.fftSize)];
  };
}

/** Runs in the page: the site's own worklet then renders so many frames as fast as it can. */
export function offline([length, sampleRate]) {
  window.AudioContext = class extends OfflineAudioContext {
    constructor() {
      super(2, length, sampleRate);
    }
    async resume() {}
  };
}

export class Rig {
  /** Serves the site from a sub-path. */
  static async start(args = []) {
    const server = spawn(OURO_SERVER, ["serve", dirname(OURO_WEB), "0"], { stdio: ["ignore", "pipe", "inherit"] });
    const [line] = await once(server.stdout, "data");
    const site = `${line.toString().match(/http\S+/)[0]}${basename(OURO_WEB)}/`;
    const names = ["chromium", "google-chrome"];
    const found = PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
    const executablePath = OURO_CHROMIUM ?? found.find((path) => existsSync(path));
    return Object.assign(new Rig(), { server, site, browser: await chromium.launch({ executablePath, args }) });
  }

  async stop() {
    await this.browser.close();
    this.server.kill();
  }

  /** Gives `work` a profile of its own. It fails if a script throws, or anything is asked for outside the site. */
  async profile(work, options = DESKTOP) {
    const [context, faults, requests] = [await this.browser.newContext(options), [], []];
    await context.addInitScript(instruments);
    context.on("weberror", (fault) => faults.push(fault.error()));
    context.on("console", (message) => message.text().includes("no module can do") && faults.push(message.text()));
    context.on("request", (request) => requests.push(request.url()));
    const visit = async (fragment = "", ...script) => {
      const tab = new Tab(await context.newPage());
      await (script.length ? tab.page.addInitScript(...script) : undefined);
      await tab.page.goto(this.site + fragment);
      return tab;
    };
    const open = async (...how) => (await visit(...how)).start();
    try {
      const outcome = await work({ open, visit, context, requests });
      assert.deepEqual([faults, requests.filter((url) => !url.startsWith(this.site))], [[], []]);
      return outcome;
    } finally {
      await context.close();
    }
  }
}

/** Starts a rig for a file of tests. What it returns declares one, whose `work` has a profile of its own. */
export function suite() {
  let rig;
  before(async () => (rig = await Rig.start()));
  after(() => rig.stop());
  return (name, work, options) => test(name, () => rig.profile(work, options));
}

export class Tab {
  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(60_000);
  }

  async start() {
    await this.page.click("#start");
    await this.page.click("#midi");
    await this.baked();
    return this;
  }

  async reload() {
    await this.page.reload();
    return this.start();
  }

  async until(condition, argument) {
    try {
      return await this.page.waitForFunction(condition, argument, { polling: 20 });
    } catch (cause) {
      const seen = await this.page.evaluate(() => [
        document.title,
        document.getElementById("notice").textContent,
        window.peak(),
      ]);
      throw new Error(`${condition} never held for ${argument}; the page has ${JSON.stringify(seen)}`, { cause });
    }
  }

  baked() {
    return this.until(() => document.getElementById("editor").ariaBusy === "false");
  }

  says(text) {
    return this.until((text) => document.getElementById("notice").textContent.includes(text), text);
  }

  plays(name) {
    return this.until((name) => document.title.toLowerCase() === `${name} · ouro`.toLowerCase(), name);
  }

  sounds() {
    return this.until(() => window.peak() > 0.005);
  }

  /** Waits until each of these frequencies stands out. */
  soundsAt(...frequencies) {
    return this.until(
      (all) => all.every((hertz) => window.levelAt(hertz) > Math.max(-60, window.levelAt(1.12 * hertz) + 20)),
      frequencies,
    );
  }

  /** Strikes A4 until it is a pure tone, as a sound reaches the worklet some time after it is baked. */
  async comesToPlayASine() {
    for (let strikes = 0; strikes < 30; strikes++) {
      await this.midi([0xb0, 120, 0], [0x90, 69, 100]);
      await this.page.waitForTimeout(600);
      if (await this.page.evaluate(() => window.levelAt(440) > -50 && window.levelAt(880) < -90)) {
        return;
      }
    }
    assert.fail("another sound is playing");
  }

  fallsSilent() {
    return this.until(() => window.peak() < 1e-4);
  }

  midi(...messages) {
    return this.page.evaluate((messages) => window.sendMidi(messages), messages);
  }

  /** As if the user had pasted the link into the address bar. */
  async follow(fragment) {
    await this.page.evaluate((fragment) => (location.hash = fragment), fragment);
    await this.until(() => location.hash === "");
  }

  /** Lets the editor draw, as it takes one step of a gesture in each frame. */
  frames() {
    return this.page.evaluate(async () => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    });
  }

  /** Clicks a place in the editor. */
  async click(x, y) {
    await this.page.hover("#editor", { position: { x, y } });
    await this.frames();
    await this.page.click("#editor", { position: { x, y } });
    await this.frames();
  }

  async press(keys) {
    await this.page.keyboard.press(keys);
    await this.frames();
  }

  /** Drops real files on the page. */
  async drop(...files) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await session.send("Input.dispatchDragEvent", {
        type,
        x: 200,
        y: 200,
        data: { items: [], files, dragOperationsMask: 1 },
      });
    }
  }

  /** The name and the bytes of what `action` downloads. */
  async download(action) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    return [download.suggestedFilename(), readFileSync(await download.path())];
  }

  async copyLink() {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.page.bringToFront();
    await this.page.evaluate(() => navigator.clipboard.writeText(""));
    await this.page.click("#link");
    return (await this.until(() => navigator.clipboard.readText())).jsonValue();
  }

  /** The paths under the presets' folder. */
  stored() {
    return this.page.evaluate(() =>
      Object.keys(localStorage)
        .flatMap((key) => key.split("/presets/").slice(1))
        .sort(),
    );
  }

  /** With `offline`: the samples, left and right by turns, and the seconds that they took. */
  async render() {
    const [text, seconds] = await this.page.evaluate(async () => {
      // A message to the worklet and the start of rendering have no order between them.
      await new Promise((resolve) => setTimeout(resolve, 500));
      const start = performance.now();
      const buffer = await window.worklet.context.startRendering();
      const seconds = (performance.now() - start) / 1000;
      const channels = [0, 1].map((side) => buffer.getChannelData(side));
      const samples = Float32Array.from({ length: 2 * buffer.length }, (_, index) => channels[index % 2][index >> 1]);
      const reader = new FileReader();
      await new Promise((resolve) => Object.assign(reader, { onload: resolve }).readAsDataURL(new Blob([samples])));
      return [reader.result.split(",")[1], seconds];
    });
    return [floats(Buffer.from(text, "base64")), seconds];
  }
}

export const floats = (bytes) => new Float32Array(new Uint8Array(bytes).buffer);

process.on("exit", () => rmSync(scratch, { recursive: true }));
