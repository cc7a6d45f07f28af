import * as v from "valibot";
import { whyBadName } from "../../../policy/groups/names.ts";
import type { NamePattern } from "../../../policy/op/rule.ts";
import { printable } from "../../../policy/text/printable.ts";
import type { PolicyEntries } from "../../wire/directory-messages.ts";
import type { Holding, ReviewOperations } from "../../wire/operations.ts";
import { SHOW_OPERATIONS } from "../groups/operations/show.ts";
import { SUBDOMAIN_OPERATIONS } from "../groups/operations/subdomain.ts";
import { groupNamed, usersNamed } from "../groups/principals.ts";
import { fullAdministrators } from "../groups/rights.ts";
import { fullNamesOnHost } from "../request/host-full-names.ts";
import { Text } from "../request/inputs.ts";
import type { Definitions } from "../request/operation.ts";
import { revisionOf } from "../store/engine.ts";
import { each } from "../store/pages.ts";
import { timeOf, timeOrNull } from "../store/time.ts";
import { type Holder, holding, holdingsIn, loadHolders } from "./holdings.ts";
import { openingsUnder } from "./openings.ts";

const reviewers = fullAdministrators("review who has what");

export const REVIEW_OPERATIONS: Definitions<keyof ReviewOperations> = {
  showperson: {
    input: v.strictObject({ user: Text }),
    may: reviewers,
    async read(context, input) {
      const [{ id = 0, name: user } = { name: input.user }] = await usersNamed(context, [input.user]);
      const [listing] = await SHOW_OPERATIONS.listugrps.read(context, { users: [user] });
      const groups = await each(listing?.groups ?? [], async (membership) => ({
        ...membership,
        path: (await SUBDOMAIN_OPERATIONS.why.read(context, { user, group: membership.name })).path,
      }));
      const holders = await loadHolders(context, id);
      const openings = await openingsUnder(context, await context.conversation.entries(null));
      const holdings = await holdingsIn(context, holders, openings, id);
      const { host, entries } = await context.conversation.entries(user);
      const holder = holders.get(id) ?? { who: user, fullName: "", active: true };
      const [{ fullName, active } = holder] = await withHostNames([holder]);
      return {
        user,
        fullName,
        active,
        host: printable(host),
        groups,
        holdings: await withHostNames(holdings.filter(({ kind }) => kind !== "member").sort(inOrder)),
        entries: entries?.map(({ audience: _, ...entry }) => entry) ?? null,
      };
    },
  },

  showentries: {
    input: v.strictObject({ group: Text }),
    may: reviewers,
    async read(context, input) {
      const { id, name } = await groupNamed(context, input.group);
      const policy = await context.conversation.entries(null);
      return { group: name, host: printable(policy.host), ...(await openingsUnder(context, policy))(id) };
    },
  },

  review: {
    input: v.strictObject({}),
    may: reviewers,
    async read(context) {
      const policy = await context.conversation.entries(null);
      const holders = await loadHolders(context);
      const stored = await holdingsIn(context, holders, await openingsUnder(context, policy));
      return {
        revision: await revisionOf(context.db),
        time: timeOf(context.now),
        host: printable(policy.host),
        holdings: await withHostNames([...stored, ...namedIn(policy, holders, context.now)].sort(inOrder)),
      };
    },
  },
};

/** The directory has the full names of its own accounts only. */
async function withHostNames<T extends Holder>(rows: readonly T[]): Promise<T[]> {
  const nameless = new Set(rows.flatMap(({ who, fullName }) => (fullName ? [] : who)));
  const onHost = await fullNamesOnHost([...nameless].filter((who) => !whyBadName("user", who)));
  return rows.map((row) => (row.fullName ? row : { ...row, fullName: onHost.get(row.who) ?? "" }));
}

/** Whom the entries name, as they write it. That covers the host's own users and groups too. */
function namedIn({ entries }: PolicyEntries, holders: ReadonlyMap<number, Holder>, now: number): Holding[] {
  const byName = new Map([...holders.values()].map((holder) => [holder.who, holder]));
  return (entries ?? []).flatMap(({ mnemonic, offers, audience }) => {
    const row = (kind: Holding["kind"], who: string, until?: number): Holding =>
      holding(byName.get(who) ?? { who, fullName: "", active: true }, kind, mnemonic, {
        until: timeOrNull(until ?? null),
        terms: kind === "op entry" ? offers.join("; ") : "",
      });
    const rows = (kind: Holding["kind"], mark: string, elements: readonly NamePattern[]): Holding[] =>
      elements
        .filter(({ until = Number.POSITIVE_INFINITY }) => until > now)
        .map(({ pattern, until }) => row(kind, mark + printable(pattern.literal ?? pattern.source), until));
    return [
      ...rows("op entry", "", audience.users),
      ...rows("op entry", "%", audience.groups),
      ...audience.netgroups.map((name) => row("op entry", `@${printable(name)}`)),
      ...rows("op ban", "", audience.bannedUsers),
      ...rows("op ban", "%", audience.bannedGroups),
    ];
  });
}

function inOrder(a: Holding, b: Holding): number {
  const key = (["who", "kind", "name"] as const).find((one) => a[one] !== b[one]);
  return key === undefined ? 0 : a[key] < b[key] ? -1 : 1;
}
