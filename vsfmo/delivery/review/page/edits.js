// What each edit does to the rows; undo and redo; and keeping the edits in the browser.

/**
 * @typedef {{ kind: "delete", track: string, from: number, to: number }
 *   | { kind: "put", track: string, frame: number, x: number, y: number }
 *   | { kind: "split", track: string, frame: number, name: string }
 *   | { kind: "join", track: string, other: string }} Edit
 */

/** @param {Row | undefined} earlier @param {Row} later */
function canFill(earlier, later) {
  return earlier !== undefined && later.frame - earlier.frame <= REVIEW.longestFill;
}

/**
 * A ball that a person has placed. What its row leaves out is measured from the picture.
 * @param {Edit & { kind: "put" }} edit @param {Row | undefined} old
 * @returns {Row}
 */
function placed(edit, old) {
  const [width, height] = REVIEW.trackSize;
  const [x, y] = [edit.x, edit.y].map((value) => Math.round(100 * value) / 100);
  /** @type {Record<string, string | number>} */
  const cells = { x, y, width, height, field: 0 };
  const text = REVIEW.columns.map((column) => cells[column] ?? "").join(",");
  const drawn = { x, y, ends: null, radius: old?.radius ?? null, confidence: 1, field: 0, hidden: false };
  return { frame: edit.frame, track: edit.track, fill: old?.fill ?? true, ...drawn, color: null, text };
}

/**
 * @param {Tracks} tracks @param {Edit} edit
 * @returns {Change}
 */
function changeOf(tracks, edit) {
  const rows = tracks.rowsOf(edit.track);
  /** @param {Row | undefined} row @param {boolean} fill @returns {Change} */
  const refilled = (row, fill) =>
    row && row.fill !== fill ? { out: [row], in: [{ ...row, fill }] } : { out: [], in: [] };
  switch (edit.kind) {
    case "delete": {
      const [first, end] = [firstFrom(rows, edit.from), firstFrom(rows, edit.to + 1)];
      const after = refilled(rows[end], false);
      return { out: [...rows.slice(first, end), ...after.out], in: after.in };
    }
    case "put": {
      const [first, end] = [firstFrom(rows, edit.frame), firstFrom(rows, edit.frame + 1)];
      const out = rows.slice(first, end);
      const row = placed(edit, out[0]);
      // In an interlaced clip the later field is filled as well.
      const after = refilled(rows[end], out.length === 1 ? rows[end]?.fill : rows[end] && canFill(row, rows[end]));
      return {
        out: [...out, ...after.out],
        in: [{ ...row, fill: row.fill && canFill(rows[first - 1], row) }, ...after.in],
      };
    }
    case "split": {
      const out = rows.slice(firstFrom(rows, edit.frame));
      return { out, in: out.map((row, index) => ({ ...row, track: edit.name, fill: row.fill && index > 0 })) };
    }
    case "join": {
      const out = tracks.rowsOf(edit.other);
      const fill = canFill(rows.at(-1), out[0]);
      return { out, in: out.map((row, index) => ({ ...row, track: edit.track, fill: index ? row.fill : fill })) };
    }
  }
}

class EditHistory {
  /** @type {Edit[]} those that are undone come last */
  #edits = [];
  /** @type {Change[]} of the edits that stand */
  #changes = [];
  #key = `vsfmo-review-${REVIEW.identity}`;
  /** Whether the browser has taken the latest edit. */
  stored = true;

  /** @param {Tracks} tracks */
  constructor(tracks) {
    this.tracks = tracks;
    try {
      const { edits, standing } = JSON.parse(localStorage.getItem(this.#key) ?? '{"edits": [], "standing": 0}');
      this.#edits = edits;
      while (this.#changes.length < standing) this.#advance();
    } catch {
      this.#edits = this.#edits.slice(0, this.#changes.length);
    }
  }

  get standing() {
    return this.#changes.length;
  }

  get canRedo() {
    return this.standing < this.#edits.length;
  }

  /** @param {Edit} edit */
  make(edit) {
    this.#edits.splice(this.standing, Infinity, edit);
    this.redo();
  }

  redo() {
    if (this.canRedo) this.#advance();
    this.#store();
  }

  undo() {
    const change = this.#changes.pop();
    if (change) this.tracks.apply({ out: change.in, in: change.out });
    this.#store();
  }

  #advance() {
    const change = changeOf(this.tracks, this.#edits[this.standing]);
    this.tracks.apply(change);
    this.#changes.push(change);
  }

  #store() {
    try {
      localStorage.setItem(this.#key, JSON.stringify({ edits: this.#edits, standing: this.standing }));
      this.stored = true;
    } catch {
      this.stored = false;
    }
  }
}
