// Stepping and shuttling through the proxy. The frame that is drawn on is always the one that the browser shows.

const FASTEST = 8;

class Player {
  /** The frame that `still` holds. */
  shown = -1;
  /** The frame that has been asked for. */
  wanted = 0;
  /** 0 at rest, and negative backwards. */
  speed = 0;
  still = document.createElement("canvas");
  #ticker = 0;

  /** @param {HTMLVideoElement} video @param {() => void} onChange */
  constructor(video, onChange) {
    this.video = video;
    this.onChange = onChange;
    /** @param {number} time */
    const present = (time) => {
      if (this.still.width !== video.videoWidth) this.still.width = video.videoWidth;
      if (this.still.height !== video.videoHeight) this.still.height = video.videoHeight;
      this.still.getContext("2d")?.drawImage(video, 0, 0);
      this.shown = Math.round(time * RATE);
      if (this.speed > 0) this.wanted = this.shown;
      onChange();
    };
    /** @type {VideoFrameRequestCallback} */
    const watch = (_, about) => {
      if (!video.paused && !video.seeking) present(about.mediaTime);
      video.requestVideoFrameCallback(watch);
    };
    video.requestVideoFrameCallback(watch);
    video.addEventListener("seeked", () => {
      const reached = Math.floor(video.currentTime * RATE);
      if (video.paused && !video.seeking) present(reached / RATE);
      if (this.speed <= 0 && reached !== this.wanted) this.#seek();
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
    if (!this.video.seeking) this.#seek();
    this.onChange();
  }

  /** To the middle of the frame, which no rounding can miss. */
  #seek() {
    this.video.currentTime = (this.wanted + 0.5) / RATE;
  }
}
