// A Worker, which does the page's tasks one at a time.

import { deliverBy, inMemory } from "./files.js";
import { doTask, initSync } from "./ouro.js";
import { NOT_LOADED } from "./tasks.js";

/**
 * @param {import("./tasks.js").Reply} message
 * @param {Transferable[]} transfer
 */
function reply(message, transfer = []) {
  postMessage(message, { transfer });
}

deliverBy((name, file) => reply({ name, file }));

/** The memory of each module that has been loaded. @type {Set<WebAssembly.Memory>} */
const memories = new Set();

async function loadMatcher() {
  try {
    const matcher = await import("./matcher.js");
    const bytes = fetch(new URL("matcher_bg.wasm", import.meta.url)).then((response) => response.arrayBuffer());
    memories.add((await matcher.default({ module_or_path: bytes })).memory);
    return matcher;
  } catch {
    throw NOT_LOADED;
  }
}

/** @param {unknown} why What was thrown, which is a string if Ouro knows the cause. */
function explain(why) {
  if (typeof why === "string") {
    return why;
  }
  console.error(why);
  // Firefox has an error of its own for a full stack.
  const isDeep = why instanceof RangeError || (why instanceof Error && why.name === "InternalError");
  return isDeep ? "this goes too deep for the browser's stack" : "the browser ran out of memory, or met a fault";
}

onmessage = async (/** @type {MessageEvent<import("./tasks.js").Task>} */ { data: { module, kind, input, files } }) => {
  try {
    memories.add(initSync({ module }).memory);
    files.forEach((bytes, path) => inMemory.set(path, bytes));
    const outcome = doTask(kind, input) ?? (await loadMatcher()).doTask(kind, input);
    if (!outcome) {
      throw new Error(`no module can do ${kind}`);
    }
    inMemory.clear();
    const memory = [...memories].reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
    reply({ outcome, memory }, [outcome.buffer]);
  } catch (why) {
    reply({ fault: explain(why) });
  }
};
