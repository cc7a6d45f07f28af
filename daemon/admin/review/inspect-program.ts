import { lstatSync, readlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf } from "../../system/errors.ts";
import type { Inspect, Inspection } from "./lint/finding.ts";

const MOST_LINKS = 40;

interface Walk extends Inspection {
  readonly end: string | undefined;
}

/** Looks at each path once, however many entries name it. */
export function programInspector(): Inspect {
  const known = new Map<string, Inspection>();
  return (path, chroot) => {
    const key = `${chroot ?? ""}\0${path}`;
    const inspection = known.get(key) ?? inspect(path, chroot);
    known.set(key, inspection);
    return inspection;
  };
}

function inspect(path: string, chroot: string | undefined): Inspection {
  const root = walk("/", chroot ?? "/");
  if (root.end === undefined) return { links: [], exposed: root.exposed, isMissing: root.isMissing };
  const { links, exposed, isMissing } = walk(root.end, path);
  return { links, exposed: root.exposed ?? exposed, isMissing };
}

/** Resolves a path as the kernel would under this root, as far as it exists and can be seen. Paths are raw bytes. */
function walk(root: string, path: string): Walk {
  const ahead = path.split("/").filter(Boolean).reverse();
  const links: string[] = [];
  let exposed: Inspection["exposed"];
  let isMissing: true | undefined;
  try {
    for (let at = "/"; links.length <= MOST_LINKS; ) {
      const outside = at === "/" ? root : join(root, at);
      const raw = Buffer.from(outside, "latin1");
      const stats = lstatSync(raw);
      if (stats.isSymbolicLink()) {
        const target = readlinkSync(raw, "latin1");
        // Only a link in the last place renames the program.
        links.push(ahead.length === 0 ? target : "");
        ahead.push(...target.split("/").filter(Boolean).reverse());
        at = target.startsWith("/") ? "/" : dirname(at);
        continue;
      }
      if (stats.uid !== 0) exposed ??= { path: outside, by: "owner" };
      if (stats.mode & 0o022) exposed ??= { path: outside, by: "mode" };
      const next = ahead.pop();
      if (next === undefined) return { links: links.filter(Boolean), exposed, isMissing: false, end: outside };
      at = join(at, next);
    }
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(codeOf(error) ?? "")) isMissing = true;
  }
  return { links: links.filter(Boolean), exposed, isMissing, end: undefined };
}
