// The names and ids that the policy of any host trusts: this host's as it is now, and the others' as they reported them.
import * as v from "valibot";
import { NameSet } from "../../../policy/op/trusted/matching.ts";
import type { NameKind, TrustedNames } from "../../../policy/op/trusted/mention.ts";
import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import type { Context } from "../request/context.ts";
import { ownReportId } from "../store/report-key.ts";
import { MOST_REPORTS } from "../store/trusted-name-tables.ts";

const LONGEST_DOUBT = 300;
/** Another host chooses its patterns, and the writers of the whole site wait while they are tried. */
const SEARCH_MS = 2000;

const Report = v.object({
  mentions: v.array(
    v.tuple([
      v.picklist(["user", "group", "netgroup", "any"]),
      v.picklist(["plain", "basic", "extended"]),
      v.custom<Bytes>((text) => typeof text === "string"),
    ]),
  ),
  doubt: v.optional(v.string()),
});

/** Another host wrote it, so it may be anything. */
export function readReport(text: string): TrustedNames {
  try {
    const { mentions, doubt } = v.parse(Report, JSON.parse(text));
    return { mentions, doubt: doubt && printable(bytesOf(doubt.slice(0, LONGEST_DOUBT))) };
  } catch {
    return { mentions: [], doubt: "its report cannot be read" };
  }
}

interface Prepared {
  readonly names: NameSet;
  readonly doubt: string | undefined;
}

function prepare(text: string): Prepared {
  const { mentions, doubt } = readReport(text);
  try {
    return { names: new NameSet(mentions), doubt };
  } catch {
    return { names: new NameSet([]), doubt: "its patterns cannot be read" };
  }
}

/** By this host's text and by the others' digests, which change with what they stand for. */
let lastPrepared = new Map<string, Prepared>();

export interface Guard {
  /** Whether a policy is known to mention this name or id. */
  mentions(what: NameKind, key: string | number): boolean;
  /** Whether one has this very name, and not only a pattern that matches it. */
  spellsOut(what: NameKind, name: string): boolean;
  /** Why any other name may be trusted too, and the mend. */
  readonly doubt: string | undefined;
}

export async function guardOf({ db, conversation }: Context): Promise<Guard> {
  const own = await conversation.trustedNames();
  const here = lastPrepared.get(own) ?? prepare(own);
  const prepared = new Map([[own, here]]);
  let doubt =
    here.doubt && `this host's op policy is not fully known (${here.doubt}); root can see why with \`opd check\``;

  const others = db.selectFrom("policy_reports").where("id", "<>", ownReportId());
  const kinds = await others
    .select(({ fn }) => ["digest", fn.min("host").as("host"), fn.countAll().as("hosts")])
    .groupBy("digest")
    .execute();
  const mend = "a full administrator can see why with `grpadmin showreports`";
  for (const { digest, host } of kinds) {
    const stored = others.select("names").where("digest", "=", digest).limit(1);
    const known = lastPrepared.get(digest);
    const row = known ? undefined : await stored.executeTakeFirst();
    const there = known ?? (row && prepare(row.names));
    if (there) prepared.set(digest, there);
    else doubt ??= `the op policy of ${host} has just changed; try again`;
    if (there?.doubt) doubt ??= `the op policy of ${host} is not fully known (${there.doubt}); ${mend}`;
  }
  if (kinds.reduce((sum, { hosts }) => sum + Number(hosts), 1) >= MOST_REPORTS)
    doubt ??= `no more hosts can report their op policies; ${mend}`;

  lastPrepared = prepared;
  const sets = [...prepared.values()].map(({ names }) => names);
  return {
    mentions(what, key) {
      const deadline = performance.now() + SEARCH_MS;
      const wanted = typeof key === "number" ? key : bytesOf(key);
      return sets.some((names) => names.has(what, wanted, () => performance.now() > deadline));
    },
    spellsOut: (what, name) => sets.some((names) => names.spellsOut(what, bytesOf(name))),
    doubt,
  };
}
