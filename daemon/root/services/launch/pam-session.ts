import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { builtFile } from "../../../system/programs.ts";
import { linesOf, placesOf } from "../auth/pam-files.ts";

const PROGRAM = builtFile("native/session");
const DEFAULT_STACK = builtFile("default-session");

/** What the launcher needs to have a PAM session held around a command. */
export interface PamSession {
  readonly program: string;
  readonly user: Bytes;
  readonly caller: Bytes;
  /** Where the stack is, if not among the host's PAM files. */
  readonly folder: string | undefined;
}

/** `user` is the target's name, if it has an account. */
export async function pamSessionFor(user: Bytes | undefined, caller: Bytes): Promise<PamSession | Refusal> {
  if (!existsSync(PROGRAM)) {
    return refusal("this entry opens a PAM session, and opd was built without PAM; tell whoever runs this host");
  }
  if (user === undefined) {
    return refusal("this entry opens a PAM session, and its uid has no account; tell whoever runs this host");
  }
  // With no session lines PAM would use those of `other`, which either refuse everyone or leave out the limits.
  return { program: PROGRAM, user, caller, folder: (await hasSessionLines("op")) ? undefined : DEFAULT_STACK };
}

async function hasSessionLines(service: string): Promise<boolean> {
  const names = new Set([service]);
  for (const name of names) {
    const text = await readPamFile(name);
    if (/^[ \t]*-?session\s/im.test(text)) return true;
    for (const [, included = ""] of text.matchAll(/^[ \t]*@include[ \t]+(\S+)/gim)) {
      // PAM is left to refuse a stack with a part missing.
      if (!pathOf(included)) return true;
      names.add(included);
    }
  }
  return false;
}

function pathOf(name: string): string | undefined {
  return placesOf(name).find(existsSync);
}

async function readPamFile(name: string): Promise<string> {
  const path = pathOf(name);
  return path ? linesOf(await readFile(path)) : "";
}
