// Copies the npm packages that opd loads at run time, as they are built here, into the folder given.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const INSTALLERS = new Set(["prebuild-install", "node-gyp", "nan", "node-addon-api"]);
const UNUSED_FOLDER = /^(node_modules|tests?|docs?|examples?|benchmarks?|coverage|ref|deps)$/;
// An addon named for an ABI fits one Node only. Its twin, named for Node-API, fits all.
const UNUSED_FILE = /(^|\/)\.|\.(c|cc|cpp|h|hpp|gypi?|map|md|[cm]?ts|musl\.node|abi\d+\.glibc\.node)$/;
const LICENCE = /^(licen[cs]e|copying|notice)/i;

function isNeeded(path, hasAddon) {
  if (LICENCE.test(path)) return true;
  // Of all that node-gyp leaves, only the addon itself is loaded.
  if (hasAddon && path.startsWith("build/")) return /^build\/Release(\/(?!test_)[^/]+\.node)?$/.test(path);
  return !UNUSED_FOLDER.test(path) && !UNUSED_FILE.test(path);
}

function locate(name, from) {
  const folder = join(from, "node_modules", name);
  if (existsSync(join(folder, "package.json"))) return folder;
  return from === "." ? undefined : locate(name, dirname(from));
}

// A Set's iterator also visits what is added on the way.
const folders = new Set(["."]);
for (const folder of folders) {
  const { dependencies, optionalDependencies = {} } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    if (INSTALLERS.has(name)) continue;
    const found = locate(name, folder);
    if (found) folders.add(found);
    else if (!(name in optionalDependencies)) throw new Error(`${name} is not installed: run npm ci`);
  }
}
folders.delete(".");

for (const folder of folders) {
  const hasAddon = existsSync(join(folder, "binding.gyp"));
  cpSync(folder, join(process.argv[2], folder), {
    recursive: true,
    filter: (path) => isNeeded(relative(folder, path), hasAddon),
  });
}
