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
 * @property {string} event "hit", "bounce" or ""
 * @property {boolean} [estimated] its place is the page's guess, and is looked for in the picture when it is loaded
 * @property {boolean} [refit] its flight is fitted again when it is loaded
 * @property {boolean} [landing] it marks where a ball that was lost comes down
 * @property {string} text the CSV cells of REVIEW.columns
 *
 * @typedef {{ out: Row[], in: Row[] }} Change
 */

const RATE = REVIEW.rate[0] / REVIEW.rate[1];

/** @param {string} cell */
function quoted(cell) {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** @param {Row} row @returns {Record<string, string>} by column, and quoted as they were */
function cellsOf(row) {
  const cells = [...`${row.text},`.matchAll(/("(?:[^"]|"")*"|[^,]*),/g)];
  return Object.fromEntries(REVIEW.columns.map((column, k) => [column, cells[k][1]]));
}

/** @param {Record<string, string | number>} cells */
function textOf(cells) {
  return REVIEW.columns.map((column) => cells[column] ?? "").join(",");
}

/** @param {Row} row */
function timeOf(row) {
  return row.frame + row.field / 2;
}

/** Whether a track's last row would be taken for a landing. @param {Row[]} rows */
function endsAlone(rows) {
  const [before, last] = [rows.at(-2), rows[rows.length - 1]];
  return before !== undefined && !last.fill && last.frame - before.frame >= REVIEW.landing[0] * RATE;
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
 * @param {{ frame: number }[]} rows @param {number} frame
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
      return { frame, track, fill: !!fill, ...drawn, color, event: "", text };
    });
    for (const [index, marks] of REVIEW.marked) Object.assign(rows[index], marks);
    this.apply({ out: [], in: rows });
    for (const own of this.byName.values()) if (endsAlone(own)) own[own.length - 1].landing = true;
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

  /** @param {number} number from which it is looked for */
  freshName(number = this.byName.size) {
    while (this.byName.has(String(number))) number += 1;
    return String(number);
  }

  /** The track file. */
  csv() {
    const rows = [...this.byFrame].sort((a, b) => a[0] - b[0]).flatMap((entry) => entry[1]);
    // A ball that deleting has left alone at the end of its track must not become a landing.
    const apart = new Map();
    let name = String(this.byName.size);
    for (const own of this.byName.values())
      if (endsAlone(own) && !own[own.length - 1].landing) {
        name = this.freshName(Number(name) + 1);
        apart.set(own.at(-1), name);
      }
    const lines = rows.map((row) => {
      const marks = [row.fill, row.estimated, row.refit].map((mark) => (mark ? 1 : ""));
      return `${row.frame},${quoted(apart.get(row) ?? row.track)},${row.text},${marks.join(",")}\n`;
    });
    return `frame,track,${REVIEW.columns.map(quoted).join(",")},fill,estimated,refit\n${lines.join("")}`;
  }
}
