/** What has this scope appears on every host. */
export const GLOBAL = "global";

/** Where something that needs both scopes appears; undefined for nowhere. */
export function narrower(a: string, b: string): string | undefined {
  if (a === GLOBAL) return b;
  return b === GLOBAL || a === b ? a : undefined;
}

export function appearsIn(scope: string, hostScope: string): boolean {
  return scope === GLOBAL || scope === hostScope;
}
