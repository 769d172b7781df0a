// The audio output, and the AudioWorklet that plays into it.

/**
 * @typedef {object} Listener
 * @property {(bulletin: Uint8Array) => void} hear
 * @property {() => void} followNewWorklet Called once a worklet that has failed has been replaced.
 */

export class Output {
  context = new AudioContext({ latencyHint: "interactive" });
  /** @type {Listener | undefined} */
  listener;
  /** @type {AudioWorkletNode | undefined} */
  #node;

  /** @param {WebAssembly.Module} module */
  async start(module) {
    await this.context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
    const options = { numberOfInputs: 0, outputChannelCount: [2], processorOptions: { module } };
    this.#node = new AudioWorkletNode(this.context, "ouro", options);
    this.#node.connect(this.context.destination);
    this.#node.port.onmessage = (/** @type {MessageEvent<Uint8Array | null>} */ { data }) =>
      data ? this.listener?.hear(data) : this.#restart(module);
  }

  /**
   * A context's worklets share one instance of the module, so a fresh one takes a new context.
   * @param {WebAssembly.Module} module
   */
  async #restart(module) {
    const { sampleRate } = this.context;
    await this.context.close();
    this.context = new AudioContext({ latencyHint: "interactive", sampleRate });
    await this.start(module);
    this.listener?.followNewWorklet();
  }

  /** A browser lets sound start only at the user's touch, and a phone may stop it again. */
  resume() {
    if (this.context.state !== "running" && this.context.state !== "closed") {
      void this.context.resume();
    }
  }

  /** @param {import("./worklet.js").Input} input */
  send(input) {
    this.#node?.port.postMessage(input, "message" in input ? [input.message.buffer] : []);
  }
}
