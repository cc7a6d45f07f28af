import * as v from "valibot";
import { shown } from "../../../../policy/groups/names.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { TrustedNameOperations } from "../../../wire/operations.ts";
import { fullAdministrators } from "../../groups/rights.ts";
import { readReport } from "../../groups/trusted-names.ts";
import { Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { timeOf } from "../../store/time.ts";
import { delegatedNames } from "../delegated-names.ts";

const SHOWN_OF_ID = 16;

export const TRUSTED_NAME_OPERATIONS: Definitions<keyof TrustedNameOperations> = {
  showreports: {
    input: v.strictObject({}),
    may: fullAdministrators("see what the hosts' policies trust"),
    prefersAuthority: true,
    async read({ db }, _, isAuthority) {
      if (!isAuthority) throw new Refused("reports can be read only on a host that can change the directory");
      const rows = await db.selectFrom("policy_reports").selectAll().orderBy("host").orderBy("time").execute();
      return rows.map(({ id, host, time, names: text }) => {
        const { mentions, doubt = null } = readReport(text);
        const names = new Map(mentions.map(([kind, , name]) => [`${kind} ${name}`, { kind, name: printable(name) }]));
        return { id: id.slice(0, SHOWN_OF_ID), host, time: timeOf(time), names: [...names.values()], doubt };
      });
    },
  },

  delreport: {
    input: v.strictObject({ report: Text }),
    may: fullAdministrators("retire a host's report"),
    keepsOutbox: "with history",
    async change({ db, engine, notes }, { report }) {
      const all = await db.selectFrom("policy_reports").select(["id", "host"]).execute();
      const byId = all.filter(({ id }) => id.slice(0, SHOWN_OF_ID) === report);
      const [row, twin] = byId.length > 0 ? byId : all.filter(({ host }) => host === report);
      if (twin) throw new Refused(`${twin.host} has several reports; give an id from \`grpadmin showreports\``);
      const wasWriter = await engine.forgetWriter?.(db, row?.host ?? report);
      const unlisted = `took ${row?.host ?? shown(report)} off the list of hosts that accept changes`;
      if (!row && wasWriter) return { summary: unlisted };
      if (!row) throw new Refused(`there is no report ${shown(report)}; see \`grpadmin showreports\``);
      if (wasWriter) notes.push(`${unlisted}; if it still has the role opd_writer, it returns with its next report`);
      await db.deleteFrom("policy_reports").where("id", "=", row.id).execute();
      notes.push(`if ${row.host} is still running, it reports again within five minutes`);
      return { summary: `retired the report ${row.id.slice(0, SHOWN_OF_ID)} of ${row.host}` };
    },
  },

  showdelegated: {
    input: v.strictObject({}),
    may: fullAdministrators("list the names that creators and delegates hold"),
    read: ({ db }) => delegatedNames(db),
  },
};
