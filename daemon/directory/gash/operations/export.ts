import * as v from "valibot";
import type { SiteExportOperations } from "../../../wire/operations.ts";
import { groupFiles } from "../../groups/group-files.ts";
import { maySeeAll } from "../../groups/rights.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { revisionOf } from "../../store/engine.ts";
import { authorityOf } from "../authority.ts";
import { loadFiles, loadShadow } from "../files.ts";
import { withoutOthersDetails } from "../personal.ts";

export const GASH_EXPORT_OPERATIONS: Definitions<keyof SiteExportOperations> = {
  "site.export": {
    input: v.strictObject({ shadow: v.optional(v.boolean()) }),
    async may(context, { shadow }) {
      if (shadow && !context.isFullAdministrator)
        throw new Refused("only a full administrator may export the shadow file");
      await maySeeAll(context, "r");
    },
    needsAuthority: ({ shadow }) => shadow === true,
    async read(context, { shadow }) {
      const { db, now, settings } = context;
      const authority = await authorityOf(context, undefined);
      const { scope } = settings.directory;
      const generated = await loadFiles(db, settings, (records) => withoutOthersDetails(context, authority, records));
      const { group, elsewhere } = await groupFiles(db, scope, now);
      const secret = shadow ? await loadShadow(db, settings) : {};
      const notes = [...generated.notes];
      if (authority !== "supergash")
        notes.push("other people's home phones and forwarding are left out; a full administrator's export has them");
      if (elsewhere > 0) notes.push(`this is scope ${scope}, which leaves out ${elsewhere} of the groups`);
      if (shadow && !("shadow" in secret)) notes.push("there is no shadow file, since this host may not read hashes");
      return { revision: await revisionOf(db), files: { ...generated.files, group, ...secret }, notes };
    },
  },
};
