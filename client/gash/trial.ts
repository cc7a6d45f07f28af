// A half-filled form is checked by a dry run, so by the directory's own rules, and shows no more than the change would.
import { OpdError } from "../../daemon/wire/call.ts";
import type { Field } from "../../policy/gash/fields.ts";
import { labelOf } from "../../policy/gash/spelling.ts";
import { hyphenated } from "../cli/command.ts";
import { fittingChoices } from "./choices.ts";
import type { Fields } from "./flags.ts";
import { lacksLogin } from "./login.ts";
import { change, type Given, listRecords, type Target } from "./records.ts";

export interface Objection {
  readonly reason: string;
  /** It is about a field that is still to be asked for, so it says nothing of the answers. */
  readonly isEarly: boolean;
}

/** Values for needed fields that have no choices. */
const STAND_INS: Readonly<Given> = {
  fullName: "Stand-In",
  password: "stand-in-password",
  targets: ["stand-in@example.org"],
  code: "zz9",
  commands: [],
  first: 1,
  last: 1,
};

async function standIn(target: Target, answers: Given, key: string, field: Field): Promise<Given[string]> {
  if (key in STAND_INS) return STAND_INS[key];
  const [first] =
    key === "locations"
      ? (await listRecords("system", { as: target.as })).map(({ name }) => [`${name}:/stand-in`])
      : await fittingChoices(target, answers, key, field);
  if (first !== undefined) return first;
  const what = key === "locations" ? "system" : labelOf(key);
  throw new Error(`there is no ${what} that you can give this ${target.kind}; first see \`gash ${what} create\``);
}

/** Why the directory refused. Any other failure is thrown on. */
export function reasonIn(error: unknown): string {
  if (error instanceof OpdError && ["refused", "usage"].includes(error.code) && !lacksLogin(error))
    return error.message;
  throw error;
}

/** The field that a refusal asks for, as in "give --user". */
export function fieldNamedIn(reason: string, fields: Fields): string | undefined {
  const words = reason.split(/[^\w-]+/);
  return fields.find(
    ([key]) => words.includes(`--${hyphenated(key)}`) || (key.endsWith("Mask") && reason.includes(` ${labelOf(key)}`)),
  )?.[0];
}

/** `coming` are the fields not yet asked for. Those of them that are required get a stand-in. */
export async function objectionTo(target: Target, answers: Given, coming: Fields): Promise<Objection | undefined> {
  const { kind, name, as, record } = target;
  const standIns: Given = {};
  for (const [key, field] of coming) if (field.required) standIns[key] = await standIn(target, answers, key, field);
  // A mask's default may be more than the giver holds, and that refusal would hide the others.
  for (const [key] of coming) if (!record && key.endsWith("Mask")) standIns[key] = "";
  const values = { ...answers, ...standIns };
  const reason = await change(kind, record ? "modify" : "create", { name, as, dryRun: true }, values).then(
    () => undefined,
    reasonIn,
  );
  if (reason === undefined) return undefined;
  const wordsIn = (text: string): string[] => text.split(/[\s:;,"]+/).filter(Boolean);
  const said = wordsIn(reason);
  const blamesStandIn = Object.values(standIns)
    .flat()
    .some((value) => typeof value === "string" && said.includes(wordsIn(value)[0] ?? ""));
  return { reason, isEarly: blamesStandIn || fieldNamedIn(reason, coming) !== undefined };
}
