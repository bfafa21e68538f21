// The rows of the track file, by frame and by track. A row is never changed, only replaced.

/**
 * @typedef {object} Row
 * @property {number} frame
 * @property {string} track
 * @property {boolean} fill the frames between the track's row before and this one are filled from the picture
 * @property {number} x
 * @property {number} y
 * @property {number[] | null} ends x and y as the shutter opens and as it closes
 * @property {number | null} radius
 * @property {number} confidence
 * @property {number} field
 * @property {boolean} hidden
 * @property {string | null} color
 * @property {string} text the CSV cells of REVIEW.columns
 *
 * @typedef {{ out: Row[], in: Row[] }} Change
 */

const RATE = REVIEW.rate[0] / REVIEW.rate[1];

/** @param {string} cell */
function quoted(cell) {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** @param {Row} a @param {Row} b */
function byTime(a, b) {
  return a.frame - b.frame || a.field - b.field;
}

/** @param {string} track */
function colorOf(track) {
  let sum = 0;
  for (const letter of track) sum = (10 * sum + (letter.codePointAt(0) ?? 0)) % 100003;
  return `hsl(${(sum * 137.5) % 360} 90% 62%)`;
}

/**
 * The index of the first row in or after a frame.
 * @param {Row[]} rows @param {number} frame
 */
function firstFrom(rows, frame) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].frame < frame) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Tracks {
  /** @type {Map<string, Row[]>} each in the order of time */
  byName = new Map();
  /** @type {Map<number, Row[]>} */
  byFrame = new Map();
  /** @type {Row[][] | null} */
  #ordered = null;

  constructor() {
    const rows = REVIEW.rows.map((cells) => {
      const [frame, track, fill, x, y, x0, y0, x1, y1, radius, confidence, field, hidden, color, text] = cells;
      const ends = x0 === null || y0 === null || x1 === null || y1 === null ? null : [x0, y0, x1, y1];
      const drawn = { x, y, ends, radius, confidence: confidence ?? 1, field: field ?? 0, hidden: !!hidden };
      return { frame, track, fill: !!fill, ...drawn, color, text };
    });
    this.apply({ out: [], in: rows });
  }

  /** @param {Change} change */
  apply(change) {
    const gone = new Set(change.out);
    /** @template K @param {Map<K, Row[]>} index @param {(row: Row) => K} keyOf */
    const update = (index, keyOf) => {
      const touched = new Set([...change.out, ...change.in].map(keyOf));
      for (const key of touched) index.set(key, index.get(key)?.filter((row) => !gone.has(row)) ?? []);
      for (const row of change.in) index.get(keyOf(row))?.push(row);
      for (const key of touched) if (!index.get(key)?.sort(byTime).length) index.delete(key);
    };
    update(this.byName, (row) => row.track);
    update(this.byFrame, (row) => row.frame);
    this.#ordered = null;
  }

  /** @param {string | null} name */
  rowsOf(name) {
    return (name !== null && this.byName.get(name)) || [];
  }

  /** Each track's rows, by the frame in which it starts. */
  ordered() {
    this.#ordered ??= [...this.byName.values()].sort((a, b) => byTime(a[0], b[0]));
    return this.#ordered;
  }

  freshName() {
    let number = this.byName.size;
    while (this.byName.has(String(number))) number += 1;
    return String(number);
  }

  /** The track file. */
  csv() {
    const rows = [...this.byFrame].sort((a, b) => a[0] - b[0]).flatMap((entry) => entry[1]);
    const lines = rows.map((row) => `${row.frame},${quoted(row.track)},${row.text},${row.fill ? 1 : ""}\n`);
    return `frame,track,${REVIEW.columns.map(quoted).join(",")},fill\n${lines.join("")}`;
  }
}
