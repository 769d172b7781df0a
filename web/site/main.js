// The page: it loads Ouro, and joins the editor to the buttons, the AudioWorklet, MIDI, links and dropped files.

import { Output } from "./audio.js";
import { askForFiles, onFileFault } from "./dialogs.js";
import { KEY, takeDrop } from "./files.js";
import { checkBrowser, loadModule } from "./loading.js";
import { Midi } from "./midi.js";
import init, { Page } from "./ouro.js";
import { setWaker } from "./pending.js";
import { useModule } from "./tasks.js";

/** The editor's shortcuts that a browser would also act on. */
const SHORTCUTS = ["b", "d", "f", "y"];

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (element("editor"));

/**
 * All text reaches the page through here, and so stays text.
 * @param {string} id
 * @param {string} text
 */
function say(id, text) {
  if (element(id).textContent !== text) {
    element(id).textContent = text;
  }
}

/** @param {string} why */
function giveUp(why) {
  say("fault", why);
  element("cover").hidden = false;
  element("progress").hidden = element("starts").hidden = true;
}

/**
 * @param {string} id
 * @param {() => unknown} action
 */
function onClick(id, action) {
  element(id).addEventListener("click", () => {
    action();
    // The computer's keys play only while the editor has the focus.
    canvas.focus();
  });
}

/** @param {Page} page */
async function copyLink(page) {
  const link = page.link();
  if (link) {
    try {
      await navigator.clipboard.writeText(link);
      page.inform("The link is on the clipboard.");
    } catch {
      prompt("Copy this link:", link);
    }
  }
}

/**
 * Opens the link in the address, and takes it out, so that a reload keeps what the player makes of it.
 * @param {Page} page
 */
function openAddress(page) {
  if (location.hash.startsWith("#sound-")) {
    page.openLink(location.hash);
    page.keep();
    history.replaceState(null, "", location.pathname + location.search);
  }
}

/** @param {Page} page */
function takeFilesAndLinks(page) {
  const complain = (/** @type {Error} */ why) => page.warn(`The files did not open: ${why.message}`);
  const open = (/** @type {Promise<string[]>} */ paths) => paths.then((paths) => page.openFiles(paths), complain);
  onFileFault(complain);
  onClick("open", () => open(askForFiles("", true)));
  const drop = (/** @type {DragEvent} */ event) => {
    event.preventDefault();
    if (event.dataTransfer?.files.length) {
      uncover();
      void open(takeDrop(event.dataTransfer));
    }
  };
  // The editor stops events on its canvas, so these listen on the way down.
  addEventListener("dragover", (event) => event.preventDefault(), true);
  addEventListener("drop", drop, true);
  addEventListener("hashchange", () => openAddress(page));
  onClick("link", () => copyLink(page));
  openAddress(page);
}

/** @param {Page} page */
function keepMemory(page) {
  setInterval(() => page.keep(), 1000);
  document.addEventListener("visibilitychange", () => page.keep());
  addEventListener("pagehide", () => page.keep());
  addEventListener(
    "storage",
    ({ key }) => (key === null || key.startsWith(`${KEY}Browser/ouro/presets/`)) && page.rescanPresets(),
  );
}

function uncover() {
  element("cover").hidden = true;
  element("bar").inert = false;
}

async function main() {
  checkBrowser();
  const output = new Output();
  const module = await loadModule(/** @type {HTMLProgressElement} */ (element("progress")));
  useModule(module);
  await Promise.all([init({ module_or_path: module }), output.start(module)]);

  const midi = new Midi(
    // Notes from before the start would all sound at once.
    (message) => element("cover").hidden && output.send({ midi: message }),
    (names, switchedOff) => page.showMidiInputs(names, switchedOff),
  );
  const findMidi = () =>
    midi.find().then(
      (names) =>
        page.inform(names.length ? `MIDI from ${names.join(", ")}.` : "No MIDI keyboard yet. Plug one in, and play."),
      (/** @type {Error} */ why) => page.warn(why.message),
    );
  /** @type {import("./ouro.js").Host} */
  const host = {
    toWorklet: (message) => output.send({ message }),
    findMidi: () => queueMicrotask(findMidi),
    connectMidi: (name, isConnected) => queueMicrotask(() => midi.connect(name, isConnected)),
    showSong(isPlaying, rendered) {
      say("demo", isPlaying ? "Stop" : "Play the demo");
      say("render", rendered === undefined ? "Download WAV" : `Cancel (${Math.floor(100 * rendered)}%)`);
    },
    showSound(name, isReady, notice) {
      if (document.title !== `${name} · Ouro`) {
        document.title = `${name} · Ouro`;
      }
      canvas.ariaBusy = String(!isReady);
      say("notice", notice);
    },
  };
  const page = await Page.open(canvas, host, output.context.sampleRate, location.origin + location.pathname);
  output.listener = page;
  setWaker(() => page.wake());
  takeFilesAndLinks(page);
  keepMemory(page);

  for (const kind of ["click", "touchend", "pointerdown", "keydown", "drop"]) {
    addEventListener(kind, () => output.resume(), true);
  }
  const keepShortcut = (/** @type {KeyboardEvent} */ event) =>
    (event.ctrlKey || event.metaKey) && SHORTCUTS.includes(event.key) && event.preventDefault();
  addEventListener("keydown", keepShortcut, true);
  onClick("demo", () => page.toggleDemo());
  onClick("render", () => page.toggleRendering());
  onClick("midi", findMidi);
  onClick("start", uncover);
  onClick("start-demo", () => {
    uncover();
    page.toggleDemo();
  });
  element("progress").hidden = true;
  element("starts").hidden = false;
  element("start").focus();
  await midi.findIfAllowed();
}

addEventListener("error", ({ error }) => {
  if (error instanceof WebAssembly.RuntimeError) {
    giveUp("Ouro met a fault and has stopped. Reload the page; your presets are kept.");
  }
});
canvas.addEventListener("webglcontextlost", () =>
  giveUp("The browser has stopped Ouro's graphics. Reload the page; your sound is kept."),
);
main().catch((why) => giveUp(why instanceof Error ? why.message : `Ouro did not start: ${why}`));
