import { ROOT } from "../../../../policy/ids.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { census } from "../../services/pags/census.ts";
import type { Pags } from "../../services/pags/pags.ts";
import { ANY_PAG, type HeldToken } from "../../services/pags/tokens.ts";

export async function showPags(pags: Pags, caller: Caller, asJson: boolean): Promise<string> {
  const visible = (await census(pags)).filter(({ uid }) => caller.uid === ROOT || uid === caller.uid);
  const processes = visible
    .map((one) => ({ ...one, name: printable(one.name) }))
    .sort((a, b) => a.pag - b.pag || a.pid - b.pid);
  if (!asJson)
    return columns(
      ["PAG", "PID", "UID", "COMMAND"],
      processes.map(({ pag, pid, uid, name }) => [pag, pid, uid, name]),
      "No PAG is in use.",
    );
  return json(
    [...groupBy(processes, ({ pag }) => pag)].map(([pag, own]) => ({
      pag,
      processes: own.map(({ pid, uid, name }) => ({ pid, uid, name })),
    })),
  );
}

export function showTokens(tokens: readonly HeldToken[], asJson: boolean): string {
  const shown = tokens.map(({ pag, uid, user, source, principal = null, isAdministrator = false, secondsLeft }) => ({
    pag: pag === ANY_PAG ? null : pag,
    uid,
    user: printable(user),
    source,
    principal,
    administrator: isAdministrator,
    secondsLeft,
  }));
  if (asJson) return json(shown);
  const rows = shown.map(({ pag, uid, user, source, principal, administrator, secondsLeft }) => [
    pag ?? "any (unsafe)",
    uid,
    `${user}${administrator ? " (full administrator)" : ""}`,
    principal ?? source,
    secondsLeft < 120 ? `${secondsLeft} s` : `${Math.floor(secondsLeft / 60)} min`,
  ]);
  return columns(["PAG", "UID", "USER", "FROM", "LEFT"], rows, "No tokens.");
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function columns(headings: readonly string[], rows: readonly (readonly (string | number)[])[], none: string): string {
  if (rows.length === 0) return `${none}\n`;
  const all = [headings, ...rows].map((row) => row.map(String));
  const widths = headings.map((_, column) => all.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return all
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}
