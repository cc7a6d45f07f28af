import { constants } from "node:os";
import { describeFailure } from "../../../../native/addon.ts";
import type { Gid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, fromBuffer } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Probed } from "../../services/launch/launchers.ts";

export interface Search {
  /** The groups that the caller holds or may add. */
  readonly candidates: readonly Gid[];
  /** Looks at a path as the caller, with these groups besides those that they cannot lose. */
  probe(path: Bytes, groups: readonly Gid[]): Promise<Probed>;
}

const SEARCH = 1;
const READ_AND_WRITE = 6;
const MOST_LINKS = 40;

/**
 * Walks the path as the kernel would, and at each step asks the file system which group helps. Asking, and not reading
 * modes, is what makes it right for ACLs and for an NFS server's own view.
 */
export async function groupsFor(path: Bytes, { candidates, probe }: Search): Promise<readonly Gid[] | Refusal> {
  const needed: Gid[] = [];

  async function gain(at: Bytes, seen: Probed, wanted: number): Promise<number> {
    let rights = seen.rights & wanted;
    const untried = candidates.filter((gid) => !needed.includes(gid));
    for (const gid of untried.toSorted((a, b) => Number(b === seen.gid) - Number(a === seen.gid))) {
      if (rights === wanted) break;
      const more = (await probe(at, [...needed, gid])).rights & wanted;
      if (more !== rights && (more & rights) === rights) {
        needed.push(gid);
        rights = more;
      }
    }
    return rights;
  }

  const unreachable = (at: Bytes): Refusal => refusal(`none of your groups gives access to ${excerpt(at)}`);
  const ahead = componentsOf(path);
  let at = (path.startsWith("/") ? "/" : ".") as Bytes;
  let seen = await probe(at, needed);
  for (let links = 0, name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    if (seen.isDirectory && !(await gain(at, seen, SEARCH))) return unreachable(at);
    const next = (at === "." ? name : `${at === "/" ? "" : at}/${name}`) as Bytes;
    const found = await probe(next, needed);
    // A file that is yet to be made needs the use of its folder.
    if (found.error === constants.errno.ENOENT && ahead.length === 0) break;
    if (found.error) return refusal(`cannot reach ${excerpt(next)}: ${describeFailure(-found.error)}`);
    if (found.link.length === 0) [at, seen] = [next, found];
    else {
      if (++links > MOST_LINKS) return refusal(`the symbolic links in ${excerpt(path)} form a loop`);
      ahead.push(...componentsOf(fromBuffer(found.link)));
      if (found.link[0] === "/".charCodeAt(0)) at = "/" as Bytes;
      seen = await probe(at, needed);
    }
  }
  return (await gain(at, await probe(at, needed), READ_AND_WRITE | SEARCH)) ? needed : unreachable(at);
}

/** Last first, for popping. */
function componentsOf(path: Bytes): string[] {
  return path.split("/").filter(Boolean).reverse();
}
