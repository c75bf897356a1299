// npm's serialport as a host. See test_clients.py.
"use strict";
const fs = require("fs");
const { promisify } = require("util");
const { SerialPort } = require("serialport");

async function main() {
  const [path, parity] = process.argv.slice(2);
  const listed = (await SerialPort.list()).find((port) => port.path === path);
  const inFolder = (await fs.promises.readdir("/dev")).includes(path.slice(5));
  if (!inFolder || !fs.lstatSync(path).isCharacterDevice()) throw new Error("fs cannot find it");
  console.log(`listed ${listed.vendorId}:${listed.productId}`);
  const port = new SerialPort({ path, baudRate: 115200, parity, autoOpen: false });
  const call = (name, ...values) => promisify(port[name]).apply(port, values);
  await call("open");
  await call("set", { dtr: true });
  console.log(`cts ${Number((await call("get")).cts)}`);
  port.write(Buffer.from([0x1B, 0x01, 0xFE, 0x49]));
  await call("drain");
  if (parity === "none") {
    let reply = "";
    for await (const bytes of port) {
      reply += bytes.toString("latin1");
      if (reply.length >= 14) break;
    }
    console.log(reply.slice(3));
  }
  process.exit(0);
}

main();
