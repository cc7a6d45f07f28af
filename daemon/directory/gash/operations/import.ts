import * as v from "valibot";
import type { SiteImportOperations } from "../../../wire/operations.ts";
import { fullAdministrators } from "../../groups/rights.ts";
import { Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Files, totalSize, uploadedFiles } from "../../request/uploads.ts";
import { importRecords } from "../import/records.ts";
import { announce } from "../notices.ts";

const COUNTED = [
  ["accounts", "user", "users"],
  ["groups", "group", "groups"],
  ["members", "membership", "memberships"],
  ["netgroups", "netgroup", "netgroups"],
  ["netgroup_users", "user in a netgroup", "users in netgroups"],
  ["netgroup_systems", "system in a netgroup", "systems in netgroups"],
  ["netgroup_netgroups", "nested netgroup", "nested netgroups"],
  ["systems", "system", "systems"],
  ["mail_names", "mail name", "mail names"],
  ["alias_targets", "mail target", "mail targets"],
  ["volumes", "volume", "volumes"],
  ["homemaps", "home map", "home maps"],
  ["homes", "home", "homes"],
  ["admins", "delegate", "delegates"],
  ["rooms", "room", "rooms"],
  ["networks", "network", "networks"],
  ["system_types", "type", "types"],
] as const;

export const GASH_IMPORT_OPERATIONS: Definitions<keyof SiteImportOperations> = {
  "site.import": {
    input: v.strictObject({
      files: v.pipe(
        Files,
        v.check((files) => new Set(files.map(({ name }) => name)).size === files.length, "name each file once"),
      ),
      domain: Text,
      dryRun: v.optional(v.boolean()),
    }),
    may: fullAdministrators("import records"),
    uploadSize: totalSize,
    async change(context, { domain, dryRun, ...input }) {
      const counts = await importRecords(context, uploadedFiles(context, input), domain);
      const tally = COUNTED.map(([table, one, many]) => ({ table, one, many, count: counts.get(table) ?? 0 }));
      const parts = tally.flatMap(({ one, many, count }) => (count > 0 ? `${count} ${count === 1 ? one : many}` : []));
      const summary = `${dryRun ? "would import" : "imported"} ${parts.join(", ") || "nothing new"}`;
      if (parts.length > 0)
        await announce(context, "site.import", "imported files", `${context.actor.name} ${summary}.\n`);
      // Scripts know the delegates by their released name.
      const added = tally.map(({ table, many, count }) => [table === "admins" ? "administrators" : many, count]);
      return { summary, added: Object.fromEntries(added) };
    },
  },
};
