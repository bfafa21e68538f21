// What is selected, and what a click or a command does with it.

/** @typedef {"select" | "add" | "corners" | "join"} Tool */

/** @type {Record<Tool, string>} */
const HINTS = {
  select: "",
  add: "Click the ball. Click it again in a later frame, and the frames between are filled from the picture.",
  corners: "Click the court's four corners in turn. The first two share an end line.",
  join: "Click the track to join, in the picture or in the timeline.",
};

class Tools {
  /** @type {Tool} */
  tool = "select";
  /** @type {string | null} */
  track = null;
  /** @type {number | null} the in point */
  from = null;
  /** @type {number | null} */
  to = null;
  /** @type {{ row: Row, place: Point } | null} */
  dragged = null;
  /** @type {Point[]} */
  corners = [];
  message = "";

  /** @param {Tracks} tracks @param {(edit: Edit) => void} make */
  constructor(tracks, make) {
    this.tracks = tracks;
    this.make = make;
  }

  /** @param {Tool} tool */
  choose(tool) {
    this.tool = tool;
    this.message = HINTS[tool];
  }

  letGo() {
    this.track = this.from = this.to = null;
    this.choose("select");
  }

  /** An end that is not marked is at the playhead. @param {number} frame @returns {[number, number]} */
  stretch(frame) {
    const ends = [this.from ?? frame, this.to ?? frame];
    return [Math.min(...ends), Math.max(...ends)];
  }

  /** A click on a track, or beside all. @param {string | undefined} track */
  pick(track) {
    if (this.tool === "join" && track !== undefined && this.track !== null && track !== this.track) {
      this.#join(this.tracks.rowsOf(this.track), this.tracks.rowsOf(track));
    } else {
      this.track = track ?? null;
      if (this.tool === "join") this.choose("select");
    }
  }

  /** A click in the picture. @param {Point} place @param {Row | undefined} row @param {number} frame */
  click(place, row, frame) {
    if (this.tool === "corners") {
      this.corners = [...(this.corners.length < 4 ? this.corners : []), place];
    } else if (this.tool === "add") {
      const rows = this.tracks.rowsOf(this.track);
      const next = firstFrom(rows, frame);
      const near = [rows[next - 1], rows[next]].some((one) => one && Math.abs(one.frame - frame) <= REVIEW.longestFill);
      this.put(near && this.track !== null ? this.track : this.tracks.freshName(), frame, place);
    } else {
      this.pick(row?.track);
    }
  }

  /** @param {string} track @param {number} frame @param {Point} place */
  put(track, frame, { x, y }) {
    const [width, height] = REVIEW.trackSize;
    if (x < -0.5 || y < -0.5 || x > width - 0.5 || y > height - 0.5) return;
    this.track = track;
    this.make({ kind: "put", track, frame, x, y });
  }

  /** @param {number} from @param {number} to */
  remove(from, to) {
    if (this.track === null) return;
    const track = this.track;
    this.from = this.to = null;
    this.make({ kind: "delete", track, from, to });
  }

  /** @param {number} frame */
  split(frame) {
    const rows = this.tracks.rowsOf(this.track);
    const at = firstFrom(rows, frame);
    if (at === 0 || at === rows.length) {
      this.message = "Go to a frame inside the track to split it.";
      return;
    }
    this.track = this.tracks.freshName();
    this.make({ kind: "split", track: rows[0].track, frame, name: this.track });
  }

  /** @param {Row[][]} both */
  #join(...both) {
    const [early, late] = both.sort((a, b) => byTime(a[0], b[0]));
    this.choose("select");
    if (byTime(early[early.length - 1], late[0]) >= 0) {
      this.message = `Both tracks run in frame ${late[0].frame}. Delete that stretch of one of them first.`;
      return;
    }
    this.track = early[0].track;
    this.make({ kind: "join", track: this.track, other: late[0].track });
  }

  /** The value of --corners, in the video's own pixels. */
  cornerText() {
    const [across, down] = REVIEW.size.map((side, axis) => side / REVIEW.trackSize[axis]);
    const numbers = this.corners.flatMap(({ x, y }) => [(x + 0.5) * across - 0.5, (y + 0.5) * down - 0.5]);
    return numbers.map((value) => value.toFixed(1)).join(",");
  }
}
