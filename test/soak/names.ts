// Look-ups through libnss_opd. An answer may be missing while the daemon is down, but never short or too generous.
import { asRoot } from "../host/directory.ts";
import { useSources } from "../host/name-module.ts";
import type { Shell } from "./shell.ts";

export const GATE = { group: "gate", gid: 50_001 };
/** Its gid lies between the others, so that a listing which is cut at or after it lacks something. */
const CROWD = { group: "crowd", gid: 50_002 };
const LAST = { group: "last", gid: 59_999 };
const STRANGERS = Array.from({ length: 3000 }, (_, index) => `stranger-with-a-long-name-${index}`);

export const LOOK_UPS = ["group crowd", "group", "initgroups"] as const;
export type Answer = "whole" | "missing" | "short" | "too generous";

export function useModule(): void {
  useSources("files systemd opd");
}

/** Creates the groups that never change, and gives the function that makes a look-up and judges its answer. */
export async function prepareLookUps(users: readonly string[]) {
  await asRoot("creategrp", LAST);
  await asRoot("addmember", { group: LAST.group, who: users });
  const crowd = [...users, ...STRANGERS].sort().join();
  const upload = Buffer.from(`${CROWD.group}:x:${CROWD.gid}:${crowd}\n`);
  await asRoot("import", { files: [{ name: "group", size: upload.length }] }, { upload });

  /** `isInGate` is undefined while that is not known. */
  return async (shell: Shell, lookUp: string, user: string, isInGate: boolean | undefined): Promise<Answer> => {
    const isOwn = lookUp === "initgroups";
    const output = (await shell(`getent -s opd ${lookUp} ${isOwn ? user : ""}`)).output();
    const words = output.split(/\s+/).filter((word) => word !== "" && word !== user);
    if (words.length === 0) return "missing";
    const membersOf = ({ group, gid }: typeof GATE): string[] => {
      if (isOwn) return words.includes(String(gid)) ? [user] : [];
      const line = words.find((word) => word.startsWith(`${group}:`));
      return line?.split(":")[3]?.split(",") ?? [];
    };
    if (membersOf(CROWD).sort().join() !== (isOwn ? user : crowd)) return "short";
    if (lookUp === "group crowd") return "whole";
    const isShownInGate = membersOf(GATE).includes(user);
    if (isShownInGate && isInGate === false) return "too generous";
    return membersOf(LAST).includes(user) && (isShownInGate || !isInGate) ? "whole" : "short";
  };
}
