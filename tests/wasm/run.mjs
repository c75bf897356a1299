// Runs each test that a module exports, in an instance of its own and with no system to call.
import { readFileSync } from "node:fs";

const module = new WebAssembly.Module(readFileSync(process.argv[2]));
const imports = {};
for (const { module: from, name } of WebAssembly.Module.imports(module)) {
  imports[from] = imports[from] || {};
  imports[from][name] = () => {
    throw new Error(`it called the system: ${name}`);
  };
}

let passed = 0;
let failed = 0;
for (const { name, kind } of WebAssembly.Module.exports(module)) {
  if (kind !== "function" || name.startsWith("_")) continue;
  try {
    const { exports } = new WebAssembly.Instance(module, imports);
    exports._initialize();
    const line = exports[name]();
    if (line !== 0) throw new Error(`line ${line} does not hold`);
    passed++;
  } catch (error) {
    console.log(`${name}: ${error.message}`);
    failed++;
  }
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
