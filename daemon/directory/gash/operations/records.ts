// create, modify, inactivate and list, for each of gash's kinds.
import * as v from "valibot";
import { type Field, fieldsOf, type Values } from "../../../../policy/gash/fields.ts";
import { KINDS, type Kind } from "../../../../policy/gash/model.ts";
import type { KindOperations, SiteChanged, SiteQuery } from "../../../wire/operations.ts";
import { anyone } from "../../groups/rights.ts";
import { Count, Id, Secret, SomeNames, Text } from "../../request/inputs.ts";
import type { Changing, Definitions, Reading } from "../../request/operation.ts";
import { authorityOf, requireCommands } from "../authority.ts";
import { changeRecord, type Request, type Verb } from "../change.ts";
import { list } from "../visible.ts";

const MOST_DAYS = 3650;

const VALUES: Readonly<Record<Field["type"], v.GenericSchema>> = {
  text: Text,
  password: Secret,
  number: Id,
  flag: v.boolean(),
  list: v.union(
    [SomeNames, v.strictObject({ add: v.optional(SomeNames), remove: v.optional(SomeNames) })],
    "give a list, or lists to add and remove",
  ),
};

function changing<K extends Kind>(kind: K, verb: Verb): Changing<Request<K>, SiteChanged> {
  const fields = verb === "inactivate" ? [] : fieldsOf(kind, verb);
  const schemas = fields.map(([key, { type, required }]) => {
    const schema = key === "personnelId" ? Secret : VALUES[type];
    return [key, required && verb === "create" ? schema : v.optional(schema)];
  });
  const days = verb === "inactivate" ? v.pipe(Count, v.maxValue(MOST_DAYS)) : v.never("only inactivate takes days");
  const common = { name: Text, as: v.optional(Text), dryRun: v.optional(v.boolean()), days: v.optional(days) };
  return {
    input: v.pipe(
      v.strictObject({ ...(Object.fromEntries(schemas) as object), ...common }),
      v.transform(({ name, as, dryRun, days, ...values }) => ({ name, as, dryRun, days, values: values as Values<K> })),
    ),
    may: async (context, { as }) => requireCommands(await authorityOf(context, as), kind),
    change: (context, request) => changeRecord(context, kind, verb, request),
  };
}

function listing(kind: Kind): Reading<SiteQuery, unknown> {
  return {
    input: v.strictObject({
      name: v.optional(Text),
      search: v.optional(Text),
      all: v.optional(v.boolean()),
      as: v.optional(Text),
    }),
    may: anyone,
    read: (context, query) => list(context, kind, query),
  };
}

export const KIND_OPERATIONS = Object.fromEntries(
  KINDS.flatMap((kind): [string, object][] => [
    ...(["create", "modify", "inactivate"] as const).map((verb): [string, object] => [
      `${kind}.${verb}`,
      changing(kind, verb),
    ]),
    [`${kind}.list`, listing(kind)],
  ]),
) as Definitions<keyof KindOperations>;
