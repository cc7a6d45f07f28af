import type { Rule } from "../../../../policy/op/rule.ts";
import { treeOf } from "../../../../policy/pattern/pattern.ts";
import type { Tree } from "../../../../policy/pattern/tree.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Finding } from "./finding.ts";

export function dotsInNames({ users, targets }: Rule): Finding[] {
  return [...users, ...(targets?.users ?? [])]
    .filter(({ pattern, withHost }) => pattern.literal === undefined && hasLoneDot(treeOf(pattern), withHost === true))
    .map(({ pattern, place }) => ({
      code: "dot-in-name",
      message: `the "." in ${printable(pattern.source)} matches any character, so other users may match too`,
      mend: "write \\. for a dot",
      place,
    }));
}

function hasLoneDot(tree: Tree, withHost: boolean): boolean {
  switch (tree.kind) {
    case "group":
      return hasLoneDot(tree.body, withHost);
    case "repeat":
      return tree.body.kind !== "any" && hasLoneDot(tree.body, withHost);
    case "alternatives":
      return tree.items.some((item) => hasLoneDot(item, withHost));
    case "sequence": {
      // What follows the @ is a host's name.
      const host = withHost ? tree.items.findIndex((item) => item.kind === "text" && item.text.includes("@")) : -1;
      return (host < 0 ? tree.items : tree.items.slice(0, host)).some((item) => hasLoneDot(item, withHost));
    }
    default:
      return tree.kind === "any";
  }
}
