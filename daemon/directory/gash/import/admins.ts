import { MASKS } from "../../../../policy/gash/model.ts";
import type { Admin } from "../../formats/gash-readers/admins.ts";
import { loadAdmins } from "../load/people.ts";
import { type Importing, noteDifferences } from "./importing.ts";
import type { People } from "./users.ts";

const DETAILS = ["code", "uids", "gids", ...MASKS, "email"] as const;

export async function importAdmins(
  { db, report, rows }: Importing,
  admins: readonly Admin[],
  { accounts }: People,
): Promise<void> {
  const known = new Map<string, Omit<Admin, "at">>((await loadAdmins(db)).map((admin) => [admin.name, admin]));
  const codes = new Map([...known.values()].map(({ code, name }) => [code, name]));
  for (const admin of admins) {
    const { at, name, code, uids, gids, email } = admin;
    const [account, same, what] = [accounts.get(name), known.get(name), `the administrator ${name}`];
    if (same) noteDifferences(report, at, what, DETAILS, same, admin);
    else if (!account?.active) report.skip(at, what, "there is no such active account");
    else if (codes.has(code)) report.error(at, `${codes.get(code)} has the code ${code} too; change one`);
    else {
      known.set(name, admin);
      codes.set(code, name);
      rows.add("admins", {
        id: account.id,
        code,
        commands: "",
        uids,
        gids,
        group_mask: admin.groupMask,
        user_netgroup_mask: admin.userNetgroupMask,
        system_netgroup_mask: admin.systemNetgroupMask,
        alias_mask: admin.aliasMask,
        homemap_mask: admin.homemapMask,
        email,
      });
      const mend = `give them with \`gash admin modify ${name} --commands\``;
      report.skip(at, `the commands of ${name}`, `the meaning of GASH's bits is not known; ${mend}`);
    }
  }
  await rows.write();
}
