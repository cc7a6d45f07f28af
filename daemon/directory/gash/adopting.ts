// A new account can take a name that the directory knows from elsewhere. Unless this host has that user, it may be
// someone else, who must not be able to let themselves in or to read why their forerunner asked.
import { takeAskingFrom } from "../groups/forgetting.ts";
import type { Principal } from "../groups/principals.ts";
import { refresh } from "../groups/refresh.ts";
import type { ChangeContext } from "../request/context.ts";
import { manyOnHost } from "../request/host-names.ts";

/** Gives, by name, the words that end a sentence about what the account has got. */
export async function withholdAsking(
  context: ChangeContext,
  known: readonly Principal[],
): Promise<Map<string, string>> {
  const { db } = context;
  const hosts = await manyOnHost(
    "user",
    known.map(({ name }) => name),
  );
  const exceptions = new Map<string, string>();
  for (const { id, name } of known.filter((_, index) => !hosts[index])) {
    const taken = await takeAskingFrom(db, id);
    if (taken.length === 0) continue;
    // This ends any membership that the eligibility gave.
    await refresh(context, [id]);
    exceptions.set(name, `, but not its ${taken.join(" or ")}`);
  }
  return exceptions;
}
