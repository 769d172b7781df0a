// Answers that come later. The editor asks for them in each frame, and is woken when one comes.

let wake = () => {};

/** @param {() => void} waker */
export function setWaker(waker) {
  wake = waker;
}

export class Pending {
  isDone = false;
  /** @type {Uint8Array | undefined} */
  answer = undefined;
  /** Why there is no answer. */
  fault = "";
  progress = 0;
  #stop = () => {};

  /** @param {(pending: Pending) => Promise<Uint8Array>} work */
  constructor(work) {
    work(this)
      .then(
        (answer) => (this.answer = answer),
        (/** @type {Error} */ why) => (this.fault = why.message),
      )
      .finally(() => {
        this.isDone = true;
        wake();
      });
  }

  /** @param {number} share */
  advance(share) {
    this.progress = Math.max(this.progress, share);
    wake();
  }

  /** @param {() => void} stop */
  onCancel(stop) {
    this.#stop = stop;
  }

  cancel() {
    this.#stop();
  }
}
