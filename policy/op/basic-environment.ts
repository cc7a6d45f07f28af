import type { User } from "../identity.ts";

export const SAFE_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** Libraries make a file's path of each of these, so none may lead out of the library's own folder. */
const NAME = /^(?:\w[\w.@+-]{0,127})?$/;
const ZONE = /^:?(?:\/usr\/share\/zoneinfo\/)?(?!\/|:|.*\.\.)[\w+,./:<>-]{0,128}$/;

export function isPlainZone(value: string): boolean {
  return ZONE.test(value);
}

function isHarmless(name: string, value: string): boolean {
  if (name === "TZ") return isPlainZone(value);
  return /^(?:TERM|COLORTERM|LANG|LC_[A-Z_]+)$/.test(name) && NAME.test(value);
}

/** What most programs need: who the target is, a PATH, and how the caller's terminal, language and clock are set. */
export function basicEnvironment(target: User | undefined, callers: ReadonlyMap<string, string>): Map<string, string> {
  const variables = new Map([...callers].filter(([name, value]) => isHarmless(name, value))).set("PATH", SAFE_PATH);
  return new Map([...variables, ...accountVariables(target)]);
}

export function accountVariables(target: User | undefined): Map<string, string> {
  if (!target) return new Map();
  return new Map<string, string>()
    .set("HOME", target.home || "/")
    .set("USER", target.name)
    .set("LOGNAME", target.name)
    .set("SHELL", target.shell || "/bin/sh");
}
