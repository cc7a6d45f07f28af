import * as v from "valibot";
import { HIGHEST_ID } from "../../../../policy/ids.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";

const Id = v.nullish(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(HIGHEST_ID)));
const Name = v.nullish(v.pipe(v.string(), v.excludes("\0"), v.transform(bytesOf)));

/** The parameters of any of the methods. With no id and no name, it asks for every record. */
export const Query = v.looseObject({
  uid: Id,
  gid: Id,
  userName: Name,
  groupName: Name,
  service: v.nullish(v.string()),
});
export type Query = v.InferOutput<typeof Query>;

/** A filter such as `uidMin`. Told that we do not have it, the client asks without it and filters for itself. */
export function unsupportedIn(query: Query): string | undefined {
  return Object.keys(query).find((name) => !Object.hasOwn(Query.entries, name) && query[name] !== null);
}

/** The replies to one query, a page at a time. */
export type Pages = AsyncGenerator<readonly object[]>;
