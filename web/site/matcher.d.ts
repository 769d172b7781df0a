// What `src/web` exports when it is built for Match. `cargo xtask web` writes `matcher.js`.

export { doTask } from "./ouro.js";
export default function init(options: {
  module_or_path: Promise<ArrayBuffer>;
}): Promise<{ memory: WebAssembly.Memory }>;
