// The picture with the tracks over it, zoomed and panned. Places are in the tracks' pixels, with centres at integers.

/** @typedef {{ x: number, y: number }} Point */

const TRAIL_SECONDS = 0.5;
const SMALLEST_RING = 11; // pixels of the screen
const MOST_ZOOM = 32;

/**
 * The context of a canvas that is as fine as the screen, cleared, and measured in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
function freshContext(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  return context;
}

class PictureView {
  zoom = 1;
  /** The share of the picture's width and height that is in the middle of the canvas. */
  centre = { x: 0.5, y: 0.5 };

  /** @param {HTMLCanvasElement} canvas @param {HTMLCanvasElement} still @param {Tracks} tracks */
  constructor(canvas, still, tracks) {
    this.canvas = canvas;
    this.still = still;
    this.tracks = tracks;
  }

  /** Where the picture is on the canvas. */
  box() {
    const { clientWidth, clientHeight } = this.canvas;
    const scale = this.zoom * Math.min(clientWidth / this.still.width, clientHeight / this.still.height);
    const [width, height] = [this.still.width * scale, this.still.height * scale];
    return {
      left: clientWidth / 2 - this.centre.x * width,
      top: clientHeight / 2 - this.centre.y * height,
      width,
      height,
    };
  }

  /** @param {Point} place @returns {Point} */
  toScreen({ x, y }) {
    const [box, [width, height]] = [this.box(), REVIEW.trackSize];
    return { x: box.left + ((x + 0.5) / width) * box.width, y: box.top + ((y + 0.5) / height) * box.height };
  }

  /** @param {Point} point @returns {Point} */
  toPlace({ x, y }) {
    const [box, [width, height]] = [this.box(), REVIEW.trackSize];
    return { x: ((x - box.left) / box.width) * width - 0.5, y: ((y - box.top) / box.height) * height - 0.5 };
  }

  /** What is under `point` stays there. @param {number} factor @param {Point} point */
  zoomBy(factor, point) {
    const place = this.toPlace(point);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.5), MOST_ZOOM);
    const moved = this.toScreen(place);
    this.panBy(point.x - moved.x, point.y - moved.y);
  }

  /** @param {number} across @param {number} down */
  panBy(across, down) {
    const { width, height } = this.box();
    const [x, y] = [this.centre.x - across / width, this.centre.y - down / height].map((v) =>
      Math.min(Math.max(v, 0), 1),
    );
    this.centre = { x, y };
  }

  fit() {
    this.zoom = 1;
    this.centre = { x: 0.5, y: 0.5 };
  }

  /** @param {Row} row */
  ringOf(row) {
    return Math.max((((row.radius ?? 0) * this.box().height) / REVIEW.trackSize[1]) * 1.3 + 4, SMALLEST_RING);
  }

  /** The nearest ball whose ring holds the point. @param {Point} point @param {number} frame */
  rowAt(point, frame) {
    /** @param {Row} row */
    const distance = (row) => Math.hypot(this.toScreen(row).x - point.x, this.toScreen(row).y - point.y);
    const rows = (this.tracks.byFrame.get(frame) ?? []).filter((row) => distance(row) < this.ringOf(row) + 3);
    return rows.sort((a, b) => distance(a) - distance(b)).at(0);
  }

  /** @param {number} frame @param {Tools} tools */
  draw(frame, tools) {
    const [context, box] = [freshContext(this.canvas), this.box()];
    context.drawImage(this.still, box.left, box.top, box.width, box.height);
    const reach = Math.ceil(TRAIL_SECONDS * RATE);
    const names = new Set(tools.track === null ? [] : [tools.track]);
    for (let near = frame - reach; near <= frame + reach; near += 1) {
      for (const row of this.tracks.byFrame.get(near) ?? []) names.add(row.track);
    }
    for (const name of names) {
      const rows = this.tracks.rowsOf(name);
      const [first, end] = [firstFrom(rows, frame - reach), firstFrom(rows, frame + reach + 1)];
      context.strokeStyle = context.fillStyle = colorOf(name);
      this.#drawPath(
        context,
        rows.slice(first - Number(!!rows[first]?.fill && first > 0), end + Number(!!rows[end]?.fill)),
        frame,
      );
    }
    for (const row of this.tracks.byFrame.get(frame) ?? []) {
      const dragged = tools.dragged?.row === row ? tools.dragged.place : null;
      this.#drawBall(context, dragged ? { ...row, ...dragged, ends: null } : row, row.track === tools.track);
    }
    this.#drawCorners(context, tools.corners);
  }

  /** Faint where it is yet to come, and dashed where it will be filled. @param {CanvasRenderingContext2D} context @param {Row[]} rows @param {number} frame */
  #drawPath(context, rows, frame) {
    for (const [index, row] of rows.entries()) {
      const [point, before] = [this.toScreen(row), rows[index - 1]];
      context.globalAlpha = row.frame > frame ? 0.3 : 0.8;
      if (row.frame !== frame) context.fillRect(point.x - 1.5, point.y - 1.5, 3, 3);
      if (before && (row.fill || row.frame <= before.frame + 1)) {
        context.setLineDash(row.frame > before.frame + 1 ? [5, 5] : []);
        context.beginPath();
        context.moveTo(this.toScreen(before).x, this.toScreen(before).y);
        context.lineTo(point.x, point.y);
        context.stroke();
      }
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {Row} row @param {boolean} selected */
  #drawBall(context, row, selected) {
    const [point, ring] = [this.toScreen(row), this.ringOf(row)];
    context.globalAlpha = row.field ? 0.35 : 1;
    context.strokeStyle = context.fillStyle = colorOf(row.track);
    context.lineWidth = selected ? 3.5 : 1.5;
    context.setLineDash(row.hidden ? [4, 4] : []);
    context.beginPath();
    context.arc(point.x, point.y, ring, 0, 2 * Math.PI);
    context.stroke();
    if (!row.field) context.fillText(row.track, point.x + ring + 4, point.y - ring, 200);
  }

  /** @param {CanvasRenderingContext2D} context @param {Point[]} corners */
  #drawCorners(context, corners) {
    Object.assign(context, { globalAlpha: 1, lineWidth: 1, strokeStyle: "#ff40d0", fillStyle: "#ff40d0" });
    context.setLineDash([]);
    context.beginPath();
    for (const [index, point] of corners.map((corner) => this.toScreen(corner)).entries()) {
      context.lineTo(point.x, point.y);
      context.fillRect(point.x - 2, point.y - 2, 4, 4);
      context.fillText(String(index + 1), point.x + 6, point.y - 6);
    }
    if (corners.length === 4) context.closePath();
    context.stroke();
  }
}
