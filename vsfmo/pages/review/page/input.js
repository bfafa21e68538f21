// The keys and the pointer.

const DRAG = 3; // pixels from which a click is a drag
const OF_A_BOX = /^(\d|enter|backspace|delete|arrowup|arrowdown|tab)$/; // keys that the box with the focus needs itself

let holdingK = false;
const middle = () => ({ x: picture.canvas.clientWidth / 2, y: picture.canvas.clientHeight / 2 });

/** @type {Record<string, (event: KeyboardEvent) => unknown>} */
const KEYS = {
  " ": COMMANDS.play,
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
  d: COMMANDS.land,
  c: COMMANDS.court,
  h: COMMANDS.hit,
  b: COMMANDS.bounce,
  r: COMMANDS["add-rally"],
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
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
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
    const mark = tools.tool === "court" ? picture.markAt(start, tools.marks) : undefined;
    let last = start;
    if (player.speed) player.go(frame);
    return {
      drag: (point) => {
        const place = picture.toPlace(point);
        if (mark)
          tools.marks = tools.marks.map((one) =>
            one.across === mark.across && one.along === mark.along ? { ...one, ...place } : one,
          );
        else if (row && tools.tool === "select") tools.dragged = { row, place };
        else picture.panBy(point.x - last.x, point.y - last.y);
        last = point;
      },
      end: (moved) => {
        if (mark && moved) tools.mark({ ...mark, ...picture.toPlace(last) });
        else if (tools.dragged) tools.put(tools.dragged.row.track, frame, tools.dragged.place);
        else if (mark) tools.pickMark(mark);
        else if (!moved && frame >= 0) tools.click(picture.toPlace(start), row?.track, frame);
        tools.dragged = null;
      },
    };
  },
  (factor, point) => picture.zoomBy(factor, point),
);

listen(
  timeline.canvas,
  (start) => {
    const [track, grip] = [timeline.trackAt(start), timeline.gripAt(start, tools.rallies)];
    if (track !== undefined) tools.pick(track);
    if (!grip && timeline.pansFrom(start)) {
      const first = timeline.start;
      return {
        drag: (point) => timeline.panFrom(first, point.x - start.x),
        end: (moved) => moved || player.go(timeline.frameAt(start.x)),
      };
    }
    player.go(timeline.frameAt(start.x));
    if (!grip) return { drag: (point) => player.go(timeline.frameAt(point.x)) };
    const { index, end } = grip;
    const rally = tools.rallies[index];
    const [least, most] = roomOf(tools.rallies, rally, end);
    return {
      drag: (point) => {
        const frame = Math.min(Math.max(timeline.frameAt(point.x + timeline.xOf(0.5) - timeline.xOf(0)), least), most);
        tools.rallies = tools.rallies.with(index, { ...rally, [end]: frame });
        player.go(end === "start" ? frame : frame - 1);
      },
      end: (moved) => moved && tools.changeRally(index, { [end]: tools.rallies[index][end] }),
    };
  },
  (factor, point) => timeline.zoomBy(factor, point.x),
);
timeline.canvas.addEventListener("wheel", (event) => timeline.panFrom(timeline.start, -event.deltaX));
timeline.canvas.addEventListener("mousemove", ({ offsetX: x, offsetY: y }) => {
  const pans = timeline.pansFrom({ x, y }) ? "grab" : "";
  timeline.canvas.style.cursor = timeline.gripAt({ x, y }, tools.rallies) ? "ew-resize" : pans;
});

listen(
  diagram.canvas,
  (start) => {
    tools.point = diagram.pointAt(tools.court, start);
    tools.message = "Now click that point in the picture.";
    return { drag: () => {} };
  },
  () => {},
);

for (const [id, command] of Object.entries(COMMANDS)) {
  element(id, HTMLElement).onclick = () => {
    command();
    refresh();
  };
}

addEventListener("keydown", (event) => {
  const name = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
  const inBox = [frameInput, sportInput, marksText].some((box) => box === event.target);
  // A letter in the list of sports chooses the one that begins with it.
  const chooses = event.target === sportInput && name.length === 1;
  if ((inBox && OF_A_BOX.test(name)) || chooses || event.altKey || !Object.hasOwn(KEYS, name)) return;
  event.preventDefault();
  // Or Space would also press the button that was clicked last.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  afresh();
  if (!(event.repeat && " jl".includes(name) && !holdingK)) KEYS[name](event);
  refresh();
});
addEventListener("keyup", (event) => {
  holdingK &&= event.key.toLowerCase() !== "k";
});
addEventListener("pointerdown", afresh, { capture: true });
addEventListener("storage", catchUp);
addEventListener("resize", refresh);
addEventListener("beforeunload", (event) => {
  if (!edits.stored && !(edits.isSaved("tracks") && edits.isSaved("cuts"))) event.preventDefault();
});
frameInput.onchange = () => {
  frameInput.blur();
  afresh();
  player.go(Number(frameInput.value) || 0);
};
sportInput.onchange = () => tools.make({ kind: "marks", court: sportInput.value, marks: [] });
