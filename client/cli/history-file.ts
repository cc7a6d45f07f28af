import { appendFileSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

export const HISTORY_SIZE = 1000;

export interface History {
  readonly newestFirst: string[];
  add(line: string): void;
}

/** The lines typed at earlier prompts. Nobody is troubled if they cannot be kept. */
export function openHistory(program: string): History {
  const path = quietly(() => pathFor(program));
  if (path === undefined) return { newestFirst: [], add() {} };
  const all = quietly(() => readFileSync(path, "utf8").split("\n").filter(Boolean)) ?? [];
  const kept = all.slice(-HISTORY_SIZE);
  if (all.length > 2 * HISTORY_SIZE) quietly(() => writeFileSync(path, `${kept.join("\n")}\n`));
  let last = kept.at(-1);
  return {
    newestFirst: kept.reverse(),
    add(line) {
      if (line === last) return;
      last = line;
      quietly(() => {
        mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
        appendFileSync(path, `${line}\n`, { mode: 0o600 });
      });
    },
  };
}

function pathFor(program: string): string | undefined {
  // After su, HOME may still be someone else's, and root must not write there.
  if (statSync(homedir()).uid !== process.getuid?.()) return undefined;
  return join(homedir(), ".local/state/opd", `${program}_history`);
}

function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
