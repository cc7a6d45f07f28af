import { callDirectory } from "../../daemon/wire/call.ts";
import type { Value } from "../cli/command.ts";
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
