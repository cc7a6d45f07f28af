import type { AliasRecord } from "../../../../policy/gash/model.ts";
import { matchesMask } from "../../../../policy/gash/privileges.ts";
import { Refused } from "../../request/refused.ts";
import { checked, type Editing, find, type Rules } from "../editing.ts";
import { addAlias, editAlias, renameAlias } from "../mail.ts";
import { forgetAlias } from "../mail-references.ts";
import { refuseTakeover } from "../takeover.ts";

export const ALIAS: Rules<"alias"> = {
  mayEdit: (delegate, { name, type, code }) =>
    type === "user" ? delegate.users.has(name) : code !== null && matchesMask(code, delegate.aliasMask),

  async create(edit, name, { type = "list", ...values }) {
    const { delegate } = edit;
    if (type !== "list" && type !== "external") throw new Refused("an alias's type is list or external");
    if (delegate && !matchesMask(delegate.code, delegate.aliasMask))
      throw new Refused(`your alias mask does not match your code ${delegate.code}; ask a full administrator`);
    await editAlias(
      edit,
      await addAlias(edit, { name: checked("alias name", name), type, code: delegate?.code }),
      values,
    );
    await requireTargets(edit, name);
  },

  async modify(edit, alias, { rename = alias.name, ...values }) {
    if (alias.type === "netgroup" || (alias.type === "user" && rename !== alias.name)) throw keptByGash(alias);
    if (alias.type === "user") await refuseTakeover(edit, await find(edit.db, "user", alias.name));
    if (alias.type === "user") edit.concerned.add(alias.name);
    await editAlias(edit, rename === alias.name ? alias : await renameAlias(edit, alias, rename, "drop"), values);
    if (alias.type !== "user" && values.targets) await requireTargets(edit, rename);
  },

  async inactivate(edit, alias) {
    if (alias.type === "netgroup" || alias.type === "user") throw keptByGash(alias);
    await forgetAlias(edit, alias);
    await edit.db.deleteFrom("aliases").where("id", "=", alias.id).execute();
  },
};

function keptByGash({ name, type }: AliasRecord): Refused {
  return new Refused(
    `this alias follows the ${type} ${name}${type === "netgroup" ? "-u" : ""}; change that with \`gash ${type}\``,
  );
}

async function requireTargets({ db }: Editing, name: string): Promise<void> {
  if ((await find(db, "alias", name)).targets.length === 0) throw new Refused(`${name} needs at least one target`);
}
