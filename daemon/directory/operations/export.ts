import * as v from "valibot";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { hiddenFromActor } from "../acls.ts";
import type { Context } from "../context.ts";
import { groupFiles } from "../group-files.ts";
import type { Definitions } from "../operation.ts";
import { Refused } from "../refused.ts";
import { revisionOf } from "../store/engine.ts";
import { Past } from "../store/journal.ts";
import { Count, Scope } from "./inputs.ts";

export const EXPORT_OPERATIONS: Definitions<"export"> = {
  export: {
    input: v.strictObject({
      format: v.picklist(["group", "group.all"]),
      scope: v.optional(Scope),
      at: v.optional(Count),
    }),
    may: seersOfAll,
    async read({ db, now, settings }, { format, at, ...input }) {
      const latest = await revisionOf(db);
      if (at !== undefined && at > latest) throw new Refused(`there is no revision ${at}; the latest is ${latest}`);
      const past = at === undefined ? undefined : await Past.at(db, at, ["principals", "groups", "cps"]);
      const then =
        at === undefined
          ? undefined
          : await db.selectFrom("history").select("time").where("revision", "=", at).executeTakeFirst();
      if (at && !then) throw new Refused(`revision ${at} was undone by a restore`);
      const scope = input.scope ?? settings.directory.scope;
      const files = await groupFiles(db, scope, then?.time ?? now, past);
      const isPartial = input.scope === undefined && files.elsewhere > 0;
      const notes = isPartial
        ? [`this is scope ${scope}, which leaves out ${files.elsewhere} of the groups; -scope gives another`]
        : [];
      const isUsed = async (table: "groups" | "members"): Promise<boolean> =>
        (await db.selectFrom(table).select("scope").where("scope", "=", scope).limit(1).executeTakeFirst()) !==
        undefined;
      if (scope !== GLOBAL && !(await isUsed("groups")) && !(await isUsed("members"))) {
        notes.push(`nothing has the scope ${scope}, so this is the global file`);
      }
      return { revision: at ?? latest, text: files[format], notes };
    },
  },
};

/** A file with a group left out would look like one in which the group is empty. */
async function seersOfAll(context: Context): Promise<void> {
  if ((await hiddenFromActor(context, "r")).size > 0)
    throw new Refused("an access list hides part of the directory from you, so you cannot export it");
}
