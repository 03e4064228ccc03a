// What the phone keeps: the taps, in the order that they were made, and a few named things.

let opened;

function database() {
  opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("postround");
    request.onupgradeneeded = () => {
      request.result.createObjectStore("taps", { keyPath: "number", autoIncrement: true });
      request.result.createObjectStore("things");
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opened;
}

// Settles only when the change is on the disk, so that a flat battery loses nothing.
async function within(name, mode, work) {
  try {
    const transaction = (await database()).transaction(name, mode, { durability: "strict" });
    const request = work(transaction.objectStore(name));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request?.result);
      transaction.onabort = () => reject(transaction.error);
    });
  } catch (error) {
    opened = undefined; // A phone may close the database of a page that was in the background.
    throw error;
  }
}

export const recall = (name) => within("things", "readonly", (things) => things.get(name));
export const keep = (name, thing) => within("things", "readwrite", (all) => all.put(thing, name));
export const allTaps = () => within("taps", "readonly", (taps) => taps.getAll());
export const addTap = (tap) => within("taps", "readwrite", (taps) => taps.add(tap));

// `changes` are pairs of a tap's number and its new fields. Another tab may have dropped the tap.
export function amendTaps(changes) {
  return within("taps", "readwrite", (taps) => {
    for (const [number, fields] of changes) {
      taps.get(number).onsuccess = ({ target: { result } }) => {
        if (result) taps.put({ ...result, ...fields });
      };
    }
  });
}

export function dropTaps(dropped) {
  return within("taps", "readwrite", (taps) => dropped.forEach((tap) => taps.delete(tap.number)));
}

// crypto.randomUUID is missing over plain HTTP.
export function newKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
