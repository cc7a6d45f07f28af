import * as v from "valibot";
import { membersOf, readGroupFile } from "../../../../policy/groups/group-file.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { isLdapBase, writeLdif } from "../../formats/groups/ldif.ts";
import { Cell, Count, DEFAULT_CELL, Scope, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { listed, Refused } from "../../request/refused.ts";
import { revisionOf } from "../../store/engine.ts";
import { lacksRevisions, oldestReached, Past } from "../../store/journal.ts";
import { groupFiles } from "../group-files.ts";
import { maySeeAll } from "../rights.ts";
import { askingLeftOut } from "./asking-left-out.ts";
import { exportPdb } from "./export-pdb.ts";

const DEFAULT_BASE = "dc=example,dc=org";

export const EXPORT_OPERATIONS: Definitions<"export"> = {
  export: {
    input: v.strictObject({
      format: v.picklist(["group", "group.all", "pdb", "ldif"]),
      cell: v.optional(Cell),
      base: v.optional(
        v.pipe(Text, v.check(isLdapBase, "write a DN that starts with dc=, o= or ou=, such as dc=example,dc=org")),
      ),
      scope: v.optional(Scope),
      at: v.optional(Count),
    }),
    may: (context) => maySeeAll(context, "r"),
    needsAuthority: ({ at }) => at !== undefined,
    async read(context, { format, at, cell, base, ...input }) {
      const { db, now, settings } = context;
      const latest = await revisionOf(db);
      if (cell !== undefined && format !== "pdb") throw new Refused("only export pdb takes -cell; leave it out");
      if (base !== undefined && format !== "ldif") throw new Refused("only export ldif takes -base; leave it out");
      if (format === "pdb") {
        if (at !== undefined || input.scope !== undefined)
          throw new Refused("export pdb gives what is global now; leave out -at and -scope");
        // The file has the access lists too.
        await maySeeAll(context, "l");
        const { text, notes } = await exportPdb(context, cell ?? DEFAULT_CELL);
        return { revision: latest, text, notes: [...notes, ...(await askingLeftOut(db))] };
      }
      if (at !== undefined && at > latest) throw new Refused(`there is no revision ${at}; the latest is ${latest}`);
      if (at !== undefined && (await lacksRevisions(db, at)))
        throw new Refused(
          `the journal no longer reaches back to revision ${at}, since journal_revisions bounds it; the oldest that you can give is ${await oldestReached(db)}`,
        );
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
      if (at === undefined) notes.push(...(await askingLeftOut(db)));
      const text = format === "ldif" ? ldifOf(files["group.all"], base ?? DEFAULT_BASE, notes) : files[format];
      return { revision: at ?? latest, text, notes };
    },
  },
};

function ldifOf(groupFile: string, base: string, notes: string[]): string {
  const { lines } = readGroupFile("group.all", Buffer.from(groupFile));
  const { text, leftOut, alike } = writeLdif(
    base,
    lines.map((line) => ({ ...line, members: membersOf(line) })),
  );
  if (leftOut.length > 0)
    notes.push(`LDAP's memberUid holds only ASCII, so these users are left out: ${listed(leftOut)}`);
  if (alike.length > 0) notes.push(`LDAP ignores case, so these groups have their gids in their DNs: ${listed(alike)}`);
  return text;
}
