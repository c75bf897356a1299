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
const HEADER_SIZE = 3;
const POLL_MILLISECONDS = 20;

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

  /**
   * The bus is half duplex, so each request waits for its reply.
   * @param {string} command
   * @param {number} replySize
   * @param {number[]} data
   */
  async function ask(command, replySize, data = []) {
    const letters = new TextEncoder().encode(command);
    await writer.write(Uint8Array.from([0x1B, NODE, 0xFF - NODE, ...letters, ...data]));
    const reply = [];
    while (reply.length < HEADER_SIZE + replySize) {
      const { value } = await reader.read();
      if (!value) throw new Error("the port has closed");
      reply.push(...value);
    }
    return String.fromCharCode(...reply.slice(HEADER_SIZE));
  }

  for (let presses = 0; ; presses++) {
    await ask("G3000S", 2, paint(presses % 2 ? "lime" : "blue"));
    say("drawn");
    for (const state of ["0", "1"]) {
      while (await ask("T", 1) !== state) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      }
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
