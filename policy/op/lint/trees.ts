import { parseBasic } from "../../pattern/basic.ts";
import { parseExtended } from "../../pattern/extended.ts";
import type { Pattern } from "../../pattern/pattern.ts";
import type { Tree } from "../../pattern/tree.ts";

const ANYTHING: Tree = { kind: "repeat", body: { kind: "any" }, min: 0, max: undefined };

export function treeOf({ source, flavour }: Pattern): Tree {
  const tree = flavour === "basic" ? parseBasic(source) : parseExtended(source);
  return tree.kind === "flaw" ? ANYTHING : tree;
}
