import { parseAccessFile } from "../../../policy/op/access/parse.ts";
import { parseConfFiles } from "../../../policy/op/conf/parse.ts";
import { combine, type Policy } from "../../../policy/op/policy.ts";

/** One file on its own, in the dialect that its name suggests. */
export function draftPolicy(path: string, content: Buffer): Policy {
  return combine([/\.conf\b[^/]*$/.test(path) ? parseConfFiles([{ path, content }]) : parseAccessFile(path, content)]);
}
