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
  #followed = -1;

  /** @param {HTMLCanvasElement} canvas @param {Player} player @param {Tracks} tracks */
  constructor(canvas, player, tracks) {
    this.canvas = canvas;
    this.player = player;
    this.tracks = tracks;
  }

  /** Where the picture is on the canvas. */
  box() {
    const [{ clientWidth, clientHeight }, { still }] = [this.canvas, this.player];
    const scale = this.zoom * Math.min(clientWidth / still.width, clientHeight / still.height);
    const [width, height] = [still.width * scale, still.height * scale];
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

  /** Pan to a place, unless it is well in view. @param {Point} place */
  reveal(place) {
    const [{ x, y }, { clientWidth, clientHeight }] = [this.toScreen(place), this.canvas];
    const [across, down] = [clientWidth / 2 - x, clientHeight / 2 - y];
    if (this.zoom > 1 && (Math.abs(across) > 0.4 * clientWidth || Math.abs(down) > 0.4 * clientHeight))
      this.panBy(across, down);
  }

  /** In each new frame, keep the selected track's ball in view, or else the surest. @param {string | null} track */
  follow(track) {
    if (this.#followed === this.player.shown) return;
    this.#followed = this.player.shown;
    const balls = this.ballsIn(this.#followed).filter((row) => track === null || row.track === track);
    const [ball] = balls.sort((a, b) => b.confidence - a.confidence);
    if (ball) this.reveal(ball);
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
    const rows = this.ballsIn(frame).filter((row) => distance(row) < this.ringOf(row) + 3);
    return rows.sort((a, b) => distance(a) - distance(b)).at(0);
  }

  /** @param {Point} point @param {Mark[]} marks */
  markAt(point, marks) {
    return marks.find(
      (mark) => Math.hypot(this.toScreen(mark).x - point.x, this.toScreen(mark).y - point.y) < SMALLEST_RING,
    );
  }

  /** A frame's rows, and a guess for each track that is filled there. @param {number} frame */
  ballsIn(frame) {
    const guesses = [...this.#tracksNear(frame, REVIEW.longestFill)].flatMap((name) => {
      const rows = this.tracks.rowsOf(name);
      const place = guessAt(rows, frame);
      return place ? [{ ...rows[firstFrom(rows, frame)], ...place, frame, field: 0, event: "", estimated: true }] : [];
    });
    return [...(this.tracks.byFrame.get(frame) ?? []), ...guesses];
  }

  /** @param {number} frame @param {number} reach */
  #tracksNear(frame, reach) {
    /** @type {Set<string>} */
    const names = new Set();
    for (let near = frame - reach; near <= frame + reach; near += 1)
      for (const row of this.tracks.byFrame.get(near) ?? []) names.add(row.track);
    return names;
  }

  /** @param {Tools} tools */
  draw(tools) {
    const [context, box, frame] = [freshContext(this.canvas), this.box(), this.player.shown];
    context.drawImage(this.player.still, box.left, box.top, box.width, box.height);
    if (!this.player.sure) return;
    this.#drawCourt(context, frame, tools);
    for (const name of this.#tracksNear(frame, REVIEW.longestFill)) {
      context.strokeStyle = context.fillStyle = colorOf(name);
      this.#drawPath(context, this.tracks.rowsOf(name), frame);
    }
    for (const row of this.ballsIn(frame)) {
      const dragged = tools.dragged?.row.track === row.track && tools.dragged.row.field === row.field;
      this.#drawBall(context, dragged ? { ...row, ...tools.dragged?.place } : row, row.track === tools.track);
    }
  }

  /**
   * Faint where it is yet to come, and dashed where it will be filled.
   * @param {CanvasRenderingContext2D} context @param {Row[]} rows @param {number} frame
   */
  #drawPath(context, rows, frame) {
    const reach = Math.ceil(TRAIL_SECONDS * RATE);
    const [first, end] = [firstFrom(rows, frame - reach), firstFrom(rows, frame + reach + 1)];
    for (let index = first; index < end + Number(!!rows[end]?.fill); index += 1) {
      const [row, before, point] = [rows[index], rows[index - 1], this.toScreen(rows[index])];
      context.globalAlpha = row.frame > frame ? 0.3 : 0.8;
      if (row.frame !== frame) context.fillRect(point.x - 1.5, point.y - 1.5, 3, 3);
      if (!before || !(row.fill || row.frame <= before.frame + 1)) continue;
      const filled = row.frame > before.frame + 1 ? guessBefore(rows, index) : null;
      const between = Array.from(
        { length: filled ? 4 * (row.frame - before.frame) : 0 },
        (_, k) => before.frame + k / 4,
      );
      context.setLineDash(filled ? [5, 5] : []);
      context.beginPath();
      for (const place of [before, ...between.map((time) => filled?.(time) ?? row), row])
        context[isInPicture(place) || !filled ? "lineTo" : "moveTo"](this.toScreen(place).x, this.toScreen(place).y);
      context.stroke();
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {Row} row @param {boolean} selected */
  #drawBall(context, row, selected) {
    const [point, ring] = [this.toScreen(row), this.ringOf(row)];
    context.globalAlpha = row.field ? 0.35 : 1;
    context.strokeStyle = context.fillStyle = colorOf(row.track);
    context.lineWidth = selected ? 3.5 : 1.5;
    context.setLineDash(row.hidden || row.estimated ? [4, 4] : []);
    context.beginPath();
    context.arc(point.x, point.y, ring, 0, 2 * Math.PI);
    context.stroke();
    const hitter = row.event === "hit" && REVIEW.hitters.find(([frame]) => Math.abs(frame - row.frame) <= 4);
    const words = [row.field ? "" : row.track, row.event, hitter ? `by ${hitter[1]}` : "", row.landing ? "lands" : ""];
    context.fillText(words.filter(Boolean).join(" "), point.x + ring + 4, point.y - ring, 200);
  }

  /**
   * As the marks have it, or else as it was found.
   * @param {CanvasRenderingContext2D} context @param {number} frame @param {Tools} tools
   */
  #drawCourt(context, frame, { court, marks }) {
    const project = projectionOf(marks);
    const shown = project ? { court, project } : foundCourt(frame);
    context.strokeStyle = context.fillStyle = COURT_COLOR;
    if (shown)
      drawCourt(context, shown.court, (across, along) => {
        const place = shown.project(across, along);
        return place && this.toScreen(place);
      });
    for (const { x, y } of marks.map((mark) => this.toScreen(mark))) context.strokeRect(x - 5, y - 5, 10, 10);
  }
}
