// Stepping and shuttling through the proxy. The frame that is drawn on is always the one that the browser shows.

const FASTEST = 8;
// Milliseconds to wait for word of a new picture after a seek. Firefox has the picture at once, and gives word late.
const PATIENCE = "mozPaintedFrames" in HTMLVideoElement.prototype ? 0 : 250;
const [JITTER, SOONEST_NEXT] = [8, 12]; // milliseconds by which the next picture may be early, and until it at least
const STALE = 200; // milliseconds after which a picture of unknown number is better than none

class Player {
  /** The frame that `still` holds. */
  shown = -1;
  /** Whether that is certain. Nothing is drawn over a picture that may be a later one. */
  sure = true;
  /** The frame that has been asked for. */
  wanted = 0;
  /** 0 at rest, and negative backwards. */
  speed = 0;
  still = document.createElement("canvas");
  #spare = document.createElement("canvas");
  #presentedAt = 0;
  #ticker = 0;
  /** The frame that the browser last said it has. */
  #offered = -1;
  /** The timer that runs from the end of a seek until its picture is there. */
  #waiting = 0;

  /** @param {HTMLVideoElement} video @param {() => void} onChange */
  constructor(video, onChange) {
    this.video = video;
    this.onChange = onChange;
    /** @type {VideoFrameRequestCallback} */
    const watch = (_, about) => {
      this.#offered = Math.round(about.mediaTime * RATE);
      if (this.#offered === this.#reached()) this.#arrive();
      if (!video.paused && !video.seeking) this.#present(this.#offered, about.presentationTime);
      video.requestVideoFrameCallback(watch);
    };
    video.requestVideoFrameCallback(watch);
    // A seek can end before the video has changed its picture.
    video.addEventListener("seeked", () => {
      clearTimeout(this.#waiting);
      this.#waiting = setTimeout(() => this.#arrive(), this.#offered === this.#reached() ? 0 : PATIENCE);
    });
    video.addEventListener("ended", () => this.speed > 0 && this.go(REVIEW.frames - 1));
    if (video.readyState) this.#seek();
    else video.addEventListener("loadedmetadata", () => this.#seek());
  }

  /** Stop at a frame. @param {number} frame */
  go(frame) {
    clearInterval(this.#ticker);
    this.video.pause();
    this.speed = 0;
    this.#ask(frame);
  }

  /** Each press in one direction doubles the speed. @param {1 | -1} direction */
  shuttle(direction) {
    const speed = this.speed * direction > 0 ? direction * Math.min(2 * Math.abs(this.speed), FASTEST) : direction;
    clearInterval(this.#ticker);
    this.speed = speed;
    if (speed > 0) {
      this.video.playbackRate = speed;
      this.video.play().catch(() => this.onChange());
    } else {
      // No browser plays backwards.
      const [start, frame] = [performance.now(), this.wanted];
      this.video.pause();
      this.#ticker = setInterval(() => {
        const due = frame + Math.round(((performance.now() - start) / 1000) * RATE * speed);
        if (due > 0) this.#ask(due);
        else this.go(0);
      }, 15);
    }
    this.onChange();
  }

  /** @param {number} frame */
  #ask(frame) {
    this.wanted = Math.min(Math.max(Math.round(frame), 0), REVIEW.frames - 1);
    if (!this.video.seeking && !this.#waiting) this.#seek();
    this.onChange();
  }

  #reached() {
    return Math.floor(this.video.currentTime * RATE);
  }

  /** Show where a seek has led, and go on to what has been asked for meanwhile. */
  #arrive() {
    clearTimeout(this.#waiting);
    this.#waiting = 0;
    if (this.video.seeking || !this.video.paused) return;
    this.#present(this.#reached());
    if (this.speed <= 0 && this.shown !== this.wanted) this.#seek();
  }

  /**
   * While the video plays, a busy browser may have gone on to the next picture before this one is copied.
   * @param {number} frame @param {number} since when the video has had it
   */
  #present(frame, since = Infinity) {
    const [copy, video] = [this.#spare, this.video];
    if (copy.width !== video.videoWidth) copy.width = video.videoWidth;
    if (copy.height !== video.videoHeight) copy.height = video.videoHeight;
    copy.getContext("2d")?.drawImage(video, 0, 0);
    const now = performance.now();
    const sure = now - since < Math.max(1000 / RATE / video.playbackRate - JITTER, SOONEST_NEXT);
    if (this.speed > 0) this.wanted = frame;
    if (sure || now - this.#presentedAt > STALE) {
      [this.still, this.#spare, this.#presentedAt] = [copy, this.still, now];
      [this.shown, this.sure] = [frame, sure];
    }
    this.onChange();
  }

  /** To the middle of the frame, which no rounding can miss. */
  #seek() {
    this.video.currentTime = (this.wanted + 0.5) / RATE;
  }
}
