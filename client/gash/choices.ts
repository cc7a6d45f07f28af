// What a form offers for a field: only what fits the record and the answers so far.
import { callDirectory } from "../../daemon/wire/call.ts";
import type { Field } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { fieldOf } from "../../policy/gash/spelling.ts";
import { choicesFor, type Given, type ListedRecord, listRecords, type Target } from "./records.ts";

export async function fittingChoices(
  { kind, name, as, record }: Target,
  answers: Given,
  key: string,
  field: Field,
): Promise<readonly string[]> {
  const chosen = (one: string): unknown => answers[one] ?? fieldOf(record, one);
  async function names(of: Kind, fits: (one: ListedRecord) => boolean = () => true): Promise<string[]> {
    const records = await listRecords(of, { as, all: true });
    const isItself = (one: ListedRecord): boolean => of === kind && one.name === name;
    return records.filter((one) => one.active !== false && !isItself(one) && fits(one)).map((one) => one.name);
  }
  switch (`${kind} ${key}`) {
    case "user group":
    case "user groups":
      return names("group", ({ editable }) => editable);
    case "user netgroups":
      return names("netgroup", (one) => one.editable && fieldOf(one, "type") === "user");
    case "netgroup members": {
      const type = (chosen("type") ?? (name.endsWith("-s") ? "system" : "user")) === "system" ? "system" : "user";
      const inner = await names("netgroup", (one) => fieldOf(one, "type") === type);
      return [...inner.map((one) => `@${one}`), ...(await names(type))];
    }
    case "system room": {
      const rooms = await callDirectory("room.list", { as });
      return rooms.filter(({ networks }) => networks.length > 0).map((room) => room.name);
    }
    case "system interfaces":
      return (await callDirectory("room.list", { as })).find((room) => room.name === chosen("room"))?.networks ?? [];
    case "homemap includes":
      return names("homemap");
    case "admin commands": {
      const { isSupergash, admin } = await callDirectory("site.whoami", { as });
      return isSupergash ? choicesFor(field.choices) : (admin?.commands ?? []);
    }
    default:
      return choicesFor(field.choices, { as });
  }
}
