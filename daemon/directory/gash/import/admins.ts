import { MASKS } from "../../../../policy/gash/model.ts";
import type { Admin } from "../../formats/gash-readers/admins.ts";
import { loadDelegates } from "../load/people.ts";
import { type Importing, noteDifferences } from "./importing.ts";
import type { People } from "./users.ts";

const DETAILS = ["code", "uids", "gids", ...MASKS, "email"] as const;

export async function importDelegates(
  { db, report, rows }: Importing,
  delegates: readonly Admin[],
  { accounts }: People,
): Promise<void> {
  const known = new Map<string, Omit<Admin, "at">>(
    (await loadDelegates(db)).map((delegate) => [delegate.name, delegate]),
  );
  const codes = new Map([...known.values()].map(({ code, name }) => [code, name]));
  for (const delegate of delegates) {
    const { at, name, code, uids, gids, email } = delegate;
    const [account, same, what] = [accounts.get(name), known.get(name), `the delegate ${name}`];
    if (same) noteDifferences(report, at, what, DETAILS, same, delegate);
    else if (!account?.active) report.skip(at, what, "there is no such active account");
    else if (codes.has(code)) report.error(at, `${codes.get(code)} has the code ${code} too; change one`);
    else {
      known.set(name, delegate);
      codes.set(code, name);
      rows.add("admins", {
        id: account.id,
        code,
        commands: "",
        uids,
        gids,
        group_mask: delegate.groupMask,
        user_netgroup_mask: delegate.userNetgroupMask,
        system_netgroup_mask: delegate.systemNetgroupMask,
        alias_mask: delegate.aliasMask,
        homemap_mask: delegate.homemapMask,
        email,
      });
      const mend = `give them with \`gash admin modify ${name} --commands\``;
      report.skip(at, `the commands of ${name}`, `the meaning of GASH's bits is not known; ${mend}`);
    }
  }
  await rows.write();
}
