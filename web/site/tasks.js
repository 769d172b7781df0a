// Slow work, each piece in a Worker. One that fails or is cancelled is ended, as its memory may be in any state.

import { download, inMemory } from "./files.js";
import { Pending } from "./pending.js";

/**
 * @typedef {{ module: WebAssembly.Module, kind: string, input: Uint8Array, files: typeof inMemory }} Task
 * @typedef {{ progress: number }
 *   | { name: string, file: Blob }
 *   | { outcome: Uint8Array, memory: number }
 *   | { fault: string }} Reply
 */

/** The Workers that are kept for later tasks, and the most memory that one of them may hold on to. */
const MOST_IDLE = 4;
const MOST_IDLE_BYTES = 64 << 20;

export const NOT_LOADED = "part of Ouro did not load; check the connection, and reload the page";

/** @type {WebAssembly.Module} */
let module;
/** @type {Worker[]} */
const idle = [];
/** @type {Map<string, Worker>} */
const named = new Map();

/** @param {WebAssembly.Module} compiled */
export function useModule(compiled) {
  module = compiled;
}

/** @param {string} name */
export function dismissWorker(name) {
  named.get(name)?.terminate();
  named.delete(name);
}

/**
 * @param {string} kind
 * @param {Uint8Array} input Lent only for the call.
 * @param {string[]} paths The files and folders that the task reads.
 * @param {string | undefined} name
 */
export function runTask(kind, input, paths, name) {
  return new Pending((pending) => {
    const { promise, resolve, reject } = /** @type {PromiseWithResolvers<Uint8Array>} */ (Promise.withResolvers());
    const worker =
      (name ? named.get(name) : idle.pop()) ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    if (name) {
      named.set(name, worker);
    }
    const end = (/** @type {string} */ why) => {
      worker.terminate();
      named.delete(name ?? "");
      pending.onCancel(() => {});
      reject(new Error(why));
    };
    pending.onCancel(() => end("it was cancelled"));
    worker.onerror = () => end(NOT_LOADED);
    worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) => {
      if ("progress" in data) {
        pending.advance(data.progress);
      } else if ("file" in data) {
        download(data.name, data.file);
      } else if ("fault" in data) {
        end(data.fault);
      } else {
        // A named Worker now remembers a result that the page will never take.
        pending.onCancel(() => dismissWorker(name ?? ""));
        resolve(data.outcome);
        if (!name) {
          release(worker, data.memory);
        }
      }
    };
    const isRead = (/** @type {string} */ file) => paths.some((path) => file === path || file.startsWith(`${path}/`));
    const files = new Map([...inMemory].filter(([file]) => isRead(file)));
    worker.postMessage(/** @satisfies {Task} */ ({ module, kind, input: input.slice(), files }));
    return promise;
  });
}

/**
 * @param {Worker} worker
 * @param {number} memory
 */
function release(worker, memory) {
  if (idle.length < MOST_IDLE && memory <= MOST_IDLE_BYTES) {
    idle.push(worker);
  } else {
    worker.terminate();
  }
}

let reportedAt = 0;

/**
 * For a task to call, in its Worker.
 * @param {number} progress
 */
export function reportProgress(progress) {
  if (Date.now() - reportedAt >= 200) {
    reportedAt = Date.now();
    postMessage({ progress });
  }
}
