import type { AliasRecord, AllRecords } from "../../../../policy/gash/model.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { fileOf } from "./lines.ts";
import { eachRecord } from "./remembering.ts";

/**
 * The targets stand under the main name, not the signature: a mail server ends an expansion at `ann: ann@itself`, but
 * loops if another name lies between.
 */
const aliasLines = eachRecord(({ name, type, aliases, targets }: AliasRecord) => {
  const others = aliases.map((other) => `${other}: ${name}`);
  if (targets.length > 0) return fileOf([`${name}: ${targets.join(", ")}`, ...others]);
  return type === "user" ? fileOf(others) : "";
});

export function aliasesFile({ alias }: Pick<AllRecords, "alias">): Parts {
  return aliasLines(alias);
}

const signatureLines = eachRecord(({ name, signature }: AliasRecord, domain: string) =>
  signature ? `${name}\t${signature}@${domain}\n` : "",
);

export function signaturesFile({ alias }: Pick<AllRecords, "alias">, domain: string): Parts {
  return signatureLines(alias, domain);
}
