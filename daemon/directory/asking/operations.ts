import * as v from "valibot";
import { hiddenFromActor } from "../groups/acls.ts";
import { groupNamed } from "../groups/principals.ts";
import { concernsActor } from "../groups/request-privacy.ts";
import { anyone, holders } from "../groups/rights.ts";
import { Count, Text, Time } from "../request/inputs.ts";
import type { Definitions } from "../request/operation.ts";
import { timeOf, timeOrNull } from "../store/time.ts";
import { ask, wishOf, withdraw } from "./ask.ts";
import { approve, decline } from "./decide.ts";
import { GivenReason, Reason } from "./record.ts";
import { relayRequest, relayWithdrawal } from "./relay.ts";
import { maySeeGroup } from "./standing.ts";

const Decision = { group: Text, who: Text, id: v.optional(Count) };

export const ASKING_OPERATIONS: Definitions<"request" | "withdraw" | "requests" | "approve" | "decline"> = {
  request: {
    input: v.strictObject({ group: Text, reason: GivenReason, until: v.nullish(Time) }),
    may: maySeeGroup,
    change: async (context, input) => ask(context, await wishOf(context, input)),
    relay: relayRequest,
  },

  withdraw: {
    input: v.strictObject({ group: Text }),
    may: anyone,
    change: (context, { group }) => withdraw(context, group, null),
    relay: relayWithdrawal,
  },

  requests: {
    input: v.strictObject({ group: v.optional(Text) }),
    may: anyone,
    async read(context, input) {
      const { db, now, actorId } = context;
      const only = input.group === undefined ? undefined : await groupNamed(context, input.group);
      const rows = await db
        .selectFrom("requests")
        .innerJoin("principals as g", "g.id", "group_id")
        .innerJoin("principals as u", "u.id", "user_id")
        .selectAll("requests")
        .select(["g.name as group", "u.name as user"])
        .where("lapses", ">", now)
        .where(await concernsActor(context, "requests"))
        .$if(only !== undefined, (query) => query.where("group_id", "=", only?.id ?? 0))
        .orderBy("requests.id")
        .execute();
      const hidden = await hiddenFromActor(context, "l");
      return rows
        .filter(({ group_id, user_id }) => user_id !== actorId || !hidden.has(group_id))
        .map(({ id, group, user, reason, asked, until, lapses, host, user_id }) => ({
          id,
          group,
          user,
          reason,
          asked: timeOf(asked),
          until: timeOrNull(until),
          lapses: timeOf(lapses),
          host,
          isMine: user_id === actorId,
          mayDecide: user_id !== actorId,
        }));
    },
  },

  approve: {
    input: v.strictObject({ ...Decision, until: v.nullish(Time) }),
    may: holders("i", "approve a request"),
    change: approve,
  },

  decline: {
    input: v.strictObject({ ...Decision, reason: v.optional(Reason) }),
    may: holders("i", "decline a request"),
    change: decline,
  },
};
