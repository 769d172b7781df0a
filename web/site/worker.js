// A Worker, which does the page's tasks one at a time.

import { deliverBy, inMemory } from "./files.js";
import { doTask, initSync } from "./ouro.js";

/**
 * @param {import("./tasks.js").Reply} message
 * @param {Transferable[]} transfer
 */
function reply(message, transfer = []) {
  postMessage(message, { transfer });
}

deliverBy((name, file) => reply({ name, file }));

onmessage = (/** @type {MessageEvent<import("./tasks.js").Task>} */ { data: { module, entry, input, files } }) => {
  try {
    const { memory } = initSync({ module });
    files.forEach((bytes, path) => inMemory.set(path, bytes));
    const outcome = doTask(entry, input);
    inMemory.clear();
    if (outcome) {
      reply({ outcome, memory: memory.buffer.byteLength }, [outcome.buffer]);
    } else {
      reply({ fault: "the sound is larger than a preset may be" });
    }
  } catch (why) {
    console.error(why);
    // Firefox has an error of its own for a full stack.
    const isDeep = why instanceof RangeError || (why instanceof Error && why.name === "InternalError");
    reply({
      fault: isDeep ? "this goes too deep for the browser's stack" : "the browser ran out of memory, or met a fault",
    });
  }
};
