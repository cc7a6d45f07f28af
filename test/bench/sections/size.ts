import { readdirSync, readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import type { Section } from "../section.ts";

const DECISION = /^(daemon\/op\/(pipeline|decision|membership|target)|policy\/op\/(admission|arguments|environment))\./;
const READERS = /^policy\/(op\/access|op\/conf|pattern)\//;

const linesOf = (files: string[]) =>
  files.reduce((sum, file) => sum + readFileSync(file, "utf8").split("\n").length - 1, 0).toLocaleString("en");
const filesIn = (...folders: string[]) =>
  folders.flatMap((folder) => readdirSync(`native/${folder}`).map((name) => `native/${folder}/${name}`));

/** The lines that run as root, for docs/design/architecture.md: whatever the daemon imports, and the C that it starts. */
export const size: Section = async () => {
  const { metafile } = buildSync({
    entryPoints: ["daemon/root/server/serve.ts"],
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    metafile: true,
    write: false,
  });
  const loaded = Object.keys(metafile.inputs);
  return {
    table: [
      ["Runs as root", "Lines"],
      ["TypeScript in the daemon", linesOf(loaded)],
      ["of which op's decision", linesOf(loaded.filter((file) => DECISION.test(file)))],
      ["of which reading the policy and its patterns", linesOf(loaded.filter((file) => READERS.test(file)))],
      ["C: the addon, the launcher and their wire format", linesOf(filesIn("addon", "launcher", "wire"))],
      ["C: the helpers for PAM and Kerberos, and `pam_opd`", linesOf(filesIn("pam", "kerberos"))],
    ],
    goals: [],
  };
};
