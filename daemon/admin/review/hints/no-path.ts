import { basename } from "node:path";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Finding } from "../lint/finding.ts";

const MOST_NAMED = 5;
/** The system's own programs that start no other and need no variable. */
const SELF_SUFFICIENT = new Set(
  `cat chgrp chmod chown cp date dd df dmesg du echo false grep head hostname id install kill ln ls mkdir mv printenv
   printf pwd rm rmdir sleep stat sync tail tee touch true uname uptime wc whoami`.split(/\s+/),
);

/** Once for each file, since one word in DEFAULT mends all its entries. */
export function noPathHints(rules: Iterable<Rule>): Finding[] {
  const byFile = new Map<string, [Rule, ...Rule[]]>();
  for (const rule of rules) {
    if (!lacksPath(rule) || rule.silenced.includes("no-path")) continue;
    const known = byFile.get(rule.place.file);
    if (known) known.push(rule);
    else byFile.set(rule.place.file, [rule]);
  }
  return [...byFile.values()].map((all) => {
    const named = all.slice(0, MOST_NAMED).map(({ mnemonic }) => excerpt(mnemonic));
    const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : "";
    return {
      code: "no-path",
      place: all[0].place,
      message: `${named.join(", ")}${more} ${all.length > 1 ? "run" : "runs"} with no PATH, which many programs need`,
      mend: `add environment=basic to ${all.length > 1 ? "each entry" : "the entry"}, or to DEFAULT`,
    };
  });
}

function lacksPath({ baseEnvironment, environment, command: [program] }: Rule): boolean {
  if (baseEnvironment !== "empty" || environment.has("PATH" as Bytes) || program?.kind === "edit") return false;
  const [piece, ...others] = program?.kind === "pieces" ? program.pieces : [];
  const path = piece?.kind === "text" && others.length === 0 ? piece.text : "";
  return !(/^(?:\/usr)?\/s?bin\/\w+$/.test(path) && SELF_SUFFICIENT.has(basename(path)));
}
