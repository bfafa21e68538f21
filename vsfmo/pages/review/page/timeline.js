// The rallies and the tracks as bars over time, with hits, bounces, the doubtful places, the marked stretch and the playhead.

const [RALLIES, RULER, LANE, LANES] = [26, 46, 14, 5]; // pixels down to the rallies, to the tracks, of a lane; and lanes
const GRIP = 6; // pixels from a rally's end
const FIRST_SECONDS = 60; // that are in view at first
const FEWEST_FRAMES = 20;

/** @param {number} frame */
function clockOf(frame) {
  return new Date((frame / RATE) * 1000).toISOString().slice(11, 22);
}

class Timeline {
  start = 0;
  span = Math.min(REVIEW.frames, FIRST_SECONDS * RATE);
  /** @type {{ track: string, from: number, to: number, lane: number, color: string, events: Row[] }[]} */
  #bars = [];

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** Each track goes into the first lane that is free. @param {Tracks} tracks */
  arrange(tracks) {
    const busyUntil = new Array(LANES).fill(-1);
    this.#bars = tracks.ordered().map((rows) => {
      const [from, to] = [rows[0].frame, rows[rows.length - 1].frame];
      const lane = [...busyUntil.keys()].find((own) => busyUntil[own] < from) ?? LANES - 1;
      busyUntil[lane] = Math.max(busyUntil[lane], to);
      return {
        track: rows[0].track,
        from,
        to,
        lane,
        color: colorOf(rows[0].track),
        events: rows.filter((row) => row.event),
      };
    });
  }

  /** @param {number} frame */
  xOf(frame) {
    return ((frame - this.start) / this.span) * this.canvas.clientWidth;
  }

  /** @param {number} x */
  frameAt(x) {
    return Math.floor(this.start + (x / this.canvas.clientWidth) * this.span);
  }

  /** @param {Point} point */
  trackAt({ x, y }) {
    const lane = Math.floor((y - RULER) / LANE);
    return this.#bars.find((bar) => bar.lane === lane && this.xOf(bar.from) - 2 <= x && x <= this.xOf(bar.to + 1) + 2)
      ?.track;
  }

  /** The end of a rally that can be dragged from here. @param {Point} point @param {Rally[]} rallies */
  gripAt({ x, y }, rallies) {
    const grips = rallies.flatMap((rally, index) =>
      /** @type {const} */ (["start", "end"]).map((end) => ({ index, end, apart: Math.abs(this.xOf(rally[end]) - x) })),
    );
    const near = y >= RALLIES && y < RULER ? grips.filter((grip) => grip.apart < GRIP) : [];
    return near.sort((a, b) => a.apart - b.apart).at(0);
  }

  /** @param {number} factor @param {number} x */
  zoomBy(factor, x) {
    const [share, before] = [x / this.canvas.clientWidth, this.span];
    this.span = Math.min(Math.max(before / factor, FEWEST_FRAMES), REVIEW.frames);
    this.#scrollTo(this.start + share * (before - this.span));
  }

  /** Whether a drag from here pans. On the ruler, and where all is in view, it moves the playhead. @param {Point} point */
  pansFrom({ y }) {
    return y >= RALLIES && this.span < REVIEW.frames;
  }

  /** @param {number} start the first frame that was in view @param {number} across pixels */
  panFrom(start, across) {
    this.#scrollTo(start - (across / this.canvas.clientWidth) * this.span);
  }

  /** @param {number} frame */
  follow(frame) {
    if (frame < this.start || frame >= this.start + this.span) this.#scrollTo(frame - this.span / 2);
  }

  /** @param {number} start */
  #scrollTo(start) {
    this.start = Math.min(Math.max(start, 0), REVIEW.frames - this.span);
  }

  /** @param {number} frame @param {Tools} tools @param {Doubt[]} doubts */
  draw(frame, tools, doubts) {
    const [context, height, end] = [freshContext(this.canvas), this.canvas.clientHeight, this.start + this.span];
    /** @param {string} color @param {number} from @param {number} to @param {number} top @param {number} depth */
    const fill = (color, from, to, top, depth) => {
      context.fillStyle = color;
      context.fillRect(this.xOf(from), top, Math.max(this.xOf(to + 1) - this.xOf(from), 2), depth);
    };
    const step = ([0.2, 1, 5, 10, 60, 300, 900].find((seconds) => seconds * RATE * 12 > this.span) ?? 3600) * RATE;
    context.fillStyle = "#8d96a7";
    for (let tick = Math.ceil(this.start / step) * step; tick < end; tick += step) {
      context.fillRect(this.xOf(tick), 0, 1, 14);
      context.fillText(clockOf(tick + 1e-3).slice(0, step < RATE ? 10 : 8), this.xOf(tick) + 4, 12);
    }
    if (tools.from !== null || tools.to !== null) fill("#ffffff22", ...tools.stretch(frame), 0, height);
    for (const doubt of doubts)
      if (doubt.frame >= this.start && doubt.frame < end) fill("#ff5a4d", doubt.frame, doubt.frame, 17, 6);
    for (const { start, end, dropped, starred } of tools.rallies) {
      fill(dropped ? "#2b2f38" : starred ? "#b8960f" : "#3f6fb5", start, end - 1, RALLIES, RULER - RALLIES - 4);
      context.fillStyle = dropped ? "#555c6a" : "#dfe3ea";
      for (const x of [this.xOf(start), this.xOf(end) - 2]) context.fillRect(x, RALLIES, 2, RULER - RALLIES - 4);
    }
    for (const bar of this.#bars.filter((one) => one.to >= this.start && one.from < end)) {
      const top = RULER + bar.lane * LANE;
      if (bar.track === tools.track) fill("#fff", bar.from, bar.to, top - 1, LANE);
      fill(bar.color, bar.from, bar.to, top + 1, LANE - 4);
      // A hit is a white stroke across the bar, and a bounce a dark notch at its foot.
      for (const row of this.span < FIRST_SECONDS * RATE * 5 ? bar.events : []) {
        const [hit, x] = [row.event === "hit", this.xOf(row.frame + 0.5)];
        context.fillStyle = hit ? "#fff" : "#000";
        context.fillRect(x - 1.5, hit ? top - 1 : top + 5, 3, hit ? LANE : LANE - 8);
      }
    }
    context.fillStyle = "#ffd11a";
    context.fillRect(this.xOf(frame + 0.5) - 1, 0, 2, height);
  }
}
