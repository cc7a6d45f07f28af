import type { AllRecords } from "../../../../policy/gash/model.ts";
import { fileOf } from "./lines.ts";

/**
 * The targets stand under the main name, not the signature: a mail server ends an expansion at `ann: ann@itself`, but
 * loops if another name lies between.
 */
export function aliasesFile({ alias }: AllRecords): string {
  return fileOf(
    alias.flatMap(({ name, type, aliases, targets }) => {
      const others = aliases.map((other) => `${other}: ${name}`);
      if (targets.length > 0) return [`${name}: ${targets.join(", ")}`, ...others];
      return type === "user" ? others : [];
    }),
  );
}

export function signaturesFile({ alias }: AllRecords, domain: string): string {
  return fileOf(alias.flatMap(({ name, signature }) => (signature ? `${name}\t${signature}@${domain}` : [])));
}
