// What `src/web/system` imports. It loads in the page, the Workers and the AudioWorklet, so loading it does nothing.

export { listFiles, moveFile, readFile, removeFile, writeFile } from "./files.js";
export { openTab, pickFiles, readClipboard } from "./dialogs.js";
export { dismissWorker, reportProgress, runTask } from "./tasks.js";
