// The files that Ouro sees. A path's first folder says where it is kept; any other is in memory.

/** Each storage, by its folder. Asking for one throws where a browser forbids it. */
const STORAGES = new Map([
  ["Browser", () => localStorage],
  ["Tab", () => sessionStorage],
]);
const DOWNLOADS = "Downloads/";
/** Begins each key, as other pages of the host share the storage. */
export const KEY = "ouro:";

/** For what is dropped at once. Older files are forgotten to keep to it. */
const MOST_MEBIBYTES = 256;

/** @type {Map<string, Uint8Array<ArrayBuffer>>} */
export const inMemory = new Map();

/** The size of each path's latest drop. @type {Map<string, number>} */
const dropped = new Map();

/** @type {(name: string, file: Blob) => void} */
let deliver = download;

/**
 * A Worker cannot download, so it passes its files to the page.
 * @param {typeof deliver} courier
 */
export function deliverBy(courier) {
  deliver = courier;
}

/** @type {typeof deliver} */
export function download(name, file) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {string} path */
function storageOf(path) {
  try {
    return path.includes("/") ? STORAGES.get(path.split("/")[0] ?? "")?.() : undefined;
  } catch {
    throw new Error("this browser does not let the page store anything");
  }
}

/**
 * @param {Storage} storage
 * @param {string} path
 * @param {string} text
 */
function store(storage, path, text) {
  try {
    storage.setItem(KEY + path, text);
  } catch {
    throw new Error("this browser's storage is full; export or delete presets, and empty the trash");
  }
}

/** @param {string} path */
export function readFile(path) {
  try {
    const text = storageOf(path)?.getItem(KEY + path);
    return typeof text === "string" ? new TextEncoder().encode(text) : inMemory.get(path);
  } catch {
    // Nothing was ever stored, and the first write says why.
    return undefined;
  }
}

/**
 * @param {string} path
 * @param {Uint8Array<ArrayBuffer>} bytes Lent only for the call.
 */
export function writeFile(path, bytes) {
  const storage = storageOf(path);
  if (storage) {
    store(storage, path, new TextDecoder().decode(bytes));
  } else if (path.startsWith(DOWNLOADS)) {
    deliver(path.slice(DOWNLOADS.length), new Blob([bytes], { type: "application/octet-stream" }));
  } else {
    inMemory.set(path, bytes.slice());
  }
}

/** @param {string} path */
export function removeFile(path) {
  if (readFile(path)) {
    storageOf(path)?.removeItem(KEY + path);
  }
}

/**
 * Takes the old file away first, as the storage may have no room for both.
 * @param {string} from
 * @param {string} to
 */
export function moveFile(from, to) {
  const bytes = readFile(from);
  if (!bytes) {
    throw new Error("no such file");
  }
  removeFile(from);
  try {
    writeFile(to, bytes);
  } catch (why) {
    writeFile(from, bytes);
    throw why;
  }
}

export function listFiles() {
  const stored = [...STORAGES.values()].flatMap((storage) => {
    try {
      return Object.keys(storage());
    } catch {
      return [];
    }
  });
  const own = stored.filter((key) => key.startsWith(KEY)).map((key) => key.slice(KEY.length));
  return [...own, ...inMemory.keys()];
}

/**
 * Reads files that the user has given into memory, and returns their paths.
 * @param {File[]} files
 * @param {string} folder The one that was dropped, if they were in one.
 */
export async function takeFiles(files, folder = "") {
  const most = MOST_MEBIBYTES << 20;
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    throw new Error(`a browser opens ${MOST_MEBIBYTES} MiB of files at most`);
  }
  const paths = [];
  for (const file of files) {
    const path = (folder && `${folder}/`) + file.name.replaceAll("\n", " ");
    inMemory.set(path, new Uint8Array(await file.arrayBuffer()));
    dropped.delete(path);
    dropped.set(path, file.size);
    paths.push(path);
  }
  let total = [...dropped.values()].reduce((sum, size) => sum + size, 0);
  for (const [path, size] of dropped) {
    if (total > most) {
      dropped.delete(path);
      inMemory.delete(path);
      total -= size;
    }
  }
  return paths;
}

/**
 * The same for a drop. A folder's files are read, and its own path stands for them.
 * @param {DataTransfer} drop
 */
export async function takeDrop(drop) {
  // A drop can be asked for its items only until the first wait.
  const items = [...drop.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const paths = await takeFiles(items.flatMap(({ entry, file }) => (file && !entry?.isDirectory ? [file] : [])));
  for (const { entry } of items.filter(({ entry }) => entry?.isDirectory)) {
    const folder = /** @type {FileSystemDirectoryEntry} */ (entry);
    const path = `Dropped/${folder.name}`;
    await takeFiles(await filesIn(folder), path);
    paths.push(path);
  }
  return paths;
}

/** @param {FileSystemDirectoryEntry} folder */
async function filesIn(folder) {
  const reader = folder.createReader();
  /** @type {Promise<File>[]} */
  const files = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) {
      return Promise.all(files);
    }
    for (const entry of entries.filter((entry) => entry.isFile)) {
      files.push(new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject)));
    }
  }
}
