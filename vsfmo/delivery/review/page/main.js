// Putting the page together: the keys, the pointer, and drawing whatever has changed.

const LISTED = 60; // doubtful places around the playhead
const DRAG = 3; // pixels from which a click is a drag

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${id}`);
}

const tracks = new Tracks();
const edits = new EditHistory(tracks);
const tools = new Tools(tracks, (edit) => edited(() => edits.make(edit)));
const player = new Player(element("video", HTMLVideoElement), refresh);
const picture = new PictureView(element("picture", HTMLCanvasElement), player.still, tracks);
const timeline = new Timeline(element("timeline", HTMLCanvasElement));
const frameInput = element("frame", HTMLInputElement);
/** @type {Doubt[]} */
let doubts = [];
/** @type {Doubt | undefined} */
let visited;
let listed = "";
let followed = -1;
let due = 0;
let holdingK = false;

/** @param {() => void} change */
function edited(change) {
  change();
  if (!tracks.rowsOf(tools.track).length) tools.track = null;
  if (!edits.stored) tools.message = "This browser does not keep the edits. Save before you leave.";
  doubts = doubtsIn(tracks);
  listed = "";
  timeline.arrange(tracks);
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
  if (player.shown >= 0) picture.draw(player.shown, tools);
  picture.canvas.dataset.frame = String(player.shown);
  timeline.draw(frame, tools, doubts);
  if (document.activeElement !== frameInput) frameInput.value = String(frame);
  const [speed, chosen] = [player.speed ? `${player.speed}x` : "", tools.track === null ? "" : `track ${tools.track}`];
  element("clock", HTMLElement).textContent = [clockOf(frame), speed, chosen].filter(Boolean).join(" \u00b7 ");
  element("status", HTMLElement).textContent = tools.message;
  for (const id of ["select", "add", "corners", "join"])
    element(id, HTMLElement).ariaPressed = String(tools.tool === id);
  for (const id of ["delete", "cut", "split", "join"]) element(id, HTMLButtonElement).disabled = tools.track === null;
  element("undo", HTMLButtonElement).disabled = !edits.standing;
  element("redo", HTMLButtonElement).disabled = !edits.canRedo;
  element("corner-box", HTMLElement).hidden = tools.corners.length < 4;
  const cornerText = element("corner-text", HTMLInputElement);
  if (cornerText.value !== tools.cornerText()) cornerText.value = tools.cornerText();
  listDoubts(frame);
}

/** @param {number} frame */
function listDoubts(frame) {
  const next = doubts.findIndex((doubt) => doubt.frame >= frame);
  const first = Math.max(Math.min(next < 0 ? Infinity : next - 3, doubts.length - LISTED), 0);
  const state = `${first} ${visited && doubts.indexOf(visited)}`;
  if (state === listed) return;
  listed = state;
  element("doubt-count", HTMLElement).textContent = `(${doubts.length})`;
  const items = doubts.slice(first, first + LISTED).map((doubt) => {
    const [item, button] = [document.createElement("li"), document.createElement("button")];
    button.textContent = `${doubt.frame}: ${doubt.reason}, track ${doubt.track}`;
    button.ariaCurrent = String(doubt === visited);
    button.onclick = () => visit(doubt);
    item.append(button);
    return item;
  });
  element("doubts", HTMLElement).replaceChildren(...items);
  items.find((item) => item.firstElementChild?.ariaCurrent === "true")?.scrollIntoView({ block: "nearest" });
}

/** @param {Doubt | undefined} doubt */
function visit(doubt) {
  tools.message = doubt ? doubt.reason : "No more doubtful places that way.";
  if (!doubt) return;
  visited = doubt;
  tools.track = doubt.track;
  player.go(doubt.frame);
}

/** Two places in one frame are visited in turn. @param {1 | -1} way */
function nextDoubt(way) {
  const at = visited?.frame === player.wanted ? doubts.indexOf(visited) : -1;
  if (at >= 0) visit(doubts[at + way]);
  else if (way > 0)
    visit(doubts.find((doubt) => doubt.frame > player.wanted || (!visited && doubt.frame === player.wanted)));
  else visit(doubts.findLast((doubt) => doubt.frame < player.wanted));
}

/** @param {1 | -1} way */
function nextTrack(way) {
  const all = tracks.ordered();
  const rows =
    way > 0 ? all.find((own) => own[0].frame > player.wanted) : all.findLast((own) => own[0].frame < player.wanted);
  if (!rows) return;
  tools.track = rows[0].track;
  player.go(rows[0].frame);
}

function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([tracks.csv()], { type: "text/csv" }));
  link.download = `${REVIEW.name.replace(/\.[^.]*$/, "")}-tracks.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  tools.message = `Give ${link.download} to --tracks.`;
}

const middle = () => ({ x: picture.canvas.clientWidth / 2, y: picture.canvas.clientHeight / 2 });

/** @type {Record<string, () => unknown>} by their buttons' ids */
const COMMANDS = {
  select: () => tools.choose("select"),
  add: () => tools.choose("add"),
  corners: () => tools.choose("corners"),
  delete: () => tools.remove(0, REVIEW.frames),
  cut: () => tools.remove(...tools.stretch(player.wanted)),
  split: () => tools.split(player.wanted),
  join: () => tools.track !== null && tools.choose("join"),
  undo: () => edited(() => edits.undo()),
  redo: () => edited(() => edits.redo()),
  save,
};

/** @type {Record<string, (event: KeyboardEvent) => unknown>} */
const KEYS = {
  " ": () => (player.speed ? player.go(player.wanted) : player.shuttle(1)),
  j: () => (holdingK ? player.go(player.wanted - 1) : player.shuttle(-1)),
  l: () => (holdingK ? player.go(player.wanted + 1) : player.shuttle(1)),
  k: () => {
    holdingK = true;
    player.go(player.wanted);
  },
  arrowleft: (event) => player.go(player.wanted - (event.shiftKey ? 10 : 1)),
  arrowright: (event) => player.go(player.wanted + (event.shiftKey ? 10 : 1)),
  arrowup: () => nextTrack(-1),
  arrowdown: () => nextTrack(1),
  home: () => player.go(0),
  end: () => player.go(REVIEW.frames),
  n: () => nextDoubt(1),
  p: () => nextDoubt(-1),
  i: () => Object.assign(tools, { from: player.wanted }),
  o: () => Object.assign(tools, { to: player.wanted }),
  escape: () => tools.letGo(),
  "+": () => picture.zoomBy(1.5, middle()),
  "=": () => picture.zoomBy(1.5, middle()),
  "-": () => picture.zoomBy(1 / 1.5, middle()),
  0: () => picture.fit(),
  v: COMMANDS.select,
  a: COMMANDS.add,
  c: COMMANDS.corners,
  x: COMMANDS.cut,
  s: COMMANDS.split,
  g: COMMANDS.join,
  delete: COMMANDS.delete,
  backspace: COMMANDS.delete,
  "ctrl+z": (event) => (event.shiftKey ? COMMANDS.redo() : COMMANDS.undo()),
  "ctrl+y": COMMANDS.redo,
  "ctrl+s": COMMANDS.save,
};

/**
 * Follow a press on a canvas until it ends.
 * @param {HTMLCanvasElement} canvas
 * @param {(start: Point) => { drag: (point: Point, event: PointerEvent) => void, end?: (moved: boolean) => void }} begin
 * @param {(factor: number, point: Point) => void} zoom
 */
function listen(canvas, begin, zoom) {
  /** @param {MouseEvent} event */
  const pointOf = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  canvas.onpointerdown = (down) => {
    if (down.button) return;
    const [start, gesture] = [pointOf(down), begin(pointOf(down))];
    let moved = false;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = (event) => {
      moved ||= Math.hypot(pointOf(event).x - start.x, pointOf(event).y - start.y) > DRAG;
      if (moved) gesture.drag(pointOf(event), event);
      refresh();
    };
    canvas.onpointerup = () => {
      canvas.onpointermove = canvas.onpointerup = null;
      gesture.end?.(moved);
      refresh();
    };
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 300, 0.4)), pointOf(event));
    refresh();
  });
}

listen(
  picture.canvas,
  (start) => {
    const [frame, row] = [player.shown, picture.rowAt(start, player.shown)];
    let last = start;
    if (player.speed) player.go(frame);
    return {
      drag: (point) => {
        if (row && tools.tool === "select") tools.dragged = { row, place: picture.toPlace(point) };
        else picture.panBy(point.x - last.x, point.y - last.y);
        last = point;
      },
      end: (moved) => {
        if (tools.dragged) tools.put(tools.dragged.row.track, frame, tools.dragged.place);
        else if (!moved && frame >= 0) tools.click(picture.toPlace(start), row, frame);
        tools.dragged = null;
      },
    };
  },
  (factor, point) => picture.zoomBy(factor, point),
);

listen(
  timeline.canvas,
  (start) => {
    const track = timeline.trackAt(start);
    if (track !== undefined) tools.pick(track);
    player.go(timeline.frameAt(start.x));
    return { drag: (point) => player.go(timeline.frameAt(point.x)) };
  },
  (factor, point) => timeline.zoomBy(factor, point.x),
);

for (const [id, command] of Object.entries(COMMANDS)) {
  element(id, HTMLElement).onclick = () => {
    command();
    refresh();
  };
}

addEventListener("keydown", (event) => {
  const name = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
  if (event.target instanceof HTMLInputElement || event.altKey || !Object.hasOwn(KEYS, name)) return;
  event.preventDefault();
  // Or Space would also press the button that was clicked last.
  if (document.activeElement instanceof HTMLButtonElement) document.activeElement.blur();
  if (!(event.repeat && " jl".includes(name) && !holdingK)) KEYS[name](event);
  refresh();
});
addEventListener("keyup", (event) => {
  holdingK &&= event.key.toLowerCase() !== "k";
});
addEventListener("resize", refresh);
frameInput.onchange = () => {
  frameInput.blur();
  player.go(Number(frameInput.value) || 0);
};
element("corner-text", HTMLInputElement).onfocus = () => element("corner-text", HTMLInputElement).select();
player.video.onerror = () => {
  tools.message = "This browser cannot play proxy.mp4, which is H.264, or the file is missing.";
  refresh();
};
element("name", HTMLElement).textContent = REVIEW.name;
document.title = `${REVIEW.name} \u00b7 vsfmo review`;
if (edits.standing) tools.message = `${edits.standing} earlier edits are applied.`;
edited(() => {});
