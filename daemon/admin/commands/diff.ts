import type { Policy } from "../../policy/op/policy.ts";
import { draftPolicy } from "../op/policy-files.ts";
import { accessDiff, accessDiffText } from "../tools/access-diff.ts";
import { nameSources } from "../tools/name-sources.ts";
import { readInput } from "../tools/read-input.ts";
import { type JsonOption, printJson } from "./output.ts";

export async function diffCommand(old: string, next: string, { json }: JsonOption): Promise<void> {
  const diff = await accessDiff(await nameSources(), readPolicy(old), readPolicy(next));
  if (json) printJson(diff);
  else console.log(accessDiffText(diff));
}

function readPolicy(path: string): Policy {
  return draftPolicy(path, readInput(path, "/dev/null is an empty policy"));
}
