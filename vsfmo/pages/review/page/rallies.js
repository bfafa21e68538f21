// The rallies as they have been corrected, and the list that `vsfmo reel --cuts` reads.

/**
 * @typedef {object} Rally
 * @property {number} start
 * @property {number} end the frame after its last
 * @property {number} hits
 * @property {number | null} top_speed metres a second
 * @property {number} score
 * @property {boolean} [dropped]
 * @property {boolean} [starred]
 */

/** An edit's index is the place in this list. @param {Edit[]} edits */
function ralliesAfter(edits) {
  const rallies = [...REVIEW.rallies];
  const empty = { start: 0, end: 0, hits: 0, top_speed: null, score: 0 };
  for (const edit of edits)
    if (edit.kind === "rally") rallies[edit.index] = { ...(rallies[edit.index] ?? empty), ...edit.change };
  // The release that stored the edits may have found more rallies.
  return Array.from(rallies, (rally) => (rally?.end ? rally : { ...empty, dropped: true }));
}

/**
 * How far one end of a rally can be dragged: up to its other end, and up to its neighbour.
 * @param {Rally[]} rallies @param {Rally} rally @param {"start" | "end"} end
 */
function roomOf(rallies, rally, end) {
  const others = rallies.filter((one) => one !== rally && !one.dropped);
  if (end === "start")
    return [Math.max(0, ...others.filter((one) => one.start < rally.start).map((one) => one.end)), rally.end - 1];
  const later = others.filter((one) => one.end > rally.end).map((one) => one.start);
  return [rally.start + 1, Math.min(REVIEW.frames, ...later)];
}

/** @param {Rally[]} rallies */
function cutList(rallies) {
  const kept = rallies.filter((rally) => !rally.dropped).sort((a, b) => a.start - b.start);
  const lines = kept.map((one) => [one.start, one.end, one.hits, one.top_speed, one.score, one.starred ? 1 : ""]);
  return `start,end,hits,top_speed,score,replay\n${lines.map((cells) => `${cells.join(",")}\n`).join("")}`;
}

/** @param {Rally} rally */
function summaryOf({ start, hits, top_speed, score }) {
  const speed = top_speed === null ? "" : `${Math.round(3.6 * top_speed)} km/h, `;
  return `${clockOf(start).slice(0, 8)} ${hits} ${hits === 1 ? "hit" : "hits"}, ${speed}score ${score}`;
}
