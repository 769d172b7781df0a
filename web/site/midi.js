// Web MIDI. Notes go straight to the AudioWorklet, and wait for no frame.

/** Sustain off and all notes off, for an input that goes while keys are down. */
const RELEASES = [64, 123];

export class Midi {
  /** @type {MIDIAccess | undefined} */
  #access;
  /** @type {Set<string>} */
  #switchedOff = new Set();
  #play;
  #show;

  /**
   * @param {(message: Uint8Array) => void} play
   * @param {(names: string[], switchedOff: string[]) => void} show
   */
  constructor(play, show) {
    this.#play = play;
    this.#show = show;
  }

  /** Listens to every input, and returns their names. It throws a sentence if it cannot. */
  async find() {
    if (!navigator.requestMIDIAccess) {
      throw new Error("This browser has no Web MIDI. Chrome, Edge and Firefox do.");
    }
    this.#access ??= await navigator.requestMIDIAccess().catch((/** @type {Error} */ why) => {
      throw new Error(
        ["NotAllowedError", "SecurityError"].includes(why.name)
          ? "The browser has not allowed MIDI. Allow it in this site's settings, and try again."
          : `The browser could not start MIDI: ${why.message}`,
      );
    });
    this.#access.onstatechange = ({ port }) => {
      if (port?.type === "input" && port.state === "disconnected") {
        this.#release();
      }
      this.#listen();
    };
    return this.#listen();
  }

  /** Listens without asking, if the user has allowed that before. */
  async findIfAllowed() {
    try {
      if ((await navigator.permissions.query({ name: "midi" })).state === "granted") {
        await this.find();
      }
    } catch {
      // The MIDI button says why, if the user wants MIDI.
    }
  }

  /**
   * @param {string} name
   * @param {boolean} isConnected
   */
  connect(name, isConnected) {
    if (isConnected) {
      this.#switchedOff.delete(name);
    } else {
      this.#switchedOff.add(name);
      this.#release();
    }
    this.#listen();
  }

  #listen() {
    const inputs = [...(this.#access?.inputs.values() ?? [])].filter((input) => input.state === "connected");
    const names = inputs.map((input) => {
      const name = input.name ?? input.id;
      input.onmidimessage = ({ data }) => {
        // Clocks and active sensing come all the time, and the engine has no use for them.
        if (data && (data[0] ?? 0xf0) < 0xf0 && !this.#switchedOff.has(name)) {
          this.#play(data);
        }
      };
      return name;
    });
    this.#show(names, [...this.#switchedOff]);
    return names;
  }

  #release() {
    for (let channel = 0; channel < 16; channel++) {
      RELEASES.forEach((controller) => this.#play(Uint8Array.of(0xb0 | channel, controller, 0)));
    }
  }
}
