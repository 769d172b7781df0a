// Fetching the module, and saying plainly why a browser cannot run it.

/** Throws a sentence if something is missing. */
export function checkBrowser() {
  if (!isSecureContext) {
    throw new Error("A browser plays Ouro only from an https address, or from localhost.");
  }
  if (!globalThis.WebAssembly || !globalThis.AudioWorkletNode || !Promise.withResolvers) {
    throw new Error("This browser is too old for Ouro, or has WebAssembly switched off.");
  }
  const canvas = document.createElement("canvas");
  if (!(canvas.getContext("webgl2") ?? canvas.getContext("webgl"))) {
    throw new Error("Ouro draws with WebGL, which this browser does not offer. Turn on its hardware acceleration.");
  }
}

/**
 * Compiles the module as it comes, whatever type the host gives it.
 * @param {HTMLProgressElement} progress Its `max` is the module's size.
 */
export async function loadModule(progress) {
  const failure = new Error("Ouro did not load. Check the connection, and reload the page.");
  const response = await fetch(new URL("ouro_bg.wasm", import.meta.url)).catch(() => undefined);
  if (!response?.ok || !response.body) {
    throw failure;
  }
  const counter = new TransformStream({
    transform(/** @type {Uint8Array} */ chunk, stream) {
      progress.value += chunk.length;
      stream.enqueue(chunk);
    },
  });
  const counted = new Response(response.body.pipeThrough(counter), { headers: { "Content-Type": "application/wasm" } });
  return WebAssembly.compileStreaming(counted).catch((why) => {
    throw why instanceof WebAssembly.CompileError ? new Error(`This browser cannot run Ouro: ${why.message}`) : failure;
  });
}
