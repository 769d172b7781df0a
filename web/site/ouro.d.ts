// What `src/web` exports. `cargo xtask web` writes `ouro.js`.

export function initSync(options: { module: WebAssembly.Module }): { memory: WebAssembly.Memory };
export default function init(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;

/** Does the task that the page gave to `runTask`. There is no outcome if the module lacks that kind. */
export function doTask(kind: string, input: Uint8Array): Uint8Array<ArrayBuffer> | undefined;

/** What the editor asks of the page's script. None of these may call the `Page` back at once. */
export interface Host {
  toWorklet(message: Uint8Array<ArrayBuffer>): void;
  findMidi(): void;
  connectMidi(input: string, isConnected: boolean): void;
  /** `rendered` is the share that is done, while a WAV file is being made. */
  showSong(isPlaying: boolean, rendered: number | undefined): void;
  showSound(name: string, isReady: boolean, notice: string): void;
}

export class Page {
  static open(canvas: HTMLCanvasElement, host: Host, sampleRate: number, site: string): Promise<Page>;
  /** Takes in the answers that have come. */
  wake(): void;
  /** Stores the sound, if it has changed. */
  keep(): void;
  hear(bulletin: Uint8Array): void;
  followNewWorklet(): void;
  openLink(link: string): void;
  link(): string | undefined;
  openFiles(paths: string[]): void;
  rescanPresets(): void;
  toggleDemo(): void;
  toggleRendering(): void;
  showMidiInputs(names: string[], switchedOff: string[]): void;
  inform(text: string): void;
  warn(text: string): void;
}

export class Worklet {
  constructor(sampleRate: number);
  midi(message: Uint8Array): void;
  receive(message: Uint8Array): void;
  /** Makes 128 frames, and returns their address: the left channel, and then the right. */
  process(): number;
  report(): Uint8Array<ArrayBuffer> | undefined;
}
