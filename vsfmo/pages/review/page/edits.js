// What each edit does to the rows. Edits stay in browsers, so a kind never changes what it does.

/**
 * @typedef {{ kind: "delete", track: string, from: number, to: number }
 *   | { kind: "put" | "land", track: string, frame: number, x: number, y: number }
 *   | { kind: "anchor", track: string, frame: number }
 *   | { kind: "event", track: string, frame: number, event: string }
 *   | { kind: "split", track: string, frame: number, name: string }
 *   | { kind: "join", track: string, other: string }} RowEdit
 * @typedef {RowEdit
 *   | { kind: "steps", steps: RowEdit[] }
 *   | { kind: "rally", index: number, change: Partial<Rally> }
 *   | { kind: "marks", court: string, marks: Mark[] }} Edit
 */

const OF_AN_EVENT = ["event_time", "event_x", "event_y", "event_z", "shot_speed", "shot_speed_error"];

/** @param {Row | undefined} earlier @param {Row | undefined} later */
function canFill(earlier, later) {
  return earlier !== undefined && later !== undefined && later.frame - earlier.frame <= REVIEW.longestFill;
}

/**
 * A ball that a person has placed. It keeps its event, and what its row leaves out is measured from the picture.
 * @param {Point & { track: string, frame: number }} edit @param {Row | undefined} old
 * @returns {Row}
 */
function placed(edit, old) {
  const [width, height] = REVIEW.trackSize;
  const [x, y] = [edit.x, edit.y].map((value) => Math.round(100 * value) / 100);
  const event = old?.event ?? "";
  const text = textOf({
    x,
    y,
    width,
    height,
    field: 0,
    event,
    event_time: old && event ? cellsOf(old).event_time : "",
  });
  const drawn = { x, y, ends: null, radius: old?.radius ?? null, confidence: 1, field: 0, hidden: false, color: null };
  const marks = { fill: old?.fill ?? true, refit: true, landing: old?.landing };
  return { frame: edit.frame, track: edit.track, ...marks, ...drawn, event, text };
}

/** A changed event keeps its time. @param {Row} row @param {string} event @returns {Row} */
function withEvent(row, event) {
  const unknown = Object.fromEntries(OF_AN_EVENT.slice(event ? 1 : 0).map((column) => [column, ""]));
  return { ...row, event, refit: true, text: textOf({ ...cellsOf(row), ...unknown, event }) };
}

/**
 * @param {Tracks} tracks @param {RowEdit} edit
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
      const row = placed(edit, out.find((one) => one.event) ?? out[0]);
      row.fill = out[0]?.fill ?? true;
      // In an interlaced clip the later field is filled as well.
      const after = refilled(rows[end], out.length === 1 ? rows[end]?.fill : rows[end] && canFill(row, rows[end]));
      return {
        out: [...out, ...after.out],
        in: [{ ...row, fill: row.fill && canFill(rows[first - 1], row) }, ...after.in],
      };
    }
    case "land":
      return {
        out: rows.filter((row) => row.landing),
        in: [{ ...placed(edit, undefined), fill: false, landing: true }],
      };
    case "anchor": {
      const place = guessAt(rows, edit.frame);
      return { out: [], in: place ? [{ ...placed({ ...edit, ...place }, undefined), estimated: true }] : [] };
    }
    case "event": {
      const own = rows.slice(firstFrom(rows, edit.frame), firstFrom(rows, edit.frame + 1));
      const out = own.filter((row, index) => row.event || (!index && !own.some((one) => one.event)));
      return { out, in: out.map((row) => withEvent(row, edit.event)) };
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
