import type { ListEdit } from "../../policy/gash/fields.ts";
import { qualified } from "../../policy/gash/syntax.ts";

/** What is typed is removed if the list has it, and otherwise added. It may be as short as it may be in an option. */
export function toggle(key: string, current: readonly string[], typed: readonly string[], hostsIn?: string): ListEdit {
  function spellings(item: string): string[] {
    if (hostsIn) return [item, item.replace(/^[^:]+/, (host) => qualified(host, hostsIn))];
    if (key === "includes") return [item, item.replace(/^\+?(auto\.home\.)?/, "auto.home.")];
    return [key === "aliases" ? item.toLowerCase() : item];
  }
  function isNamed(held: string, item: string): boolean {
    const handles = key === "interfaces" ? held.split(" ") : key === "homes" ? held.split("=", 1) : [];
    return [held, ...handles].some((one) => spellings(item).includes(one));
  }
  return {
    add: typed.filter((item) => !current.some((held) => isNamed(held, item))),
    remove: current.filter((held) => typed.some((item) => isNamed(held, item))),
  };
}
