// The AudioWorklet's processor, which plays `src/web/worklet.rs`.

import "./no-text.js";
import { initSync, Worklet } from "./ouro.js";

const QUANTUM = 128;
const REPORTS_A_SECOND = 60;

/** @typedef {{ midi: Uint8Array } | { message: Uint8Array }} Input */

registerProcessor(
  "ouro",
  class extends AudioWorkletProcessor {
    #memory;
    /** @type {Worklet | undefined} */
    #engine;
    #unreported = 0;

    /** @param {AudioWorkletNodeOptions} options */
    constructor(options) {
      super();
      this.#memory = initSync({ module: options.processorOptions.module }).memory;
      this.#engine = new Worklet(sampleRate);
      this.port.onmessage = (/** @type {MessageEvent<Input>} */ { data }) =>
        this.#guard((engine) => ("midi" in data ? engine.midi(data.midi) : engine.receive(data.message)));
    }

    /**
     * After a trap the engine may be in any state, so the page is told to make another.
     * @param {(engine: Worklet) => void} work
     */
    #guard(work) {
      try {
        if (this.#engine) {
          work(this.#engine);
        }
      } catch (why) {
        console.error(why);
        this.#engine = undefined;
        this.port.postMessage(null);
      }
    }

    /**
     * @param {Float32Array[][]} _inputs
     * @param {Float32Array[][]} outputs
     */
    process(_inputs, [channels = []]) {
      this.#guard((engine) => {
        // An address over 2 GiB comes as a negative number.
        const address = engine.process() >>> 0;
        channels.forEach((channel, side) =>
          channel.set(new Float32Array(this.#memory.buffer, address + 4 * QUANTUM * side, QUANTUM)),
        );
        this.#unreported += QUANTUM;
        if (this.#unreported >= sampleRate / REPORTS_A_SECOND) {
          this.#unreported = 0;
          const bulletin = engine.report();
          if (bulletin) {
            this.port.postMessage(bulletin, [bulletin.buffer]);
          }
        }
      });
      return this.#engine !== undefined;
    }
  },
);
