// Usage: node dimmer.js IDLE_SECONDS. See tests/system/clocks.py.
const fs = require("fs");
const tty = require("tty");

const file = fs.openSync(process.env.OLEDSIM_PORT_BUS, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
const port = new tty.ReadStream(file);
let received = "";
let awaited = null;

port.on("data", (bytes) => {
  received += bytes.toString("latin1");
  if (awaited && received.length >= awaited.size) awaited.resolve();
});

async function ask(request, size) {
  const timer = setTimeout(() => process.exit(1), 2000);
  received = "";
  await new Promise((resolve) => {
    awaited = { size, resolve };
    fs.writeSync(file, Buffer.from(`\x1b\x01\xfe${request}`, "latin1"));
  });
  clearTimeout(timer);
  return received.slice(3);
}

let lit = true;
let used = performance.now();
console.log(`ready ${Math.floor(Date.now() / 1000)}`);
setInterval(async () => {
  if ((await ask("T", 4)) === "1") used = performance.now();
  const wanted = performance.now() - used < 1000 * Number(process.argv[2]);
  if (wanted === lit) return;
  lit = wanted;
  await ask(wanted ? "d1" : "d0", 5);
}, 1000);
