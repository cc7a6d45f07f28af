import { readFileSync } from "node:fs";
import type { Bytes } from "../../../../policy/text/bytes.ts";

export interface CgroupMoves {
  /** The folder of the version 2 cgroup to be born in. */
  readonly cgroup: Bytes | undefined;
  /** The `tasks` files of the version 1 cgroups to join. */
  readonly legacyCgroups: readonly Bytes[];
}

interface Mount {
  readonly root: string;
  readonly point: string;
  /** Undefined for version 2. */
  readonly options: readonly string[] | undefined;
}

let mounts: readonly Mount[] = [];

/** How a child of the daemon gets into the caller's cgroups. Both are the text of /proc/PID/cgroup. */
export function cgroupMoves(callers: string, daemons: string): CgroupMoves {
  const shared = daemons.split("\n");
  let cgroup: Bytes | undefined;
  const legacyCgroups: Bytes[] = [];
  for (const line of callers.split("\n").filter((each) => each && !shared.includes(each))) {
    const [, controllers = "", ...path] = line.split(":");
    const folder = folderOf(controllers, path.join(":"));
    if (controllers === "") cgroup = folder as Bytes;
    else legacyCgroups.push(`${folder}/tasks` as Bytes);
  }
  return { cgroup, legacyCgroups };
}

function folderOf(controllers: string, path: string): string {
  const reaches = ({ root, options }: Mount): boolean =>
    (controllers === "" ? !options : controllers.split(",").every((name) => options?.includes(name))) &&
    `${path}/`.startsWith(`${root}/`);
  if (!mounts.some(reaches)) mounts = readMounts();
  const mount = mounts.find(reaches);
  // The kernel writes `..` for a cgroup outside the daemon's cgroup namespace.
  if (!mount || path.split("/").includes("..")) {
    throw new Error("the daemon cannot reach your cgroup, and a command may not leave it");
  }
  return mount.point + path.slice(mount.root.length);
}

function readMounts(): Mount[] {
  const unescaped = (text: string): string =>
    text.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
  return readFileSync("/proc/self/mountinfo", "latin1")
    .split("\n")
    .flatMap((line) => {
      const [mount = "", filesystem = ""] = line.split(" - ");
      const [, , , root = "", point = ""] = mount.split(" ").map(unescaped);
      const [type, , options = ""] = filesystem.split(" ");
      if (type !== "cgroup" && type !== "cgroup2") return [];
      return { root: root === "/" ? "" : root, point, options: type === "cgroup" ? options.split(",") : undefined };
    });
}
