// Whom the host's files put in a group. The name service can be asked only the other way round, user by user.

import { readGroupFile } from "../../../../policy/groups/group-file.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { WholeFile } from "../../../system/files/whole-file.ts";
import { GroupAll, readGroupAll } from "../../../system/group-all.ts";

const GROUP = "/etc/group";
const groupFile = new WholeFile(GROUP, (content) => new GroupAll(readGroupFile(GROUP, content).lines));
const passwdFile = new WholeFile("/etc/passwd", byPrimaryGid);

/** Gives the names for a gid. Undefined while one of the files cannot be used, when it might list anyone. */
export function readListings(): ((gid: number) => Bytes[]) | undefined {
  const [all, group, passwd] = [readGroupAll(), groupFile.read(), passwdFile.read()];
  if (all.isInDoubt || group.kind !== "loaded" || passwd.kind !== "loaded") return undefined;
  return (gid) => [...all.file.listedIn(gid), ...group.value.listedIn(gid), ...(passwd.value.get(gid) ?? [])];
}

function byPrimaryGid(content: Buffer): Map<number, Bytes[]> {
  const names = new Map<number, Bytes[]>();
  for (const line of content.toString("latin1").split("\n")) {
    const [name, , , gid] = line.trimStart().split(":", 4);
    if (gid) append(names, Number(gid), name as Bytes);
  }
  return names;
}
