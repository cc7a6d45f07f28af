import { html } from "hono/html";
import { type Html, type Route, show } from "../parts/layout.ts";
import { action, card, checkbox, field, form, isRefusal, table, tag } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";

export const ACCESS_ROUTES: readonly Route[] = [
  ["GET", "/access", accessList],
  ["POST", "/access", setRights, accessList],
];

async function accessList(visit: Visit): Promise<Response> {
  const object = visit.text("object");
  const opening = html`<form method="get" action="${visit.link("/access")}" class="fields">
    ${field("object", "Object", { value: object, required: true, hint: "Any name that a program asks about, %GROUP or user:NAME" })}<div class="buttons"><button class="quiet">Open</button></div></form>`;
  return show(visit, { title: "Access lists", section: "Access lists" }, [
    object !== "" && (await listOf(visit, object)),
    card("Open a list", opening),
  ]);
}

async function listOf(visit: Visit, object: string): Promise<Html[]> {
  const { entries } = await visit.ask("getacl", { object }).catch((error: unknown) => {
    // Its first right makes the list.
    if (isRefusal(error) && error.message.endsWith(" has no list")) return { entries: [] };
    throw error;
  });
  const rows = entries.map(({ who, rights, negative }) => [
    who,
    [html`<code>${rights}</code>`, negative ? tag("denied", "bad") : tag("granted", "good")],
    action(
      visit,
      "/access",
      { object, who, rights: "none", negative: negative ? "yes" : undefined },
      "Remove",
      `the ${negative ? "denial" : "grant"} for ${who}`,
    ),
  ]);
  const fields = [
    field("who", "Who", { required: true, value: visit.typed("who"), hint: "Users, %groups or System:AnyUser" }),
    field("rights", "Rights", {
      required: true,
      value: visit.typed("rights"),
      choices: ["read", "write", "all"],
      hint: "Read, lookup, insert, delete, write, lock, administer: rlidwka",
    }),
    checkbox("negative", "Deny these rights, whatever else grants them", visit.typed("negative") === "yes"),
    html`<div class="buttons"><button>Set the rights</button></div>`,
  ];
  return [
    card(object, table(["Who", "Rights", ""], rows, "It has no list yet.")),
    card("Set rights", form(visit, "/access", { object }, fields)),
  ];
}

async function setRights(visit: Visit): Promise<Response> {
  const object = visit.text("object");
  const input = {
    object,
    who: visit.names("who"),
    rights: visit.text("rights"),
    negative: visit.text("negative") === "yes",
  };
  return visit.done(await visit.ask("setacl", input), visit.link("/access", { object }));
}
