import type { Policy } from "../../../policy/op/policy.ts";
import { type JsonOption, printJson } from "../output.ts";
import { nameSources } from "../people/name-sources.ts";
import { readInput } from "../read-input.ts";
import { accessDiff, accessDiffText } from "../review/access-diff.ts";
import { draftPolicy } from "../review/draft-policy.ts";

export async function diffCommand(old: string, next: string, { json }: JsonOption): Promise<void> {
  const diff = await accessDiff(await nameSources(), readPolicy(old), readPolicy(next));
  if (json) printJson(diff);
  else console.log(accessDiffText(diff));
}

function readPolicy(path: string): Policy {
  return draftPolicy(path, readInput(path, "/dev/null is an empty policy"));
}
