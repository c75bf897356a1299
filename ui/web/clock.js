// Runs the engine in real time, and sleeps whenever it can.

// In milliseconds.
const FRAME_TIME = 16;
const LONGEST_SLEEP = 1000;
const MOST_LATENESS = 100; // a longer delay, such as a laptop's sleep, is left out of the rig's time

export class Clock {
  /**
   * @param {import("./engine.js").Engine} engine
   * @param {() => void} show is called whenever the rig may have changed
   */
  constructor(engine, show) {
    this.engine = engine;
    this.show = show;
    this.timer = 0;
    this.last = performance.now();
    this.allowance = 0; // how far the rig may go on from `last`
    document.addEventListener("visibilitychange", () => this.act());
  }

  /**
   * Brings the rig up to the present, and then drives it.
   * @param {() => void} [action]
   */
  act(action) {
    const now = performance.now();
    this.engine.advance(Math.min(now - this.last, this.allowance));
    this.last = now;
    action?.();
    this.show();

    window.clearTimeout(this.timer);
    this.allowance = 0;
    const rest = this.engine.rest();
    if (rest < 0 || document.hidden) return;
    const sleep = Math.min(Math.max(Math.ceil(rest), FRAME_TIME), LONGEST_SLEEP);
    this.allowance = sleep + MOST_LATENESS;
    this.timer = window.setTimeout(() => this.act(), sleep);
  }
}
