// Editing one of gash's records: the form, a preview of all that would change, and then the change.

import { randomUUID } from "node:crypto";
import { html } from "hono/html";
import { OpdError } from "../../../daemon/wire/call.ts";
import type { SiteChanged, SiteEdit } from "../../../daemon/wire/operations.ts";
import type { Difference } from "../../../policy/gash/differences.ts";
import type { Kind } from "../../../policy/gash/model.ts";
import { fieldOf, spellValue } from "../../../policy/gash/spelling.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { type Content, problem, type Route, sentence, show } from "../parts/layout.ts";
import { card, field, form, isRefusal, table, tag, when } from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { inOwnWords } from "../wording.ts";
import { openGroup, showGroup } from "./group-frame.ts";
import { controls, type FormTexts, inputOf, textsOfForm, textsOfRecord, type Verb } from "./record-form.ts";
import { kindOf, LOOKS, labelOf, mayChange, pageOf, sectionOf } from "./record-kinds.ts";

const MOST_CHANGES = 300;

export const RECORD_EDIT_ROUTES: readonly Route[] = [
  ["GET", "/site/:kind/create", (visit) => editPage(visit, kindOf(visit), "create")],
  ["GET", "/site/:kind/modify", (visit) => editPage(visit, kindOf(visit), "modify")],
  ["GET", "/groups/:group/details", (visit) => editPage(visit, "group", "modify")],
  ["POST", "/site/:kind/create", (visit) => submit(visit, "create")],
  ["POST", "/site/:kind/modify", (visit) => submit(visit, "modify")],
  ["POST", "/site/:kind/inactivate", inactivate],
];

async function editPage(visit: Visit, kind: Kind, verb: Verb, typed?: FormTexts, why?: string): Promise<Response> {
  const name = visit.param("group") || visit.text("name");
  const [record] = verb === "modify" ? await visit.ask(`${kind}.list`, { name }) : [];
  if (record ? !record.editable : !mayChange(visit, kind)) {
    const { one } = LOOKS[kind];
    const barred = record ? `the ${one} ${record.name} is not yours to change` : `you may not ${verb} any ${one}`;
    throw new OpdError("refused", why ?? barred);
  }
  const texts = typed ?? (record ? textsOfRecord(kind, record) : {});
  const isActive = fieldOf(record, "active") !== false;
  const removal = fieldOf(record, "removal");
  const earlier = Object.fromEntries(Object.entries(texts).filter(([key]) => key.startsWith("was-")));
  const fields = [
    verb === "create" && field("name", "Name", { required: true, value: name }),
    await controls(visit, kind, verb, texts, isActive),
    html`<div class="buttons"><button>Preview</button><a class="button quiet" href="${placeAfter(visit, kind, record?.name)}">Cancel</a></div>`,
  ];
  const retiring = html`<button class="quiet">Preview ${fieldOf(record, "active") ? "inactivating" : "removing"} it</button>`;
  const removing = typeof removal === "string" && [" to be removed on ", when(removal)];
  const lead = record && [labelOf(LOOKS[kind].one), !isActive && tag("inactive", "bad"), removing];
  const refusal = why ? ({ status: 403, notice: problem(why) } as const) : {};
  const content = [
    card("Details", form(visit, `/site/${kind}/${verb}`, { name: record?.name, ...earlier }, fields)),
    record &&
      isActive &&
      kind !== "domain" &&
      card("Take it out of use", form(visit, `/site/${kind}/inactivate`, { name: record.name }, retiring, "buttons")),
  ];
  if (kind === "group" && record)
    return showGroup(
      visit,
      await openGroup(visit, record.name),
      "Details",
      [removing && html`<p>It is ${removing}.</p>`, content],
      refusal,
    );
  return show(
    visit,
    { title: record?.name ?? `New ${LOOKS[kind].one}`, section: sectionOf(kind), lead, ...refusal },
    content,
  );
}

function placeAfter(visit: Visit, kind: Kind, name: string | undefined): string {
  return kind === "group" && name ? pageOf(visit, kind, name) : visit.link(`/site/${kind}`);
}

async function submit(visit: Visit, verb: Verb): Promise<Response> {
  const kind = kindOf(visit);
  const texts = textsOfForm(visit, kind, verb);
  const step = visit.text("step");
  if (step === "edit") return editPage(visit, kind, verb, texts);
  // It is asked for last, so that it is never written into a page.
  const setsPassword = kind === "user" && (texts["set-password"] === "yes" || texts.reactivate === "yes");
  const password = setsPassword ? { password: step === "apply" ? visit.raw("password") : randomUUID() } : {};
  try {
    const input: SiteEdit = {
      ...inputOf(kind, verb, texts),
      ...password,
      name: visit.text("name"),
      dryRun: step !== "apply",
    };
    const outcome = await visit.ask(`${kind}.${verb}`, input);
    if (step === "apply") return visit.done(outcome, placeAfter(visit, kind, texts.rename || input.name));
    const asking = setsPassword && field("password", "The new password", { type: "password", required: true });
    const buttons = html`<div class="buttons"><button name="step" value="apply">Confirm</button><button class="quiet" name="step" value="edit" formnovalidate>Back to the form</button></div>`;
    return await preview(
      visit,
      outcome,
      form(visit, `/site/${kind}/${verb}`, { ...texts, name: input.name }, [asking, buttons]),
    );
  } catch (error) {
    if (isRefusal(error) || error instanceof UsageError) return editPage(visit, kind, verb, texts, error.message);
    throw error;
  }
}

async function inactivate(visit: Visit): Promise<Response> {
  const kind: Kind = kindOf(visit);
  const name = visit.text("name");
  const isConfirmed = visit.text("step") === "apply";
  const outcome = await visit.ask(`${kind}.inactivate`, { name, dryRun: !isConfirmed });
  if (isConfirmed) return visit.done(outcome, placeAfter(visit, kind, name));
  const buttons = html`<button class="danger" name="step" value="apply">Confirm</button><a class="button quiet" href="${visit.link(`/site/${kind}/modify`, { name })}">Cancel</a>`;
  return preview(visit, outcome, form(visit, `/site/${kind}/inactivate`, { name }, buttons, "buttons"));
}

function changeRow({ kind, name, action, fields }: Difference): Content[] {
  const part = (value: unknown): string => shortened(inOwnWords(spellValue(value)));
  const lines = fields.map(
    ({ field: key, before, after }) =>
      html`<div>${labelOf(key)}: ${part(before) && html`<del>${part(before)}</del>`} ${part(after) && html`<ins>${part(after)}</ins>`}</div>`,
  );
  return [
    [name, action === "add" && tag("new", "good"), action === "remove" && tag("gone", "bad")],
    LOOKS[kind].one,
    lines,
  ];
}

function preview(visit: Visit, { summary, notes, changes = [] }: SiteChanged, confirming: Content): Promise<Response> {
  return show(
    visit,
    { title: "Check before you confirm", section: sectionOf(kindOf(visit)), lead: "Nothing has changed yet." },
    [
      card("What would change", [
        [shortened(summary), ...notes].map((line) => html`<p>${sentence(line)}</p>`),
        table(["Name", "Kind", "Changes"], changes.slice(0, MOST_CHANGES).map(changeRow), "No record would change."),
        changes.length > MOST_CHANGES && html`<p class="soft">And ${changes.length - MOST_CHANGES} more.</p>`,
      ]),
      confirming,
    ],
  );
}
