import type { SiteChanged } from "../../../daemon/wire/operations.ts";
import { FIELDS, fieldsOf } from "../../../policy/gash/fields.ts";
import type { Kind } from "../../../policy/gash/model.ts";
import { type Command, command, flag, type Output, operand, option, optional } from "../../cli/command.ts";
import { printAside } from "../../cli/output.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { wholeNumber, word } from "../../cli/values.ts";
import { describeChange } from "../display.ts";
import { AS, type Fields, flagsFor, nameOf, valuesIn } from "../flags.ts";
import { fillIn } from "../form.ts";
import { isRetirable, PRESENTATION } from "../kinds.ts";
import { withLogin } from "../login.ts";
import { missingName, missingToCreate, missingToModify } from "../missing.ts";
import { readPassword } from "../passwords.ts";
import { change, type Given, listRecords } from "../records.ts";

const COMMON = { as: AS, dryRun: flag("show all that would change, and change nothing") };
const DAYS = optional(option(wholeNumber("DAYS", 0, 3650), "how long until it is removed"));
const UNCHANGED: SiteChanged = { revision: null, summary: "nothing was changed", notes: [] };

function withDifferences(result: SiteChanged): Output {
  return { result, text: () => describeChange(result), notes: result.notes };
}

export function editCommand(kind: Kind, verb: "create" | "modify"): Command {
  const fields = fieldsOf(kind, verb);
  const isNew = verb === "create";
  return command({
    name: `${kind} ${verb}`,
    summary: `${isNew ? "Create" : "Change"} ${PRESENTATION[kind].one}`,
    synopsis: `${kind === "domain" ? "" : "NAME "}[OPTION...]`,
    parameters: { name: optional(operand(isNew ? word("NAME") : nameOf(kind))), ...flagsFor(fields, verb), ...COMMON },
    async run({ name: typed, as, dryRun, ...flags }, session) {
      const given = valuesIn(fields, flags);
      const name = typed ?? (await missingName(session, kind, verb, as));
      const { ask } = session;
      const isWholeForm = ask && !isNew && Object.keys(given).length === 0;
      const [record] = isWholeForm ? await listRecords(kind, { name, as }) : [];
      const target = { kind, name, as, record };
      const missing = await (isNew ? missingToCreate : missingToModify)(session, target, given);
      async function submit(values: Given): Promise<SiteChanged> {
        const isAnswered = ([key, value]: [string, unknown]): boolean =>
          key === "reactivate" ? !!value : value !== undefined;
        if (!isNew && !Object.entries(values).some(isAnswered)) return UNCHANGED;
        const lacksPassword = kind === "user" && values.reactivate && !values.password && ask;
        const password =
          values.password === true || lacksPassword ? await readPassword(session, "new") : values.password;
        return withLogin(ask, () => change(kind, verb, { name, as, dryRun }, { ...values, password }));
      }
      if (!ask || missing.length === 0) return withDifferences(await submit(given));
      // --password only says to ask for one.
      const { password, ...others } = given;
      const asked: Fields = password
        ? [...missing, ["password", { ...FIELDS.user.password, required: true }]]
        : missing;
      return withDifferences(await fillIn({ ...target, ask, fields: asked, given: others, submit }));
    },
  });
}

export function inactivateCommand(kind: Kind): Command {
  const { one } = PRESENTATION[kind];
  const timing: Record<string, typeof DAYS> = isRetirable(kind) ? { days: DAYS } : {};
  return command({
    name: `${kind} inactivate`,
    summary: isRetirable(kind) ? `Make ${one} unusable now, and remove it later` : `Remove ${one}`,
    synopsis: "NAME [OPTION...]",
    parameters: {
      name: optional(operand(nameOf(kind))),
      ...timing,
      yes: flag("do not ask for confirmation"),
      ...COMMON,
    },
    async run({ name: typed, as, dryRun, yes, ...values }, session) {
      const name = typed ?? (await missingName(session, kind, "inactivate", as));
      if (!yes && !dryRun) {
        if (!session.ask)
          throw new UsageError("there is no terminal to confirm on; add --yes, or --dry-run to look first");
        printAside(describeChange(await change(kind, "inactivate", { name, as, dryRun: true }, values)));
        const answer = await session.ask({ prompt: "Go ahead? [no]: " });
        if (!/^y(es)?$/i.test(answer.trim())) throw new Error(UNCHANGED.summary);
      }
      return withDifferences(
        await withLogin(session.ask, () => change(kind, "inactivate", { name, as, dryRun }, values)),
      );
    },
  });
}
