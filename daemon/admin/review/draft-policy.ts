import { parseAccessFile } from "../../../policy/op/access/parse.ts";
import { parseConfFiles } from "../../../policy/op/conf/parse.ts";
import { combine, type Policy } from "../../../policy/op/policy.ts";

/** One file on its own, in the dialect that its name suggests. */
export function draftPolicy(path: string, content: Buffer): Policy {
  return combine([isConfName(path) ? parseConfFiles([{ path, content }]) : parseAccessFile(path, content)]);
}

export function isConfName(path: string): boolean {
  return /\.conf\b[^/]*$/.test(path) && !path.endsWith(".access");
}
