import { readFileSync } from "node:fs";
import type { Policy } from "../../policy/op/policy.ts";
import { codeOf, messageOf } from "../errors.ts";
import { draftPolicy } from "../op/policy-files.ts";
import { accessDiff, accessDiffText } from "../tools/access-diff.ts";
import { thisSite } from "../tools/population.ts";
import { type JsonOption, printJson } from "./output.ts";

export async function diffCommand(old: string, next: string, { json }: JsonOption): Promise<void> {
  const diff = await accessDiff(await thisSite(), readPolicy(old), readPolicy(next));
  if (json) printJson(diff);
  else console.log(accessDiffText(diff));
}

function readPolicy(path: string): Policy {
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch (error) {
    const why = codeOf(error) === "ENOENT" ? "there is no such file; /dev/null is an empty policy" : messageOf(error);
    throw new Error(`cannot read ${path}: ${why}`);
  }
  return draftPolicy(path, content);
}
