// Fills in a page's forms as a browser would, where a browser would only add time.
import type { Session } from "../host/web.ts";

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'" };
const unescaped = (text: string) => text.replace(/&(\w+|#39);/g, (whole, name) => ENTITIES[name] ?? whole);
const attribute = (tag: string, name: string) => unescaped(RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1] ?? "");
const below = (address: string) => address.replace(/^\/s\/[^/]+/, "");

export const read = async (session: Session, path: string) => (await session.get(path)).text();

export function textOf(page: string): string {
  const main = page.replace(/^.*<main[^>]*>|<\/main>.*$/gs, "");
  return unescaped(main.replace(/<[^>]*>/g, " ")).replace(/\s+/g, " ");
}

/** Presses the button with these words or this label, after typing by the fields' labels. Gives the page that follows. */
export async function submit(session: Session, page: string, words: string, typed: Record<string, string> = {}) {
  const isMeant = (button: string) => button.includes(`>${words}<`) || attribute(button, "aria-label") === words;
  const buttonIn = (form: string) => form.match(/<button.*?<\/button>/gs)?.find(isMeant);
  const form = page.match(/<form.*?<\/form>/gs)?.find(buttonIn);
  if (!form) throw new Error(`there is no button ${words} in: ${textOf(page)}`);
  const fields: Record<string, string> = {};
  for (const tag of [...(form.match(/<input[^>]*>/g) ?? []), buttonIn(form) ?? ""])
    if (attribute(tag, "type") !== "checkbox" || / checked/.test(tag))
      fields[attribute(tag, "name")] = attribute(tag, "value");
  for (const [, tag, text] of form.matchAll(/(<textarea[^>]*>)\n(.*?)<\/textarea>/gs))
    fields[attribute(tag, "name")] = unescaped(text);
  for (const [label, value] of Object.entries(typed)) {
    const found = RegExp(`<label for="([^"]+)">${label}<|name="([^"]+)"[^>]*> ${label}</label>`).exec(form);
    if (!found) throw new Error(`there is no field ${label} in: ${textOf(form)}`);
    fields[found[1] ?? found[2]] = value;
  }
  const answer = await session.post(below(attribute(form, "action")), fields);
  const next = answer.headers.get("location");
  return next ? read(session, below(next)) : answer.text();
}
