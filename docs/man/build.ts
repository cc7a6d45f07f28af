// Writes the man pages from the manual: `tsx docs/man/build.ts OUTDIR`.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { manPage } from "./man-page.ts";
import { PAGES } from "./pages.ts";

// Never the clock, so that two builds of the same source are the same.
const DEFAULT_DATE = "2026-01-01";

const [folder, ...extra] = process.argv.slice(2);
if (folder === undefined || extra.length > 0) {
  console.error("usage: tsx docs/man/build.ts OUTDIR");
  process.exit(2);
}

const read = (path: string): string => readFileSync(new URL(path, import.meta.url), "utf8");
const { version } = JSON.parse(read("../../package.json")) as { version: string };
const epoch = process.env.SOURCE_DATE_EPOCH;
const date = epoch ? new Date(Number(epoch) * 1000).toISOString().slice(0, 10) : DEFAULT_DATE;

for (const page of PAGES) {
  const section = join(folder, `man${page.section}`);
  mkdirSync(section, { recursive: true });
  const roff = manPage(page, read(`../reference/${page.source}`), { version, date });
  writeFileSync(join(section, `${page.name}.${page.section}`), roff);
}
