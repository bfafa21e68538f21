// The places that an editor should look at.

/** @typedef {{ frame: number, track: string, reason: string }} Doubt */

const SURE = 0.8; // confidence
const RALLY_SECONDS = 1; // a longer gap is a pause between rallies
const SHORT_SECONDS = 0.25; // of a track

/** What speaks for a track. @param {Row[]} rows */
function weightOf(rows) {
  return rows.reduce((sum, row) => sum + (row.hidden ? 0 : row.confidence), 0);
}

/**
 * By frame. A run of doubtful frames counts once.
 * @param {Tracks} tracks
 */
function doubtsIn(tracks) {
  /** @type {Doubt[]} */
  const doubts = [];
  /** @type {Map<Row[], number>} the less likely of two tracks at a time, and the first frame that they share */
  const seconds = new Map();
  /** @type {Row[][]} */
  let running = [];
  /** @type {Row | null} the last row of all tracks so far */
  let latest = null;
  for (const rows of tracks.ordered()) {
    const { frame } = rows[0];
    running = running.filter((other) => other[other.length - 1].frame >= frame);
    for (const other of running) {
      const weaker = weightOf(other) < weightOf(rows) ? other : rows;
      if (!seconds.has(weaker)) seconds.set(weaker, frame);
    }
    if (latest && frame > latest.frame + 1 && frame - latest.frame < RALLY_SECONDS * RATE)
      doubts.push({ frame: latest.frame + 1, track: latest.track, reason: "a gap in a rally" });
    doubts.push(...doubtsAlong(rows));
    running.push(rows);
    if (!latest || rows[rows.length - 1].frame > latest.frame) latest = rows[rows.length - 1];
  }
  for (const rows of tracks.ordered()) {
    const [{ frame, track }, second] = [rows[0], seconds.get(rows)];
    if (second !== undefined) doubts.push({ frame: second, track, reason: "a second ball" });
    else if (rows[rows.length - 1].frame - frame < SHORT_SECONDS * RATE)
      doubts.push({ frame, track, reason: "a short track" });
  }
  return doubts.sort((a, b) => a.frame - b.frame);
}

/** @param {Row[]} rows of one track */
function doubtsAlong(rows) {
  /** @type {Doubt[]} */
  const doubts = [];
  let [previous, quietUntil] = [rows[0], -1];
  for (const row of rows) {
    if (row.frame > previous.frame + 1 && !row.fill && !row.landing)
      doubts.push({ frame: previous.frame + 1, track: row.track, reason: "a gap in a rally" });
    if (row.confidence < SURE && !row.hidden) {
      if (row.frame > quietUntil) doubts.push({ frame: row.frame, track: row.track, reason: "low confidence" });
      quietUntil = row.frame + RALLY_SECONDS * RATE;
    }
    previous = row;
  }
  return doubts;
}
