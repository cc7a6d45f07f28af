import { appendFileSync, readFileSync } from "node:fs";
import { asRoot } from "../../host/directory.ts";
import { writeFile, writeSettings } from "../../host/files.ts";
import { useSources } from "../../host/name-module.ts";
import { run } from "../../host/run.ts";
import type { Section } from "../section.ts";
import { median, timeCommands } from "../timing.ts";

const MEMBERS = 30_000;
const ROUNDS = 40;
const GETENT = "/usr/bin/getent";

const [LARGE, SMALL] = [3, 2];
const LOOK_UPS = [
  { text: "`getent group` of 30,000 members", command: [GETENT, "group", "campus"], most: LARGE },
  { text: "`getent group`, listing it", command: [GETENT, "group"], most: LARGE },
  { text: "`id` of a member", command: ["/usr/bin/id", "alice"], most: LARGE },
  { text: "`getent group` of one member", command: [GETENT, "group", "pair"], most: SMALL },
  { text: "`getent passwd` of one account", command: [GETENT, "passwd", "dora"], most: SMALL },
];

async function medians(): Promise<number[]> {
  const commands = Object.fromEntries(LOOK_UPS.map(({ text, command }) => [text, command]));
  return Object.values(await timeCommands("olive", commands, ROUNDS, { warmUp: 20 })).map(median);
}

/** Whole commands that ask libnss_opd, beside the same lines in /etc/group and /etc/passwd. */
export const names: Section = async ({ daemon }) => {
  const sources = readFileSync("/etc/nsswitch.conf");
  writeSettings("");
  await daemon.start();
  const members = Array.from({ length: MEMBERS - 1 }, (_, n) => `user${n}`);
  const groups = `pair:x:40001:bob\ncampus:x:40002:alice,${members.join()}\n`;
  const { status, stderr } = await run("root", ["grpadmin", "import", writeFile("/srv/groups", groups)]);
  if (status !== 0) throw new Error(stderr);
  await asRoot("group.create", { name: "doras", gid: 40003 });
  await asRoot("user.create", { name: "dora", uid: 40003, group: "doras", fullName: "Dora" });

  useSources();
  const ours = await medians();
  useSources("files");
  appendFileSync("/etc/group", groups);
  appendFileSync("/etc/passwd", "dora:x:40003:40003:Dora:/home/dora:/bin/sh\n");
  const files = await medians();
  writeFile("/etc/nsswitch.conf", sources);

  const rows = LOOK_UPS.map((lookUp, at) => ({ ...lookUp, ours: ours[at], files: files[at] }));
  return {
    table: [
      ["Look-up", "libnss_opd, median ms", "Files", "Ratio"],
      ...rows.map(({ text, ours, files }) => [text, ...[ours, files, ours / files].map((figure) => figure.toFixed(2))]),
    ],
    goals: rows.map(({ text, most, ours, files }) => ({
      text: `${text} takes at most ${most} times as long as from the files`,
      met: ours <= most * files,
    })),
  };
};
