// Putting the page together: the commands, and drawing whatever has changed.

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${id}`);
}

const UNPLAYABLE = "This browser cannot play proxy.mp4, which is H.264, or the file is missing.";

const tracks = new Tracks();
const edits = new EditHistory(tracks);
const tools = new Tools(tracks, (edit) => edited(() => edits.make(edit)));
const player = new Player(element("video", HTMLVideoElement), refresh);
const picture = new PictureView(element("picture", HTMLCanvasElement), player, tracks);
const timeline = new Timeline(element("timeline", HTMLCanvasElement));
const diagram = new Diagram(element("diagram", HTMLCanvasElement));
const frameInput = element("frame", HTMLInputElement);
const sportInput = element("sport", HTMLSelectElement);
const marksText = element("marks-text", HTMLTextAreaElement);
/** @type {Doubt[]} */
let doubts = [];
/** @type {Doubt[]} those of one frame that have been visited, the latest last */
let visited = [];
/** @type {Rally[]} by their starts */
let rallies = [];
let followed = -1;
let due = 0;

/** @type {List<Doubt>} */
const doubtList = new List(element("doubts", HTMLElement), (doubt, current) => [
  buttonFor(`${doubt.frame}: ${doubt.reason}, track ${doubt.track}`, () => visit(doubt), { ariaCurrent: `${current}` }),
]);
/** @type {List<Rally>} */
const rallyList = new List(element("rallies", HTMLElement), (rally, current) => {
  /** @param {string} sign @param {"starred" | "dropped"} state @param {string} title */
  const toggle = (sign, state, title) =>
    buttonFor(sign, () => tools.changeRally(tools.rallies.indexOf(rally), { [state]: !rally[state] }), {
      title,
      ariaLabel: title,
      ariaPressed: `${!!rally[state]}`,
    });
  const look = { ariaCurrent: `${current}`, className: rally.dropped ? "dropped" : "" };
  return [
    buttonFor(summaryOf(rally), () => player.go(rally.start), look),
    toggle("\u2605", "starred", "Star for a replay"),
    toggle("\u00d7", "dropped", "Drop from the reel"),
  ];
});

/** @param {() => void} change */
function edited(change) {
  change();
  tools.follow(edits.standing);
  if (!edits.stored) tools.message = "This browser does not keep the edits. Save before you leave.";
  doubts = doubtsIn(tracks);
  rallies = tools.rallies.filter((rally) => rally.end).sort((a, b) => a.start - b.start);
  timeline.arrange(tracks);
  const unsaved = /** @type {const} */ (["tracks", "cuts"]).filter((file) => !edits.isSaved(file));
  element("unsaved", HTMLElement).textContent = unsaved.length ? `Unsaved: ${unsaved.join(" and ")}` : "";
  document.title = `${unsaved.length ? "\u2022 " : ""}${REVIEW.name} \u00b7 vsfmo review`;
  sportInput.value = tools.court;
  marksText.value = projectionOf(tools.marks) ? optionsFor(tools.court, tools.marks) : "";
  refresh();
}

function catchUp() {
  if (edits.catchUp())
    edited(() => Object.assign(tools, { message: "The edits of another tab are applied here too." }));
}

/** What the status line has said was about the step before. */
function afresh() {
  tools.message = HINTS[tools.tool];
  catchUp();
  refresh();
}

function refresh() {
  due ||= requestAnimationFrame(draw);
}

function draw() {
  due = 0;
  const frame = player.wanted;
  if (frame !== followed) timeline.follow(frame);
  followed = frame;
  if (player.shown >= 0) {
    picture.follow(tools.track);
    picture.draw(tools);
  }
  picture.canvas.dataset.frame = String(player.shown);
  timeline.draw(frame, tools, doubts);
  if (document.activeElement !== frameInput) frameInput.value = String(frame);
  const [speed, chosen] = [player.speed ? `${player.speed}x` : "", tools.track === null ? "" : `track ${tools.track}`];
  element("clock", HTMLElement).textContent = [clockOf(frame), speed, chosen].filter(Boolean).join(" \u00b7 ");
  element("status", HTMLElement).textContent = player.video.error ? UNPLAYABLE : tools.message;
  element("play", HTMLElement).textContent = player.speed ? "Pause" : "Play";
  for (const id of Object.keys(HINTS)) element(id, HTMLElement).ariaPressed = String(tools.tool === id);
  element("deleted", HTMLElement).textContent = tools.tool === "court" ? "mark" : "track";
  element("lists", HTMLElement).hidden = tools.tool === "court";
  element("court-panel", HTMLElement).hidden = tools.tool !== "court";
  if (tools.tool === "court") diagram.draw(tools);
  element("doubt-count", HTMLElement).textContent = `(${doubts.length})`;
  element("rally-count", HTMLElement).textContent = `(${rallies.filter((rally) => !rally.dropped).length})`;
  const doubt = firstFrom(doubts, frame);
  const latest = doubts.slice(doubt, firstFrom(doubts, frame + 1)).find((one) => isSame(one, visited.at(-1)));
  doubtList.show(doubts, doubt, latest);
  const rally = rallies.findIndex((one) => one.end > frame);
  rallyList.show(rallies, rally, rallies[rally]?.start <= frame ? rallies[rally] : undefined);
}

/** They are made anew after each edit. @param {Doubt} one @param {Doubt | undefined} other */
function isSame(one, other) {
  return one.frame === other?.frame && one.track === other.track && one.reason === other.reason;
}

/** @param {Doubt | undefined} doubt */
function visit(doubt) {
  tools.message = doubt ? doubt.reason : "No more doubtful places that way.";
  if (!doubt) return;
  visited = [...visited.filter((one) => one.frame === doubt.frame), doubt];
  goToBall(doubt.track, doubt.frame);
}

/** To a track's ball in a frame, or to its last one before that. @param {string} track @param {number} frame */
function goToBall(track, frame) {
  const rows = tracks.rowsOf(track);
  tools.track = track;
  picture.reveal(rows[Math.max(firstFrom(rows, frame + 1) - 1, 0)]);
  player.go(frame);
}

/** All places in a frame are visited before it is left. @param {1 | -1} way */
function nextDoubt(way) {
  const ordered = way > 0 ? doubts : doubts.toReversed();
  const fresh = (/** @type {Doubt} */ doubt) => !visited.some((one) => isSame(doubt, one));
  visit(
    ordered.find((doubt) => way * (doubt.frame - player.wanted) > 0 || (doubt.frame === player.wanted && fresh(doubt))),
  );
}

/** @param {1 | -1} way */
function nextTrack(way) {
  const all = tracks.ordered();
  const rows =
    way > 0 ? all.find((own) => own[0].frame > player.wanted) : all.findLast((own) => own[0].frame < player.wanted);
  if (rows) goToBall(rows[0].track, rows[0].frame);
  else tools.message = "No more tracks that way.";
}

/** @param {Saved} file @param {string} text @param {string} option */
function save(file, text, option) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = `${REVIEW.name.replace(/\.[^.]*$/, "")}-${file}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  tools.message = `Give ${link.download} to ${option}.`;
  edited(() => edits.noteSaved(file));
}

function copyMarks() {
  marksText.select();
  const copied = marksText.value !== "" && document.execCommand("copy");
  tools.message = copied ? "Copied. Add it to your vsfmo command." : "Mark four points or more first.";
}

/** @param {string} message */
const say = (message) => Object.assign(tools, { message });

/** @type {Record<string, () => unknown>} by their buttons' ids */
const COMMANDS = {
  play: () => (player.speed ? player.go(player.wanted) : player.shuttle(1)),
  select: () => tools.choose("select"),
  add: () => tools.choose("add"),
  land: () => tools.choose("land"),
  court: () => tools.choose("court"),
  delete: () => (tools.tool === "court" ? tools.removeMark() : tools.remove(0, REVIEW.frames)),
  cut: () => tools.remove(...tools.stretch(player.wanted)),
  split: () => tools.split(player.wanted),
  join: () => tools.choose("join"),
  hit: () => tools.toggle(player.wanted, "hit"),
  bounce: () => tools.toggle(player.wanted, "bounce"),
  undo: () => (edits.standing.length ? edited(() => edits.undo()) : say("There is nothing to undo.")),
  redo: () => (edits.canRedo ? edited(() => edits.redo()) : say("There is nothing to redo.")),
  save: () => save("tracks", tracks.csv(), "--tracks"),
  "add-rally": () => tools.addRally(player.wanted),
  "save-cuts": () =>
    rallies.some((rally) => !rally.dropped)
      ? save("cuts", cutList(rallies), "vsfmo reel --cuts")
      : say("There is no rally to save."),
  "copy-marks": copyMarks,
  "clear-marks": () => tools.make({ kind: "marks", court: tools.court, marks: [] }),
};

player.video.onerror = refresh;
element("name", HTMLElement).textContent = REVIEW.name;
sportInput.append(...Object.keys(REVIEW.courts).map((name) => new Option(name)));
if (edits.standing.length) tools.message = `${edits.standing.length} earlier edits are applied.`;
edited(() => {});
