import type { Setting } from "../read/syntax.ts";
import { globsMeet } from "./glob.ts";

const CHECKED = ["COLORTERM", "LANG", "LANGUAGE", "LC_*", "LINGUAS", "TERM", "TZ"];
/** What `environment=sudo` takes from the caller, and a setting that makes the caller's count for nothing. */
const NEUTRAL = {
  LANG: "LANG=C",
  "LC_*": "LC_ALL=C",
  TERM: "TERM=unknown",
  COLORTERM: "COLORTERM=",
  TZ: "TZ=:/etc/localtime",
};
/** sudo or opd sets these itself, and sudo passes on no shell function. */
const NEVER_KEPT = [
  "PATH",
  "SUDO_USER",
  "SUDO_UID",
  "SUDO_GID",
  "SUDO_COMMAND",
  "OP_USER",
  "OP_UID",
  "OP_GID",
  "BASH_FUNC_*",
];

export interface Variables {
  /** Names, and prefixes with a `*`. */
  readonly kept: readonly string[];
  /** Each as NAME=value. */
  readonly fixed: readonly string[];
  /** What sudo passed on because the file says so, and opd will not. */
  readonly lost: readonly string[];
}

export function variablesOf(settings: readonly Setting[]): Variables {
  const lastOf = (wanted: string): string | boolean | undefined =>
    settings.findLast(({ name }) => name === wanted)?.value;
  const checked = listOf(settings, "env_check", CHECKED);
  const named = listOf(settings, "env_keep", []);
  if (lastOf("env_reset") === false) {
    const deleted = listOf(settings, "env_delete", []);
    const fixed = neutral((name) => deleted.some((other) => globsMeet(name, other)));
    return { kept: [], fixed, lost: ["the whole environment"] };
  }
  // env_check wins over env_keep, and an entry cannot check a value.
  const barred = [...checked, ...NEVER_KEPT, ...(lastOf("always_set_home") ? ["HOME"] : [])];
  const kept = named.filter(
    (name) => /^[A-Za-z_]\w*\*?$/.test(name) && !barred.some((other) => globsMeet(name, other.replace(/=.*/, ""))),
  );
  const passed = new Set(kept);
  const added = [...named, ...checked.filter((name) => !CHECKED.includes(name))];
  return {
    kept,
    fixed: neutral((name) => !checked.includes(name) && !passed.has(name)),
    lost: added.filter((name) => !passed.has(name) && !Object.hasOwn(NEUTRAL, name) && !/^LC_[A-Z_]+$/.test(name)),
  };
}

function neutral(isBarred: (name: string) => boolean): string[] {
  return Object.entries(NEUTRAL).flatMap(([name, setting]) => (isBarred(name) ? setting : []));
}

function listOf(settings: readonly Setting[], wanted: string, initial: readonly string[]): readonly string[] {
  const list = new Set(initial);
  for (const { operator, value } of settings.filter(({ name }) => name === wanted)) {
    const words = typeof value === "string" ? value.split(/[ \t]+/).filter(Boolean) : [];
    if (operator === "=") list.clear();
    for (const word of words) {
      if (operator === "-=") list.delete(word);
      else list.add(word);
    }
  }
  return [...list];
}
