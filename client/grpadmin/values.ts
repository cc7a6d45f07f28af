import { callDirectory } from "../../daemon/wire/call.ts";
import { SECONDS_IN } from "../../policy/groups/lengths.ts";
import { shown } from "../../policy/groups/names.ts";
import type { Value } from "../cli/command.ts";
import { UsageError } from "../cli/usage-error.ts";
import { listOf, word } from "../cli/values.ts";

export const GROUP: Value<string> = word("GROUP", (prefix) => callDirectory("complete", { what: "group", prefix }));
export const USER: Value<string> = word("USER", (prefix) => callDirectory("complete", { what: "user", prefix }));
export const GROUPS: Value<readonly string[]> = listOf(GROUP);
export const USERS: Value<readonly string[]> = listOf(USER);

export const SCOPE: Value<string> = word("SCOPE", async () => {
  const groups = await callDirectory("showgrps", {});
  return [...new Set(["global", ...groups.map(({ scope }) => scope)])];
});

export const NAME: Value<string> = word("NAME", async (prefix) => {
  if (!prefix.startsWith("%")) return callDirectory("complete", { what: "user", prefix });
  return (await callDirectory("complete", { what: "group", prefix: prefix.slice(1) })).map((name) => `%${name}`);
});
export const NAMES: Value<readonly string[]> = listOf(NAME);
export const CELL: Value<string> = word("CELL");

/** In seconds, or null for no limit. */
export const LENGTH: Value<number | null> = {
  placeholder: "LENGTH|none",
  offers: () => ["none"],
  read(text) {
    if (["none", "never"].includes(text.toLowerCase())) return null;
    const [, count, unit = ""] = /^\+?(\d+)([smhdw])$/.exec(text) ?? [];
    const seconds = Number(count) * (SECONDS_IN[unit] ?? 0);
    if (seconds > 0) return seconds;
    throw new UsageError(`${shown(text)} is not a length of time; write one such as 90m, 2h, 30d or 2w, or none`);
  },
};
