// Which program a bare name starts, for this process and for someone who logs in.

import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import type { Finding } from "./finding.ts";

const LOGIN_PATHS = [
  { file: "/etc/environment", key: "PATH", line: /^[ \t]*(?:export )?PATH=["']?([^\s"']+)/gm },
  { file: "/etc/login.defs", key: "ENV_PATH", line: /^[ \t]*ENV_PATH[ \t]+"?(?:PATH=)?([^\s"]+)/gm },
];

export function firstOnPath(name: string, path = process.env.PATH ?? ""): string | undefined {
  return path
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** A warning for each of those PATHs on which the link's name does not lead where the link does. */
export function pathsThatHide(link: string): Finding[] {
  const logins = LOGIN_PATHS.flatMap(({ file, key, line }) => {
    const path = [...(existsSync(file) ? readFileSync(file, "utf8") : "").matchAll(line)].at(-1)?.[1];
    return path === undefined ? [] : { path, whose: `the ${key} of ${file}` };
  });
  return [{ path: process.env.PATH, whose: "the PATH" }, ...logins].flatMap(({ path, whose }): Finding[] => {
    const first = firstOnPath(basename(link), path);
    if (first && realpathSync(first) === realpathSync(link)) return [];
    const message = `${whose} finds ${first ?? "nothing"} in place of ${link}`;
    return [{ severity: "warning", message, mend: `put ${dirname(link)} first in it` }];
  });
}
