// Putting libnss_opd where the C library finds it, and seeing whether the directory reaches the host's programs.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { textOf } from "../../../policy/text/bytes.ts";
import { Groups } from "../../root/host/accounts/groups.ts";
import { loginMembersOf } from "../../root/host/accounts/logins.ts";
import { unpack } from "../../root/host/cache/member-lists.ts";
import { groupsShown } from "../../root/requests/names/group-records.ts";
import { NSSWITCH, sourcesOf } from "../../system/nsswitch.ts";
import { builtFile } from "../../system/programs.ts";
import { readSettings } from "../../system/settings.ts";
import type { Placed } from "./placed-files.ts";
import { PACKAGE } from "./program-files.ts";

const MODULE = "libnss_opd.so.2";
const ENVIRONMENT = { PATH: "/usr/sbin:/usr/bin:/sbin:/bin" };
const LOCAL_SOURCES = ["files", "systemd", "opd"];
const GETENT_MS = 20_000;

/** It goes beside the C library, the one folder that is searched on every layout. Only glibc has modules. */
export function placedModule(): Placed[] {
  const built = builtFile(`native/${MODULE}`);
  const folder = / (\/.*)\/libc(\.so\.6|-[\d.]+\.so)$/m.exec(readFileSync("/proc/self/maps", "utf8"))?.[1];
  if (!folder || !existsSync(built)) return [];
  return [{ path: join(folder, MODULE), content: readFileSync(built), mode: 0o644, isSites: false }];
}

/** Says what it changed, if anything. The package's scripts run the same program. */
export function editNsswitch(change: "add" | "remove"): string {
  if (change === "add" && !existsSync(builtFile(`native/${MODULE}`))) return "";
  const script = join(PACKAGE, "systemd/nsswitch");
  return execFileSync("/bin/sh", [script, change], { encoding: "utf8", env: ENVIRONMENT, stdio: "pipe" }).trim();
}

/** Tries one of the directory's groups, as any program would look it up. */
export async function whyGroupsAreHidden(): Promise<{ message: string; mend: string } | undefined> {
  const sample = await sampleGroup().catch(() => undefined); // other examinations say why
  if (!sample) return undefined;
  const { name, gid, member } = sample;
  if (getent("group", name).split(":")[2] !== String(gid))
    return { message: `\`getent group ${name}\` does not show that group of the directory`, mend: mendOf("group") };
  if (member !== undefined && !getent("initgroups", member).split(/\s+/).slice(1).includes(String(gid)))
    return { message: `a login as ${member} would lack the directory's group ${name}`, mend: mendOf("initgroups") };
  return undefined;
}

/** The lists of members are checked against the host's files alone, since no other source can be asked by group. */
export async function whyListsMayBeTooLong(): Promise<{ message: string; mend: string } | undefined> {
  const sources = (["passwd", "group", "initgroups"] as const).flatMap((database) => sourcesOf(database) ?? []);
  const other = sources.find((source) => !LOCAL_SOURCES.includes(source));
  if (!other || !(await showsAnExcludingGroup().catch(() => false))) return undefined; // other examinations say why
  return {
    message: `if only the source ${other} puts someone in an excluded group, \`getent group\` still lists them in the group that excludes it, and newgrp lets them in`,
    mend: "add such people to the excluded group in the directory too",
  };
}

async function showsAnExcludingGroup(): Promise<boolean> {
  const { settings, cache } = new Groups(await readSettings());
  return settings.directory.userdb && cache.read(({ graph }) => graph.excludesAnyGroup());
}

async function sampleGroup(): Promise<{ name: string; gid: number; member?: string } | undefined> {
  const groups = new Groups(await readSettings());
  if (!groups.settings.directory.userdb) return undefined;
  for await (const page of groupsShown({ groups }, undefined)) {
    const samples = await Promise.all(
      page
        .filter(({ isHosts }) => !isHosts)
        .slice(0, 20)
        .map(async (group) => ({
          name: textOf(group.name),
          gid: group.gid,
          member: unpack(await loginMembersOf(groups, group))
            .map(textOf)
            .find((user) => user !== "root"),
        })),
    );
    if (samples.length > 0) return samples.find(({ member }) => member) ?? samples[0];
  }
  return undefined;
}

function mendOf(database: "group" | "initgroups"): string {
  if (!(sourcesOf(database) ?? sourcesOf("group"))?.includes("opd"))
    return `opd setup adds opd to the passwd and group lines of ${NSSWITCH}`;
  return `see that the daemon runs, that opd setup has placed ${MODULE}, that no source before opd in ${NSSWITCH} ends the search, and that nscd's caches are off`;
}

function getent(database: string, key: string): string {
  const options = { encoding: "utf8", env: ENVIRONMENT, timeout: GETENT_MS, maxBuffer: 2 ** 28 } as const;
  return spawnSync("getent", ["--", database, key], options).stdout ?? "";
}
