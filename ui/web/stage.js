// The devices on the page: where they are, and what they show now.
import { pictureElement, place } from "./pictures.js";

/**
 * What artwork.c and share.c describe. Every arrangement has the same parts in the same order.
 * @typedef {import("./pictures.js").Box} Box
 * @typedef {import("./pictures.js").Picture} Picture
 * @typedef {import("./engine.js").Engine} Engine
 * @typedef {{unit: number, box: Box, looks: Record<string, Picture>}} Drawn
 * @typedef {Drawn & {kind: "screen", screen: number, shortcut: string, pixels: Box,
 *   pressed: Box}} ScreenPart
 * @typedef {ScreenPart | Drawn & {kind: "name" | "power"}} Part
 * @typedef {{box: Box, scale: number, backdrop: Picture, parts: Part[]}} Arrangement
 * @typedef {{label: string, screen: number, addresses: [first: number, count: number][]}} Face
 * @typedef {{id: string, faces: Face[],
 *   screens: {number: number, width: number, height: number, key: boolean}[]}} Device
 * @typedef {{devices: Device[], arrangements: Arrangement[], background: string,
 *   buzzer: {pitch: number, length: number}}} Artwork
 */

/**
 * @param {HTMLElement} element
 * @param {string} name
 */
function setName(element, name) {
  if (element.getAttribute("aria-label") !== name) element.setAttribute("aria-label", name);
}

/** A screen, and the key around it if it has one. */
export class Screen {
  /**
   * @param {ScreenPart} part
   * @param {Device} device
   */
  constructor(part, device) {
    const { number, width, height, key } = device.screens[part.screen];
    this.part = part;
    this.faces = device.faces;
    this.isKey = key;
    this.shortcut = part.shortcut;
    this.name = `${device.id} ${key ? "key" : "screen"} ${number}`;
    /** @type {HTMLElement} */
    this.element = document.createElement(key ? "button" : "div");
    this.element.dataset.screen = `${device.id}.${number}`;
    if (!key) this.element.setAttribute("role", "img");
    if (part.shortcut) this.element.setAttribute("aria-keyshortcuts", part.shortcut);
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
    // Frames that go straight to the compositor take about half the processor time.
    this.context = this.canvas.getContext("2d", { alpha: false, desynchronized: true });
    this.changes = NaN;
    this.down = false;
  }

  /** @param {Part} part */
  arrange(part) {
    this.part = /** @type {ScreenPart} */ (part);
    this.element.append(this.canvas);
    this.placeCanvas();
  }

  placeCanvas() {
    this.element.classList.toggle("is-on", this.down);
    place(this.canvas, this.down ? this.part.pressed : this.part.pixels, this.part.box);
  }

  /** @param {Engine} engine */
  faceShown(engine) {
    const { unit, screen } = this.part;
    const played = engine.face(unit, screen);
    if (played >= 0) return this.faces[played];
    if (engine.is_switched_off(unit)) return undefined;
    const address = engine.address(unit, screen);
    return this.faces.find((face) => face.screen === screen &&
      face.addresses.some(([first, count]) => address >= first && address < first + count));
  }

  /** @param {Engine} engine */
  show(engine) {
    const { unit, screen } = this.part;
    if (this.down !== Boolean(engine.is_pressed(unit, screen))) {
      this.down = !this.down;
      this.placeCanvas();
    }
    if (this.changes === engine.changes(unit, screen)) return;
    this.changes = engine.changes(unit, screen);
    const { width, height } = this.canvas;
    const start = engine.render(unit, screen);
    const rgba = new Uint8ClampedArray(engine.memory.buffer, start, width * height * 4);
    this.context?.putImageData(new ImageData(rgba, width, height), 0, 0);
    const label = this.faceShown(engine)?.label;
    setName(this.element, label ? `${label}, ${this.name}` : this.name);
  }
}

/** A device's name, or its power button. Both tell when it is switched off. */
export class Caption {
  /**
   * @param {Part} part
   * @param {Device} device
   */
  constructor(part, device) {
    this.unit = part.unit;
    this.id = device.id;
    this.isButton = part.kind === "power";
    this.element = document.createElement(this.isButton ? "button" : "div");
    if (this.isButton) this.element.title = "Power cycle";
  }

  /** @param {Engine} engine */
  show(engine) {
    const off = Boolean(engine.is_switched_off(this.unit));
    this.element.classList.toggle("is-on", off);
    if (this.isButton)
      setName(this.element, `Power cycle ${this.id}${off ? ", which is switched off" : ""}`);
  }
}

export class Stage {
  /**
   * @param {HTMLElement} element
   * @param {Artwork} artwork
   */
  constructor(element, artwork) {
    this.element = element;
    this.arrangements = artwork.arrangements;
    /** @type {Arrangement | undefined} */
    this.arrangement = undefined;
    this.parts = artwork.arrangements[0].parts.map((part) => {
      const device = artwork.devices[part.unit];
      return part.kind === "screen" ? new Screen(part, device) : new Caption(part, device);
    });
    for (const part of this.parts) {
      part.element.classList.add("part");
      element.append(part.element);
    }
    this.fit();
    window.addEventListener("resize", () => this.fit());
  }

  /** Chooses the arrangement that shows the screens largest. One that scrolls counts for less. */
  fit() {
    const { clientWidth, clientHeight } = document.documentElement;
    const [best] = this.arrangements.map((arrangement) => {
      const { box: [, , width, height], scale } = arrangement;
      const whole = Math.min(clientWidth / width, clientHeight / height);
      // Rather than drop pixels, or make its keys too small to read, a tall rig scrolls.
      const least = Math.max(0.6, 1 / window.devicePixelRatio) / scale;
      const factor = Math.min(clientWidth / width, Math.max(whole, least));
      return { arrangement, factor, merit: scale * Math.sqrt(whole * factor) };
    }).sort((a, b) => b.merit - a.merit);
    const [, , width, height] = best.arrangement.box;
    this.element.style.width = `${Math.floor(width * best.factor)}px`;
    this.element.style.height = `${Math.floor(height * best.factor)}px`;
    if (best.arrangement !== this.arrangement) this.arrange(best.arrangement);
  }

  /** @param {Arrangement} arrangement */
  arrange(arrangement) {
    this.arrangement = arrangement;
    this.element.querySelector(".backdrop")?.remove();
    this.element.prepend(pictureElement(arrangement.backdrop, "backdrop"));
    arrangement.parts.forEach((drawn, index) => {
      const part = this.parts[index];
      const looks = Object.entries(drawn.looks);
      part.element.replaceChildren(...looks.map(([name, look]) => pictureElement(look, name)));
      place(part.element, drawn.box, arrangement.box);
      if (part instanceof Screen) part.arrange(drawn);
    });
  }
}
