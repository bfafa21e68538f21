// Undo and redo, and keeping the edits in the browser. All tabs of one review share them.

/** @typedef {"tracks" | "cuts"} Saved what is saved as a file */

class EditHistory {
  /** @type {Edit[]} those that are undone come last */
  #edits = [];
  /** @type {Change[][]} of the edits that stand */
  #changes = [];
  /** @type {Partial<Record<Saved, string>>} the edits that each file had when it was saved */
  #saved = {};
  #key = `vsfmo-review-${REVIEW.identity}`;
  /** @type {string | null} what this tab last read or wrote */
  #known = null;
  /** Whether the browser has taken the latest edit. */
  stored = true;

  /** @param {Tracks} tracks */
  constructor(tracks) {
    this.tracks = tracks;
    this.catchUp();
  }

  get standing() {
    return this.#edits.slice(0, this.#changes.length);
  }

  get canRedo() {
    return this.#changes.length < this.#edits.length;
  }

  /** Take over what another tab has stored. It says whether there was any. */
  catchUp() {
    try {
      const text = localStorage.getItem(this.#key);
      if (text === null || text === this.#known || !this.stored) return false;
      this.#known = text;
      const { edits, standing, saved } = JSON.parse(text);
      const differs = this.standing.findIndex((own, k) => JSON.stringify(own) !== JSON.stringify(edits[k]));
      while (this.#changes.length > Math.min(differs < 0 ? Infinity : differs, standing)) this.#retreat();
      [this.#edits, this.#saved] = [edits, saved ?? {}];
      while (this.#changes.length < standing) this.#advance();
    } catch {
      this.#edits = this.standing;
    }
    return true;
  }

  /** @param {Edit} edit */
  make(edit) {
    this.catchUp();
    this.#edits.splice(this.#changes.length, Infinity, edit);
    this.#advance();
    this.#store();
  }

  redo() {
    if (this.canRedo) this.#advance();
    this.#store();
  }

  undo() {
    this.#retreat();
    this.#store();
  }

  /** @param {Saved} file */
  isSaved(file) {
    return this.#signature(file) === (this.#saved[file] ?? "[]");
  }

  /** @param {Saved} file */
  noteSaved(file) {
    this.#saved[file] = this.#signature(file);
    this.#store();
  }

  /** @param {Saved} file */
  #signature(file) {
    const own = this.standing.filter(({ kind }) => kind !== "marks" && (kind === "rally") === (file === "cuts"));
    return JSON.stringify(own);
  }

  #advance() {
    const edit = this.#edits[this.#changes.length];
    const steps = edit.kind === "steps" ? edit.steps : edit.kind === "rally" || edit.kind === "marks" ? [] : [edit];
    const changes = steps.map((step) => {
      const change = changeOf(this.tracks, step);
      this.tracks.apply(change);
      return change;
    });
    this.#changes.push(changes);
  }

  #retreat() {
    for (const change of this.#changes.pop()?.reverse() ?? []) this.tracks.apply({ out: change.in, in: change.out });
  }

  #store() {
    try {
      const text = JSON.stringify({ edits: this.#edits, standing: this.#changes.length, saved: this.#saved });
      localStorage.setItem(this.#key, text);
      [this.#known, this.stored] = [text, true];
    } catch {
      this.stored = false;
    }
  }
}
