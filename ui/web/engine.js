// Unpacks the page's data, as ui/link/page_data.h gives it, and starts the engine.

/**
 * What entry.c exports. Its truth values and pointers are numbers.
 * @typedef {object} Engine
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(size: number) => number} allocate
 * @property {(data: number, size: number) => number} start
 * @property {(length: number) => void} advance
 * @property {() => number} rest
 * @property {(unit: number, screen: number, down: boolean) => void} move_key
 * @property {(unit: number) => void} power_cycle
 * @property {() => number} beeps
 * @property {(unit: number) => number} is_switched_off
 * @property {(unit: number, screen: number) => number} is_pressed
 * @property {(unit: number, screen: number) => number} changes
 * @property {(unit: number, screen: number) => number} render
 * @property {(unit: number, screen: number) => number} address
 * @property {(unit: number, screen: number) => number} face
 */

/**
 * @param {string} base64
 * @returns {Promise<Uint8Array[]>} the blocks
 */
export async function unpack(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  // Older versions of tsc lack this class.
  const gunzip = new (/** @type {any} */ (window).DecompressionStream)("gzip");
  const data = await new Response(new Response(packed).body?.pipeThrough(gunzip)).arrayBuffer();
  const blocks = [];
  for (let at = 0; at < data.byteLength; ) {
    const size = new DataView(data).getUint32(at, true);
    blocks.push(new Uint8Array(data, at + 4, size));
    at += 4 + size;
  }
  return blocks;
}

/**
 * @param {Uint8Array} code
 * @param {Uint8Array} rig
 * @returns {Promise<Engine>}
 */
export async function startEngine(code, rig) {
  const module = await WebAssembly.compile(code);
  // The C library names a few system calls, which the engine never makes.
  /** @type {WebAssembly.Imports} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    const refuse = () => {
      throw new Error(`its engine called ${name}`);
    };
    imports[from] = { ...imports[from], [name]: refuse };
  }
  const { exports } = await WebAssembly.instantiate(module, imports);
  const engine = /** @type {Engine} */ (/** @type {unknown} */ (exports));
  engine._initialize();
  const place = engine.allocate(rig.length);
  new Uint8Array(engine.memory.buffer).set(rig, place);
  const problem = engine.start(place, rig.length);
  if (problem) {
    const text = new Uint8Array(engine.memory.buffer, problem);
    throw new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
  }
  return engine;
}
