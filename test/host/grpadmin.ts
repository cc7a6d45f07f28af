import { expect } from "vitest";
import { asRoot } from "./directory.ts";
import { refused, succeeds } from "./outcomes.ts";

const argvOf = (line: string | string[]) => ["grpadmin", ...(typeof line === "string" ? line.split(" ") : line)];

/** Runs one command that must succeed, and gives its standard output. */
export const grpadmin = (user: string, line: string | string[]) => succeeds(user, argvOf(line));

/** Runs several in one process. */
export const grpadminScript = (user: string, ...lines: string[]) =>
  succeeds(user, ["grpadmin"], { input: `${lines.join("\n")}\n` });

async function everything() {
  const groups = await asRoot("showgrps", {});
  const names = { groups: groups.map(({ name }) => name) };
  const asked = [asRoot("showmembers", names), asRoot("showowners", names), asRoot("history", { limit: 1 })];
  return [groups, ...(await Promise.all(asked))];
}

/** Runs a command that must be refused and must leave the directory as it was, and gives the explanation. */
export async function grpadminRefuses(user: string, line: string | string[]): Promise<string> {
  const before = await everything();
  const reason = await refused(user, argvOf(line));
  expect(await everything(), "a refusal changes nothing").toEqual(before);
  return reason;
}
