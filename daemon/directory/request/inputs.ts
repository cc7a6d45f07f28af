import * as v from "valibot";
import { shown, whyBadName } from "../../../policy/groups/names.ts";
import { HIGHEST_ID } from "../../../policy/ids.ts";
import { closest } from "../../../policy/text/suggest.ts";
import { Refused } from "./refused.ts";

export const Text = v.pipe(
  v.string(),
  v.maxLength(4096),
  v.check((text) => !text.includes("\0"), "it holds a NUL byte"),
);
/** With a message of its own, since the usual one would quote the value. */
export const Secret = v.custom<string>((value) => v.is(Text, value), "give it as text");
export const SomeNames = v.pipe(v.array(Text), v.maxLength(20_000, "give at most 20,000 names at a time"));
export const Names = v.pipe(SomeNames, v.minLength(1, "give at least one name"));
export const Count = v.pipe(v.number(), v.safeInteger("give a whole number"), v.minValue(0));
export const Id = v.pipe(Count, v.maxValue(HIGHEST_ID, `the highest id is ${HIGHEST_ID}`));
export const Scope = v.pipe(
  Text,
  v.check(
    (name) => !whyBadName("scope", name),
    ({ input }) => whyBadName("scope", input) ?? "",
  ),
);
export const Time = v.pipe(
  v.string(),
  v.regex(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)$/, "write a time such as 2030-06-30T22:00:00Z"),
  // Date.parse takes the 31st of any month.
  v.check(
    (text) =>
      Date.parse(text) > 0 && new Date(`${text.slice(0, 10)}T00:00Z`).getUTCDate() === Number(text.slice(8, 10)),
    "there is no such time",
  ),
);

export const Cell = v.pipe(Text, v.regex(/^[\w.-]{1,255}$/, "write a cell's name, such as coda.example.org"));
export const DEFAULT_CELL = "coda";

export const Who = { group: Text, who: Names };

export function secondsOf(time: string): number {
  return Math.floor(Date.parse(time) / 1000);
}

export function checkName(kind: "user" | "group", name: string): void {
  const why = whyBadName(kind, name);
  if (why) throw new Refused(why);
}

export function describeIssue(schema: v.GenericSchema, issue: v.BaseIssue<unknown>): string {
  const field = v.getDotPath(issue);
  if (field === null || issue.type !== "strict_object" || issue.path?.at(-1)?.origin !== "key")
    return `${shown(field ?? "input")}: ${issue.message.slice(0, 300)}`;
  if (issue.expected !== "never") return `${shown(field)}: this field is required`;
  const near = closest(field, Object.keys("entries" in schema ? Object(schema.entries) : {}));
  return `${shown(field)}: there is no such field${near ? `; did you mean ${near}?` : ""}`;
}
