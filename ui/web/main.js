// Starts the page. The build joins these files into one script, so their names must not clash.
import { Buzzer } from "./buzzer.js";
import { Clock } from "./clock.js";
import { startEngine, unpack } from "./engine.js";
import { Holds } from "./holds.js";
import { Caption, Screen, Stage } from "./stage.js";

/** @param {string} selector */
function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

async function main() {
  const [description, code, rig] = await unpack(find("#data").textContent ?? "");
  /** @type {import("./stage.js").Artwork} */
  const artwork = JSON.parse(new TextDecoder().decode(description));
  const engine = await startEngine(code, rig);
  document.documentElement.style.background = artwork.background;
  const { parts } = new Stage(find("main"), artwork);

  const buzzer = new Buzzer(artwork.buzzer);
  let beeps = 0;
  const clock = new Clock(engine, () => {
    for (const part of parts) part.show(engine);
    if (beeps !== engine.beeps()) buzzer.beep();
    beeps = engine.beeps();
  });

  const keys = parts.flatMap((part) => (part instanceof Screen && part.isKey ? [part] : []));
  new Holds(keys, ({ part }, down) => {
    buzzer.allow();
    clock.act(() => engine.move_key(part.unit, part.screen, down));
  });
  for (const part of parts) {
    if (part instanceof Caption && part.isButton)
      part.element.addEventListener("click", () => clock.act(() => engine.power_cycle(part.unit)));
  }
  clock.act();
}

main().catch((error) => {
  find("main").remove();
  find("#trouble").hidden = false;
  find("#trouble").textContent = `This demo cannot start: ${error.message}. ` +
    "It needs a browser from mid-2023 or later, and the whole file as it was made.";
});
