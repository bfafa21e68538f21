// The lists beside the picture. Each holds only the entries around the playhead.

const LISTED = 60;

/** @param {string} text @param {() => void} press @param {Partial<HTMLButtonElement>} more */
function buttonFor(text, press, more = {}) {
  return Object.assign(document.createElement("button"), { textContent: text, onclick: press }, more);
}

/** @template Entry */
class List {
  /** @type {unknown[]} what it was last made of */
  #made = [];

  /** @param {HTMLElement} element @param {(entry: Entry, current: boolean) => HTMLElement[]} buttonsFor */
  constructor(element, buttonsFor) {
    this.element = element;
    this.buttonsFor = buttonsFor;
  }

  /** @param {Entry[]} entries @param {number} next the index of the one that is due, or -1 @param {Entry | undefined} current */
  show(entries, next, current) {
    const first = Math.max(Math.min(next < 0 ? Infinity : next - 3, entries.length - LISTED), 0);
    if ([entries, first, current].every((part, k) => part === this.#made[k])) return;
    this.#made = [entries, first, current];
    const items = entries.slice(first, first + LISTED).map((entry) => {
      const item = document.createElement("li");
      item.append(...this.buttonsFor(entry, entry === current));
      return item;
    });
    this.element.replaceChildren(...items);
    this.element.querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
  }
}
