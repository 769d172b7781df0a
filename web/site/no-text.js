// An AudioWorklet has no text codecs, and `ouro.js` makes one of each as it loads. The engine never uses them.

class Absent {
  decode() {
    return "";
  }
}

Object.assign(globalThis, {
  TextDecoder: globalThis.TextDecoder ?? Absent,
  TextEncoder: globalThis.TextEncoder ?? Absent,
});
