// A host for one CY-7151 button, on Web Serial. It shows the canvas on the button, and changes its
// colour at each press.
"use strict";

/**
 * The part of Web Serial that is used here.
 * @typedef {object} Port
 * @property {(options: {baudRate: number}) => Promise<void>} open
 * @property {() => {usbVendorId?: number}} getInfo
 * @property {ReadableStream<Uint8Array>} readable
 * @property {WritableStream<Uint8Array>} writable
 * @typedef {EventTarget & {getPorts(): Promise<Port[]>, requestPort(): Promise<Port>}} Serial
 */
const serial = /** @type {Navigator & {serial: Serial}} */ (navigator).serial;
const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("face"));
const pen = /** @type {CanvasRenderingContext2D} */ (
  canvas.getContext("2d", { willReadFrequently: true }));

const NODE = 1;
const HEADER = "\x1B\x00\xFF";
const POLL_MILLISECONDS = 20;
const REPLY_MILLISECONDS = 3000; // an image alone takes 1.07 s on the line
const QUIET_MILLISECONDS = 150; // after this, the node has dropped half a packet
const ATTEMPTS = 4;

/** @param {number} milliseconds */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @param {string} text */
function say(text) {
  document.getElementById("log")?.append(`${text}\n`);
  console.log(text);
}

/**
 * Draws a white bar on a colour, and returns the pixels as RGB565, high byte first.
 * @param {string} colour
 */
function paint(colour) {
  pen.fillStyle = colour;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = "white";
  pen.fillRect(16, 24, 64, 16);
  const { data } = pen.getImageData(0, 0, canvas.width, canvas.height);
  const bytes = [];
  for (let at = 0; at < data.length; at += 4) {
    const pixel = (data[at] >> 3 << 11) | (data[at + 1] >> 2 << 5) | (data[at + 2] >> 3);
    bytes.push(pixel >> 8, pixel & 0xFF);
  }
  return bytes;
}

/** @param {Port} port */
async function drive(port) {
  say(`found a port of vendor ${port.getInfo().usbVendorId?.toString(16)}`);
  await port.open({ baudRate: 115200 });
  const reader = port.readable.getReader();
  const writer = port.writable.getWriter();

  /** @type {number[]} */
  const received = [];
  let isOpen = true;
  (async () => {
    for (let piece; (piece = (await reader.read()).value);) received.push(...piece);
  })().catch(() => {}).finally(() => { isOpen = false; });

  /**
   * The bus is half duplex, so each request waits for its reply. With none, or a wrong one, it is
   * sent again after a silence. Returns which of the answers came.
   * @param {string} command
   * @param {string[]} answers
   * @param {number[]} data
   */
  async function ask(command, answers, data = []) {
    const letters = new TextEncoder().encode(command);
    for (let attempt = 0; attempt < ATTEMPTS && isOpen; attempt++) {
      received.length = 0;
      await writer.write(Uint8Array.from([0x1B, NODE, 0xFF - NODE, ...letters, ...data]));
      const deadline = performance.now() + REPLY_MILLISECONDS;
      while (received.length < HEADER.length + answers[0].length && performance.now() < deadline) {
        await sleep(1);
      }
      const answer = answers.find((text) => HEADER + text === String.fromCharCode(...received));
      if (answer) return answer;
      await sleep(QUIET_MILLISECONDS);
    }
    throw new Error(isOpen ? "the button does not answer" : "the port has closed");
  }

  await ask("B15", ["OK"]);
  await ask("d1", ["OK"]);
  for (let presses = 0; ; presses++) {
    await ask("G3000S", ["OK"], paint(presses % 2 ? "lime" : "blue"));
    say("drawn");
    for (const state of presses ? ["0", "1"] : ["1"]) { // the last press must end first
      while (await ask("T", ["0", "1"]) !== state) await sleep(POLL_MILLISECONDS);
    }
    say("pressed");
  }
}

/** @param {Port} port */
function start(port) {
  drive(port).catch((error) => say(`stopped: ${error.message}`));
}

// The browser remembers a port that was chosen once.
async function startKnownPorts() {
  (await serial.getPorts()).forEach(start);
}

document.getElementById("choose")?.addEventListener("click", () => serial.requestPort().then(start));
serial.addEventListener("connect", startKnownPorts);
serial.addEventListener("disconnect", () => say("unplugged"));
startKnownPorts();
