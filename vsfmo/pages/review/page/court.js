// The court: its diagram, the points of it that the user has marked in the picture, and how it lies over the video.

/**
 * @typedef {Point & { across: number, along: number }} Mark
 * @typedef {(across: number, along: number) => Point | null} Projection nothing for what is behind the camera
 */

const COURT_COLOR = "#ff40d0";

/** @param {number[]} map a 3x3 matrix in rows @returns {Projection} */
function throughMap(map) {
  return (across, along) => {
    const [x, y, depth] = [0, 3, 6].map((k) => map[k] * across + map[k + 1] * along + map[k + 2]);
    return depth > 1e-6 ? { x: x / depth, y: y / depth } : null;
  };
}

/** There is none unless some four of them have no three on a line. @param {Mark[]} marks */
function projectionOf(marks) {
  /** @param {Mark[]} own */
  const inLine = ([a, b, ...rest]) =>
    rest.every(
      (c) => Math.abs((b.across - a.across) * (c.along - a.along) - (b.along - a.along) * (c.across - a.across)) < 0.2,
    );
  if (marks.length < 4 || marks.some((_, k) => inLine(marks.toSpliced(k, 1)))) return null;
  const side = REVIEW.trackSize[0];
  const map = solved(
    marks.flatMap(({ x, y, across, along }) => [
      [across, along, 1, 0, 0, 0, (-across * x) / side, (-along * x) / side, x / side],
      [0, 0, 0, across, along, 1, (-across * y) / side, (-along * y) / side, y / side],
    ]),
  );
  return map.every(Number.isFinite) ? throughMap([...map.slice(0, 6).map((v) => v * side), map[6], map[7], 1]) : null;
}

/** The court that was found in a frame. @param {number} frame */
function foundCourt(frame) {
  const view = REVIEW.views[firstFrom(REVIEW.views, frame + 1) - 1];
  if (!view?.court) return null;
  const [straight, [cx, cy, bx, by]] = [throughMap(view.map), view.lens];
  /** @type {Projection} */
  const project = (across, along) => {
    const point = straight(across, along);
    if (!point) return null;
    const reach = Math.hypot((point.x - cx) * bx, (point.y - cy) * by) + 1e-9;
    return { x: cx + ((point.x - cx) * Math.atan(reach)) / reach, y: cy + ((point.y - cy) * Math.atan(reach)) / reach };
  };
  return { court: view.court, project };
}

/** @param {CanvasRenderingContext2D} context @param {string} court @param {Projection} project */
function drawCourt(context, court, project) {
  context.beginPath();
  for (const [x0, y0, x1, y1] of REVIEW.courts[court].lines) {
    let drawing = false;
    for (let share = 0; share <= 1; share += 1 / 16) {
      const point = project(x0 + share * (x1 - x0), y0 + share * (y1 - y0));
      if (point) context[drawing ? "lineTo" : "moveTo"](point.x, point.y);
      drawing = point !== null;
    }
  }
  context.stroke();
}

/** The commands' options, in the video's own pixels. @param {string} court @param {Mark[]} marks */
function optionsFor(court, marks) {
  const [wide, high] = REVIEW.size.map((side, axis) => side / REVIEW.trackSize[axis]);
  const numbers = marks.flatMap(({ x, y, across, along }) => [
    ...[(x + 0.5) * wide - 0.5, (y + 0.5) * high - 0.5].map((value) => value.toFixed(1)),
    across,
    along,
  ]);
  return `--court ${court} --marks=${numbers.join(",")}`;
}

class Diagram {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** The near end is at the bottom. @param {string} court @param {number} across @param {number} along */
  toScreen(court, across, along) {
    const [{ clientWidth, clientHeight }, [width, length]] = [this.canvas, REVIEW.courts[court].size];
    const scale = Math.min((clientWidth - 24) / width, (clientHeight - 24) / length);
    return { x: clientWidth / 2 + scale * across, y: clientHeight / 2 - scale * along };
  }

  /** The index of the court's point that is nearest. @param {string} court @param {Point} point */
  pointAt(court, { x, y }) {
    const places = REVIEW.courts[court].points.map(([across, along]) => this.toScreen(court, across, along));
    const distances = places.map((place) => Math.hypot(place.x - x, place.y - y));
    return distances.indexOf(Math.min(...distances));
  }

  /** @param {Tools} tools */
  draw({ court, marks, point }) {
    const context = Object.assign(freshContext(this.canvas), { strokeStyle: "#8d96a7" });
    drawCourt(context, court, (across, along) => this.toScreen(court, across, along));
    for (const [index, [across, along]] of REVIEW.courts[court].points.entries()) {
      const marked = marks.some((mark) => mark.across === across && mark.along === along);
      const { x, y } = this.toScreen(court, across, along);
      context.fillStyle = index === point ? "#ffd11a" : marked ? COURT_COLOR : "#dfe3ea";
      context.beginPath();
      context.arc(x, y, index === point || marked ? 5 : 2.5, 0, 2 * Math.PI);
      context.fill();
    }
  }
}
