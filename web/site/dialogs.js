// The browser's own file picker, clipboard and tabs.

import { takeFiles } from "./files.js";
import { Pending } from "./pending.js";

/**
 * Returns the paths of the files that the user picks, which are none if they cancel.
 * @param {string} accept
 * @param {boolean} multiple
 * @returns {Promise<string[]>}
 */
export function askForFiles(accept, multiple) {
  const input = Object.assign(document.createElement("input"), { type: "file", accept, multiple });
  return new Promise((resolve) => {
    input.addEventListener("change", () => resolve(takeFiles([...(input.files ?? [])])));
    input.addEventListener("cancel", () => resolve([]));
    input.showPicker();
  });
}

/** @type {(why: Error) => void} */
let complain = () => {};

/** @param {typeof complain} listener */
export function onFileFault(listener) {
  complain = listener;
}

/**
 * @param {string} accept
 * @param {boolean} multiple
 */
export function pickFiles(accept, multiple) {
  return new Pending(async () => {
    const paths = await askForFiles(accept, multiple).catch(complain);
    return new TextEncoder().encode(paths?.join("\n"));
  });
}

export function readClipboard() {
  return new Pending(async () => {
    try {
      return new TextEncoder().encode(await navigator.clipboard.readText());
    } catch {
      throw new Error("the browser does not let the page read it; press Ctrl+V instead");
    }
  });
}

/** @param {string} address */
export function openTab(address) {
  return window.open(address) !== null;
}
