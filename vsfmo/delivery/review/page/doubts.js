// The places that an editor should look at.

/** @typedef {{ frame: number, track: string, reason: string }} Doubt */

const SURE = 0.8; // confidence
const RALLY_SECONDS = 1; // a longer gap is a pause between rallies

/**
 * By frame. A run of doubtful frames counts once.
 * @param {Tracks} tracks
 */
function doubtsIn(tracks) {
  /** @type {Doubt[]} */
  const doubts = [];
  /** @type {Row | null} the last row of all tracks so far */
  let latest = null;
  for (const rows of tracks.ordered()) {
    const { frame, track } = rows[0];
    if (latest && frame <= latest.frame) {
      doubts.push({ frame, track, reason: "a second ball" });
    } else if (latest && frame > latest.frame + 1 && frame - latest.frame < RALLY_SECONDS * RATE) {
      doubts.push({ frame: latest.frame + 1, track: latest.track, reason: "a gap in a rally" });
    }
    let [previous, quietUntil] = [rows[0], -1];
    for (const row of rows) {
      if (row.frame > previous.frame + 1 && !row.fill) {
        doubts.push({ frame: previous.frame + 1, track, reason: "a gap in a rally" });
      }
      if (row.confidence < SURE && !row.hidden) {
        if (row.frame > quietUntil) doubts.push({ frame: row.frame, track, reason: "low confidence" });
        quietUntil = row.frame + RALLY_SECONDS * RATE;
      }
      previous = row;
    }
    if (!latest || previous.frame > latest.frame) latest = previous;
  }
  return doubts.sort((a, b) => a.frame - b.frame);
}
