// Stepping and shuttling through the proxy. The frame that is drawn on is always the one that the browser shows.

const FASTEST = 8;
const PATIENCE = 250; // milliseconds to wait for word of a new picture, which no browser has to give

class Player {
  /** The frame that `still` holds. */
  shown = -1;
  /** The frame that has been asked for. */
  wanted = 0;
  /** 0 at rest, and negative backwards. */
  speed = 0;
  still = document.createElement("canvas");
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
      if (!video.paused && !video.seeking) this.#present(this.#offered);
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

  /** @param {number} frame */
  #present(frame) {
    const { still, video } = this;
    if (still.width !== video.videoWidth) still.width = video.videoWidth;
    if (still.height !== video.videoHeight) still.height = video.videoHeight;
    still.getContext("2d")?.drawImage(video, 0, 0);
    this.shown = frame;
    if (this.speed > 0) this.wanted = frame;
    this.onChange();
  }

  /** To the middle of the frame, which no rounding can miss. */
  #seek() {
    this.video.currentTime = (this.wanted + 0.5) / RATE;
  }
}
