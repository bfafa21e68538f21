// A guess at what a fill will become. Loading the file starts from the same guess, and then looks at the picture.

const GUIDING = 5; // rows on each side of a gap that the guess goes by

/**
 * The least-squares solution. Each equation is its coefficients and then its right side.
 * @param {number[][]} equations
 */
function solved(equations) {
  const count = equations[0].length - 1;
  const rows = Array.from({ length: count }, (_, i) =>
    equations[0].map((_, j) => equations.reduce((sum, one) => sum + one[i] * one[j], 0)),
  );
  for (const [i, pivot] of rows.entries())
    for (const row of rows) {
      const share = row === pivot ? 0 : row[i] / pivot[i];
      for (const j of row.keys()) row[j] -= share * pivot[j];
    }
  return rows.map((row, i) => row[count] / row[i]);
}

/**
 * The path beyond one row, as the rows on its other side have it. There is none for a row that stands alone.
 * @param {Row[]} rows @param {number} index @param {1 | -1} way to those rows
 * @returns {((frame: number) => Point) | null}
 */
function onwardFrom(rows, index, way) {
  const [own, run] = [rows[index], [rows[index]]];
  for (let k = index + way; run.length < GUIDING && !run.at(-1)?.event; k += way) {
    if (!rows[k] || rows[k].estimated || Math.abs(timeOf(rows[k]) - timeOf(rows[k - way])) > 1) break;
    run.push(rows[k]);
  }
  if (run.length < 2) return null;
  /** @param {number} frame */
  const powers = (frame) => [frame - timeOf(own), (frame - timeOf(own)) ** 2].slice(0, run.length > 3 ? 2 : 1);
  /** @param {"x" | "y"} axis */
  const along = (axis) => {
    const terms = solved(run.map((row) => [...powers(timeOf(row)), row[axis] - own[axis]]));
    return (/** @type {number} */ frame) => powers(frame).reduce((sum, power, k) => sum + power * terms[k], own[axis]);
  };
  const [x, y] = [along("x"), along("y")];
  return (frame) => ({ x: x(frame), y: y(frame) });
}

/** @param {Point} point */
function isInPicture({ x, y }) {
  return x >= -0.5 && y >= -0.5 && x <= REVIEW.trackSize[0] - 0.5 && y <= REVIEW.trackSize[1] - 0.5;
}

/**
 * The ball between a row and the one before it. Both paths run on until they come nearest, and meet in a corner.
 * @param {Row[]} rows @param {number} index
 * @returns {(frame: number) => Point}
 */
function guessBefore(rows, index) {
  const [start, end] = [rows[index - 1], rows[index]];
  const [going, coming] = [onwardFrom(rows, index - 1, -1), onwardFrom(rows, index, 1)];
  const [early, late] = [going ?? (() => start), coming ?? (() => end)];
  const times = Array.from({ length: 101 }, (_, k) => start.frame + ((end.frame - start.frame) * k) / 100);
  const misses = times.map((time) => Math.hypot(early(time).x - late(time).x, early(time).y - late(time).y));
  const corner = going && coming ? times[misses.indexOf(Math.min(...misses))] : coming ? start.frame : end.frame;
  const [x, y] = [late(corner).x - early(corner).x, late(corner).y - early(corner).y];
  return (frame) => {
    const share = (frame - start.frame) / (end.frame - start.frame);
    const [point, part] = frame < corner ? [early(frame), share] : [late(frame), share - 1];
    return { x: point.x + part * x, y: point.y + part * y };
  };
}

/**
 * Where a track's ball is guessed to be in a frame that is filled. There is none outside the picture.
 * @param {Row[]} rows @param {number} frame
 */
function guessAt(rows, frame) {
  const next = firstFrom(rows, frame);
  if (!next || !rows[next]?.fill || rows[next].frame === frame) return null;
  const place = guessBefore(rows, next)(frame);
  return isInPicture(place) ? place : null;
}
