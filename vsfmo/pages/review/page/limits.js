// What loading a track file honours. Each function says why an edit would not be, and gives "" where it would.

/** @param {number} from @param {number} to */
function cutBetween(from, to) {
  return REVIEW.cuts.find((cut) => from < cut && cut <= to);
}

/** The frames between two balls. @param {number} from @param {number} to */
function whyNotFilled(from, to) {
  const cut = cutBetween(from, to);
  if (cut !== undefined) return `There is a cut at frame ${cut}, and no track goes across one.`;
  if (to - from <= REVIEW.longestFill) return "";
  return `Frames ${from} and ${to} are too far apart: at most ${REVIEW.longestFill} are filled. Add a ball between them.`;
}

/** The later one may follow the other, or lie in one of its gaps. @param {Row[]} early @param {Row[]} late */
function whyNotJoined(early, late) {
  const shared = late.find(({ frame }) => early[firstFrom(early, frame)]?.frame === frame || guessAt(early, frame));
  if (shared) return `Both tracks run in frame ${shared.frame}. Delete that stretch of one of them first.`;
  const [next, last] = [firstFrom(early, late[0].frame), late[late.length - 1]];
  if (early[next]?.frame < last.frame)
    return `The two tracks take turns. Split the later one at frame ${early[next].frame}, and join each part.`;
  const before = whyNotFilled(early[next - 1].frame, late[0].frame);
  return before || (early[next] ? whyNotFilled(last.frame, early[next].frame) : "");
}

/** @param {Row[]} rows of a track @param {number} frame */
function whyNoLanding(rows, frame) {
  const [seen, [soonest, latest, fewest]] = [rows.filter((row) => !row.landing), REVIEW.landing];
  const start = seen.findLast((row, k) => !k || !(row.fill || row.frame <= seen[k - 1].frame + 1));
  const last = seen[seen.length - 1];
  if (!start || last.frame - start.frame + 1 < fewest)
    return `A landing continues a flight, so the track has to end with ${fewest} balls in a row. Add those first.`;
  if (frame - last.frame < soonest * RATE || frame - last.frame > latest * RATE)
    return `A landing is ${soonest} to ${latest} s after the selected track's end. Go there first.`;
  const cut = cutBetween(start.frame, frame);
  return cut === undefined ? "" : `There is a cut at frame ${cut}, and a landing has to come before it.`;
}
