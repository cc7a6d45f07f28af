import { readdirSync, readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import type { Section } from "../section.ts";

const START = "daemon/root/server/serve.ts";
const READERS = /^policy\/(op\/access|pattern)\//;

const under = (folder: string, suffix: string, names: string) =>
  names.split(" ").map((name) => `${folder}/${name}${suffix}`);

/**
 * From the socket to a started command, in the order of an op call. It leaves out what the path only consults: the
 * policy's parser and patterns, the sources of accounts and groups, passwords, and the log's transport.
 */
const PATH = [
  ...under("daemon/root/connection", ".ts", "listener channel deadlines shares"),
  ...under("native/addon", ".c", "peer"),
  ...under("daemon/root/server", ".ts", "session"),
  ...under("daemon/wire", ".ts", "frames requests"),
  ...under("daemon/root/host/caller", ".ts", "caller pin process confinement"),
  ...under("daemon/root/server", ".ts", "route"),
  ...under("daemon/root/services/auth", ".ts", "account-check"),
  ...under("daemon/root/requests/op", ".ts", "invocation pipeline decision membership"),
  ...under("policy/op", ".ts", "admission"),
  ...under("daemon/root/requests/op", ".ts", "match"),
  ...under("policy/op", ".ts", "arguments"),
  ...under("daemon/root/requests/op", ".ts", "target"),
  ...under("policy/op", ".ts", "environment"),
  ...under("daemon/root/requests/op", ".ts", "program-file password"),
  ...under("daemon/root/requests", ".ts", "verdict"),
  ...under("daemon/root/server", ".ts", "act"),
  ...under("daemon/root/services/log", ".ts", "call-record"),
  ...under("daemon/root/services/launch", ".ts", "plan cgroups launchers forker"),
  ...under(
    "native/launcher",
    ".c",
    "main plan run streams spawn surroundings scheduling audit keyring identity command",
  ),
];

const linesOf = (files: string[]) =>
  files.reduce((sum, file) => sum + readFileSync(file, "utf8").split("\n").length - 1, 0).toLocaleString("en");
const filesIn = (...folders: string[]) =>
  folders.flatMap((folder) => readdirSync(`native/${folder}`).map((name) => `native/${folder}/${name}`));

/** The lines that run as root, for docs/design/architecture.md: whatever the daemon imports, and the C that it starts. */
export const size: Section = async () => {
  const { inputs } = buildSync({
    entryPoints: [START],
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    metafile: true,
    write: false,
  }).metafile;
  const atStart = new Set([START]);
  for (const file of atStart)
    for (const { path, kind, external } of inputs[file].imports)
      if (kind === "import-statement" && !external) atStart.add(path);
  return {
    table: [
      ["Runs as root", "Lines"],
      ["TypeScript that the daemon loads at its start", linesOf([...atStart])],
      ["of which reading op.access and its patterns", linesOf([...atStart].filter((file) => READERS.test(file)))],
      ["TypeScript that it loads only when needed", linesOf(Object.keys(inputs).filter((file) => !atStart.has(file)))],
      ["C: the addon, the launcher and their wire format", linesOf(filesIn("addon", "launcher", "wire"))],
      ["C: the helpers for PAM and Kerberos, and `pam_opd`", linesOf(filesIn("pam", "kerberos"))],
      ["The path from the socket to a started command", linesOf(PATH)],
      ["of which TypeScript", linesOf(PATH.filter((file) => file.endsWith(".ts")))],
      ["of which C", linesOf(PATH.filter((file) => file.endsWith(".c")))],
    ],
    goals: [],
  };
};
