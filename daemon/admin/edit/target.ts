// The installed file that `opd edit` replaces.
import {
  chownSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { describeProblem } from "../../../policy/text/problem.ts";
import { replaceFile } from "../../system/files/replace.ts";
import { examine } from "../../system/files/trust.ts";

const POLICY_PATH = /^\/etc\/(op\.access|op\.conf|op\.access\.d\/[^./][^/]*\.access|op\.d\/[^./][^/]*\.conf)$/;

export function policyPath(file: string | undefined): string {
  if (file === undefined) {
    return existsSync("/etc/op.conf") && !existsSync("/etc/op.access") ? "/etc/op.conf" : "/etc/op.access";
  }
  if (POLICY_PATH.test(resolve(file))) return resolve(file);
  throw new Error(
    `${file} is not part of the policy; give /etc/op.access, /etc/op.access.d/NAME.access, /etc/op.conf or /etc/op.d/NAME.conf`,
  );
}

/** Empty if it does not exist. Text that others could have written is not taken as a start. */
export function readInstalled(path: string): Buffer {
  const found = examine(path);
  if (found.kind === "untrusted") throw new Error(describeProblem(found.problem));
  if (found.kind === "missing") return Buffer.alloc(0);
  if (!found.stats.isFile()) throw new Error(`${path} is not a regular file; move it away`);
  return readFileSync(found.realPath);
}

export function install(path: string, content: Buffer): void {
  // A link may lead to a file that does not exist yet. `readInstalled` has ruled out a loop.
  let real = path;
  while (lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) {
    real = resolve(realpathSync(dirname(real)), readlinkSync(real));
  }
  const old = statSync(real, { throwIfNoEntry: false });
  mkdirSync(dirname(real), { recursive: true, mode: 0o755 });
  replaceFile(real, content, old ? old.mode & 0o777 : 0o600);
  if (old && old.gid !== statSync(real).gid) chownSync(real, 0, old.gid);
}
