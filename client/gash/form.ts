// Asks a person for fields, one by one. Each answer is checked as it is given, and a bad one costs no other.
import type { SiteChanged } from "../../daemon/wire/operations.ts";
import { fieldsOf } from "../../policy/gash/fields.ts";
import { labelOf } from "../../policy/gash/spelling.ts";
import { type Ask, hyphenated } from "../cli/command.ts";
import { printAside } from "../cli/output.ts";
import type { Fields } from "./flags.ts";
import { withLogin } from "./login.ts";
import { askField, FINISHED, printInstructions } from "./question.ts";
import type { Given, Target } from "./records.ts";
import { fieldNamedIn, objectionTo, reasonIn } from "./trial.ts";

export interface Form extends Target {
  readonly ask: Ask;
  /** Those that are `required` must be answered. */
  readonly fields: Fields;
  /** From the command's options. */
  readonly given: Given;
  submit(values: Given): Promise<SiteChanged>;
}

type Entry = Fields[number];

export async function fillIn(form: Form): Promise<SiteChanged> {
  const { ask, given } = form;
  const answers = { ...given };
  let coming = [...form.fields];
  const check = () => withLogin(ask, () => objectionTo(form, answers, coming));
  let objection = await check();
  if (objection && !objection.isEarly) throw new Error(objection.reason);
  printInstructions(form, coming);

  for (;;) {
    const entry = coming.shift();
    if (!entry) {
      const outcome = await form.submit(answers).catch(reasonIn);
      if (typeof outcome !== "string") return outcome;
      printAside(`${outcome}\n`);
      coming.push(await askWhichField(form, fieldNamedIn(outcome, allFields(form))));
      objection = { reason: outcome, isEarly: true };
      continue;
    }
    const [key, field] = entry;
    const value = await askField(form, answers, key, field);
    if (value === FINISHED) coming = coming.filter(([, { required }]) => required);
    if (value === FINISHED || value === undefined) continue;
    const [earlier, wasInDoubt] = [answers[key], objection !== undefined];
    answers[key] = value;
    if (key === "reactivate" && value)
      coming = coming.map(([other, one]) => [other, other === "password" ? { ...one, required: true } : one]);
    const found = await check();
    if (!found || found.isEarly) {
      objection = found;
      continue;
    }
    printAside(`${found.reason}\n`);
    const likely = fieldNamedIn(found.reason, allFields(form)) ?? key;
    // An objection that was put off may have hidden a fault in an earlier answer.
    const faulty = wasInDoubt || likely !== key ? await askWhichField(form, likely) : entry;
    if (faulty[0] === key) answers[key] = earlier;
    else delete answers[faulty[0]];
    coming = [faulty, ...coming.filter(([other]) => other !== faulty[0])];
  }
}

/** Also those that the form did not ask for. */
function allFields({ kind, record, fields }: Form): Fields {
  return fieldsOf(kind, record ? "modify" : "create").map(
    ([key, field]) => fields.find(([asked]) => asked === key) ?? [key, { ...field, required: undefined }],
  );
}

async function askWhichField(form: Form, likely: string | undefined): Promise<Entry> {
  const fields = allFields(form);
  const labels = fields.map(([key]) => labelOf(key));
  const prompt = `field to change${likely ? ` [${labelOf(likely)}]` : ""}: `;
  for (;;) {
    const text = (await form.ask({ prompt, offers: () => labels })).trim() || likely;
    const found = fields.find(([key]) => [key, labelOf(key), hyphenated(key)].includes(text ?? ""));
    if (found) return found;
    printAside(`Your answers are kept. Name one of these, or press ^C to cancel: ${labels.join(", ")}\n`);
  }
}
