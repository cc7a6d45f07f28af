import * as v from "valibot";
import type { UpkeepOperations } from "../../../wire/operations.ts";
import { anyone, fullAdministrators } from "../../groups/rights.ts";
import { Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { alert } from "../upkeep/alerts.ts";
import { checkStore } from "../upkeep/check.ts";
import { nightly } from "../upkeep/nightly.ts";
import { discard, retryAll, waiting } from "../upkeep/outbox.ts";
import { editableRemovals } from "../upkeep/removals.ts";

const Event = v.pipe(Text, v.regex(/^[a-z]{1,32}\.[a-z]{1,32}$/, "write an event code such as password.failed"));

export const UPKEEP_OPERATIONS: Definitions<keyof UpkeepOperations> = {
  "site.pending": {
    input: v.strictObject({ as: v.optional(Text) }),
    may: anyone,
    prefersAuthority: true,
    read: async (context, { as }, isAuthority) => ({
      removals: await editableRemovals(context, as),
      outbox: isAuthority && context.isFullAdministrator && as === undefined ? await waiting(context.db) : null,
    }),
  },

  "site.nightly": {
    input: v.strictObject({ dryRun: v.optional(v.boolean()) }),
    may: fullAdministrators("run the nightly work"),
    keepsOutbox: "without history",
    change: (context, { dryRun }) => nightly(context, dryRun),
  },

  "site.check": {
    input: v.strictObject({}),
    may: fullAdministrators("check the records"),
    prefersAuthority: true,
    read: ({ db, now }, _, isAuthority = false) => checkStore(db, now, isAuthority),
  },

  "site.alert": {
    input: v.strictObject({ event: Event, text: Text }),
    may: fullAdministrators("send an alert"),
    keepsOutbox: "without history",
    change: async (context, { event, text }) => ({
      summary: (await alert(context, event, text)) ? `${event} will be mailed` : `${event} is routed to nobody`,
    }),
  },

  "site.retry": {
    input: v.strictObject({}),
    may: fullAdministrators("retry the outbox"),
    keepsOutbox: "without history",
    async change({ db, now }) {
      await retryAll(db, now);
      return { summary: "everything in the outbox is being tried again" };
    },
  },

  "site.discard": {
    input: v.strictObject({ id: Text }),
    may: fullAdministrators("discard from the outbox"),
    keepsOutbox: "with history",
    change: async ({ db, now }, { id }) => ({ summary: `discarded from the outbox: ${await discard(db, id, now)}` }),
  },
};
