// What holds each key down. A key is pressed with its first hold and released with its last.

/** @typedef {import("./stage.js").Screen} Key */

/**
 * The mark of the key that a keyboard key presses, chosen as in the window: digits go by their
 * place, and so do the letters of other alphabets.
 * @param {KeyboardEvent} event
 */
function markOf(event) {
  const digit = /^(?:Digit|Numpad)(\d)$/.exec(event.code);
  if (digit) return digit[1];
  if (/^[a-z]$/i.test(event.key)) return event.key.toUpperCase();
  return event.key.charCodeAt(0) > 0x7f ? /^Key(.)$/.exec(event.code)?.[1] : undefined;
}

export class Holds {
  /**
   * @param {Key[]} keys
   * @param {(key: Key, down: boolean) => void} move
   */
  constructor(keys, move) {
    this.keys = keys;
    this.move = move;
    /** @type {Map<string | number, Key>} by a keyboard key's code, or a pointer's number */
    this.held = new Map();
    for (const key of keys) this.listenTo(key);
    window.addEventListener("pointerup", (event) => this.release(event.pointerId));
    window.addEventListener("pointercancel", (event) => this.release(event.pointerId));
    window.addEventListener("keydown", (event) => this.onKeyDown(event));
    window.addEventListener("keyup", (event) => this.onKeyUp(event));
    window.addEventListener("blur", () => this.releaseAll());
    document.addEventListener("visibilitychange", () => this.releaseAll());
  }

  /** @param {Key} key */
  listenTo(key) {
    key.element.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.hold(event.pointerId, key);
      if (event.isTrusted) key.element.setPointerCapture(event.pointerId);
    });
    key.element.addEventListener("contextmenu", (event) => event.preventDefault());
    // A screen reader or a voice command may click with no pointer and no key.
    key.element.addEventListener("click", (event) => {
      if (event.detail > 0) return;
      this.hold("click", key);
      this.release("click");
    });
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    // macOS reports no releases while Command is down.
    if (event.key === "Meta") this.releaseAll();
    if (event.ctrlKey || event.altKey || event.metaKey) return;
    const onFocus = event.key === " " || event.key === "Enter";
    const key = this.keys.find(({ element, shortcut }) =>
      onFocus ? element === event.target : shortcut === markOf(event));
    if (!key) return;
    event.preventDefault();
    if (!event.repeat) this.hold(event.code, key);
  }

  /** @param {KeyboardEvent} event */
  onKeyUp(event) {
    if (this.held.has(event.code)) event.preventDefault(); // or Space would click as well
    this.release(event.code);
  }

  /** @param {Key} key */
  isDown(key) {
    return [...this.held.values()].includes(key);
  }

  /**
   * @param {string | number} holder
   * @param {Key} key
   */
  hold(holder, key) {
    this.release(holder); // in case its last release was never seen
    const wasDown = this.isDown(key);
    this.held.set(holder, key);
    if (!wasDown) this.move(key, true);
  }

  /** @param {string | number} holder */
  release(holder) {
    const key = this.held.get(holder);
    this.held.delete(holder);
    if (key && !this.isDown(key)) this.move(key, false);
  }

  releaseAll() {
    for (const holder of [...this.held.keys()]) this.release(holder);
  }
}
