import { textOf } from "../../policy/bytes.ts";
import { ROOT } from "../../policy/ids.ts";
import { quoted } from "../../policy/printable.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import type { Caller } from "../caller/caller.ts";
import type { Daemon } from "../daemon.ts";
import { findUser } from "../names.ts";
import type { Actor } from "./messages.ts";

/** Whom a caller acts as in the directory: whoever last logged in to their PAG, or else themselves. */
export async function actorFor({ tokens }: Daemon, caller: Caller): Promise<Actor | Refusal> {
  if (!caller.user) return refusal(`uid ${caller.uid} has no account`);
  const token = (await tokens.of(caller)).find(({ source }) => source !== "prompt");
  if (token?.isAdministrator) return { name: textOf(token.user), principal: token.principal, isAdministrator: true };
  const user = token ? await findUser(token.user) : caller.user;
  if (!user)
    return refusal(
      `your token is for ${quoted(token?.user ?? caller.user.name)}, who has no account now; run pag logout`,
    );
  return { name: textOf(user.name), isAdministrator: user.uid === ROOT };
}
