// What is selected, and what a click or a command does with it. Whatever cannot be done says why.

/** @typedef {"select" | "add" | "land" | "court" | "join"} Tool */

/** @type {Record<Tool, string>} */
const HINTS = {
  select: "",
  add: "Click the ball. Click it again in a later frame, and the frames between are filled from the picture.",
  land: "Go to the frame in which the selected track's ball lands, and click the place.",
  court: "Click the yellow point of the diagram in the picture. If it is out of view, pick another in the diagram.",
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
  court = REVIEW.court;
  /** @type {Mark[]} */
  marks = [];
  /** The index of the court's point that the next click marks. */
  point = 0;
  /** @type {Rally[]} */
  rallies = [];
  message = "";

  /** @param {Tracks} tracks @param {(edit: Edit) => void} make */
  constructor(tracks, make) {
    this.tracks = tracks;
    this.make = make;
  }

  /** Take over what the edits have left. @param {Edit[]} edits */
  follow(edits) {
    const marked = edits.findLast((edit) => edit.kind === "marks");
    [this.court, this.marks] = marked ? [marked.court, marked.marks] : [REVIEW.court, []];
    this.rallies = ralliesAfter(edits);
    if (!this.tracks.rowsOf(this.track).length) this.track = null;
    this.point = REVIEW.courts[this.court].points.findIndex(
      ([across, along]) => !this.marks.some((mark) => mark.across === across && mark.along === along),
    );
  }

  /** @param {Tool} tool */
  choose(tool) {
    if ((tool === "join" || tool === "land") && this.#selected() === null) return;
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
      return;
    }
    this.track = track ?? null;
    if (this.tool === "join") Object.assign(this, { tool: "select", message: "That was no other track to join." });
  }

  /** A click in the picture. @param {Point} place @param {string | undefined} track @param {number} frame */
  click(place, track, frame) {
    if (this.tool === "court") {
      const [across, along] = REVIEW.courts[this.court].points.at(this.point) ?? [0, 0];
      this.mark({ ...place, across, along });
    } else if (this.tool === "land") {
      this.#land(place, frame);
    } else if (this.tool === "add") {
      const rows = this.tracks.rowsOf(this.track);
      const next = firstFrom(rows, frame);
      const beside = [rows[next - 1], rows[next]].filter(Boolean);
      const faults = beside.map((row) => whyNotFilled(Math.min(row.frame, frame), Math.max(row.frame, frame)));
      if (faults.length && faults.every(Boolean)) this.message = `${faults[0]} Esc first starts a new track.`;
      else this.put(this.track ?? this.tracks.freshName(), frame, place);
    } else {
      this.pick(track);
    }
  }

  /** In place of an earlier one for the same point. @param {Mark} mark */
  mark(mark) {
    const others = this.marks.filter((one) => one.across !== mark.across || one.along !== mark.along);
    this.make({ kind: "marks", court: this.court, marks: [...others, mark] });
    if (this.marks.length >= 4 && !projectionOf(this.marks))
      this.message = "Too many of these points lie on one line. Add one that does not.";
  }

  /** The next click moves this mark, and Delete removes it. @param {Mark} mark */
  pickMark({ across, along }) {
    this.point = REVIEW.courts[this.court].points.findIndex(([x, y]) => x === across && y === along);
    this.message = "Drag this mark to move it, or press Delete to remove it.";
  }

  /** The one that is picked, or else the latest. */
  removeMark() {
    const [across, along] = REVIEW.courts[this.court].points[this.point] ?? [];
    const mark = this.marks.find((one) => one.across === across && one.along === along) ?? this.marks.at(-1);
    if (mark) this.make({ kind: "marks", court: this.court, marks: this.marks.filter((one) => one !== mark) });
    else this.message = "There is no mark to remove.";
  }

  /** @param {string} track @param {number} frame @param {Point} place */
  put(track, frame, { x, y }) {
    if (!this.#accepts({ x, y })) return;
    this.track = track;
    this.make({ kind: "put", track, frame, x, y });
  }

  /** @param {number} from @param {number} to */
  remove(from, to) {
    const track = this.#selected();
    if (track === null) return;
    const rows = this.tracks.rowsOf(track);
    const next = firstFrom(rows, from);
    if (!rows[next] || (rows[next].frame > to && !(next && rows[next].fill))) {
      this.message = "The selected track has no ball there.";
      return;
    }
    this.from = this.to = null;
    this.#withAnchors(track, [from - 1, to + 1], { kind: "delete", track, from, to });
    const left = this.tracks.rowsOf(track);
    const landing = left.find((row) => row.landing);
    if (landing && whyNoLanding(left, landing.frame))
      this.message = `This track's landing is no longer used. ${whyNoLanding(left, landing.frame)}`;
  }

  /** @param {number} frame */
  split(frame) {
    const track = this.#selected();
    if (track === null) return;
    const rows = this.tracks.rowsOf(track);
    if ([0, rows.length].includes(firstFrom(rows, frame))) {
      this.message = "Go to a frame inside the track to split it.";
      return;
    }
    this.track = this.tracks.freshName();
    this.#withAnchors(track, [frame - 1, frame], { kind: "split", track, frame, name: this.track });
  }

  /** Give a frame's ball this event, or take it away if it has it. @param {number} frame @param {string} event */
  toggle(frame, event) {
    const all = new Set(this.tracks.byFrame.get(frame)?.map((row) => row.track));
    if (this.track === null && all.size === 1) [this.track] = all;
    const track = this.#selected();
    if (track === null) return;
    if (!all.has(track) && !guessAt(this.tracks.rowsOf(track), frame)) {
      this.message = "The selected track has no ball in this frame.";
      return;
    }
    const has = this.tracks.byFrame.get(frame)?.some((row) => row.track === track && row.event === event);
    this.#withAnchors(track, [frame], { kind: "event", track, frame, event: has ? "" : event });
    this.message = has ? `The ${event} is removed.` : `This is a ${event}.`;
  }

  /** @param {number} index @param {Partial<Rally>} change */
  changeRally(index, change) {
    const { start, end, dropped } = { ...this.rallies[index], ...change };
    const overlaps = this.rallies.some((one, k) => k !== index && !one.dropped && one.start < end && start < one.end);
    if (overlaps && !dropped && !("starred" in change)) this.message = "That would overlap another rally.";
    else this.make({ kind: "rally", index, change });
  }

  /** @param {number} frame */
  addRally(frame) {
    const [start, last] = this.stretch(frame);
    if (start === last) {
      this.message = "Mark the rally's ends with I and O first.";
      return;
    }
    this.from = this.to = null;
    this.changeRally(this.rallies.length, { start, end: last + 1 });
  }

  #selected() {
    if (this.track === null) this.message = "Select a track first: click its ball or its bar.";
    return this.track;
  }

  /** @param {Point} place */
  #accepts(place) {
    if (!isInPicture(place)) this.message = "That is outside the picture.";
    return isInPicture(place);
  }

  /**
   * Those of these frames that are only filled get a row first, so that the rest of their fill stays.
   * @param {string} track @param {number[]} frames @param {RowEdit} edit
   */
  #withAnchors(track, frames, edit) {
    this.make({
      kind: "steps",
      steps: [...frames.map((frame) => /** @type {RowEdit} */ ({ kind: "anchor", track, frame })), edit],
    });
  }

  /** @param {Point} place @param {number} frame */
  #land(place, frame) {
    const track = this.#selected();
    if (track === null) return;
    const fault = whyNoLanding(this.tracks.rowsOf(track), frame);
    if (fault) {
      this.message = fault;
    } else if (this.#accepts(place)) {
      this.choose("select");
      this.make({ kind: "land", track, frame, ...place });
    }
  }

  /** @param {Row[][]} both */
  #join(...both) {
    const [early, late] = both.sort((a, b) => byTime(a[0], b[0]));
    this.choose("select");
    const fault = whyNotJoined(early, late);
    if (fault) {
      this.message = fault;
      return;
    }
    const [track, rest] = [early[0].track, this.tracks.freshName()];
    /** @type {RowEdit} */
    const join = { kind: "join", track, other: late[0].track };
    this.track = track;
    if (byTime(early[early.length - 1], late[0]) < 0) this.make(join);
    else
      this.make({
        kind: "steps",
        steps: [{ kind: "split", track, frame: late[0].frame, name: rest }, join, { kind: "join", track, other: rest }],
      });
  }
}
