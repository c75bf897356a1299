// The buzzer's sound. Audio runs only around beeps, so that a silent page costs nothing.

const LOUDNESS = 0.125; // the window's at first
const FADE = 0.003; // seconds
const LINGER = 2000; // milliseconds

export class Buzzer {
  /** @param {{pitch: number, length: number}} sound in hertz and milliseconds */
  constructor(sound) {
    this.sound = sound;
    /** @type {AudioContext | undefined} */
    this.audio = undefined;
    this.timer = 0;
  }

  /** Browsers let sound start only at a press, or for a finger at its release. */
  allow() {
    if (/** @type {any} */ (navigator).userActivation?.hasBeenActive === false) return;
    if (!this.audio && window.AudioContext) this.audio = new AudioContext();
    this.wake();
  }

  wake() {
    this.audio?.resume();
    window.clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.audio?.suspend(), LINGER);
  }

  beep() {
    const audio = this.audio;
    if (!audio) return;
    this.wake();
    const start = audio.currentTime;
    const end = start + this.sound.length / 1000;
    const tone = new OscillatorNode(audio, { frequency: this.sound.pitch });
    const envelope = new GainNode(audio, { gain: 0 });
    envelope.gain.setValueAtTime(0, start).linearRampToValueAtTime(LOUDNESS, start + FADE);
    envelope.gain.setValueAtTime(LOUDNESS, end - FADE).linearRampToValueAtTime(0, end);
    tone.connect(envelope).connect(audio.destination);
    tone.start(start);
    tone.stop(end);
  }
}
