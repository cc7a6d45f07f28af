import type { Operation } from "./common.ts";

export interface SiteExported {
  readonly revision: number;
  /** The text of each, by its name. */
  readonly files: Readonly<Record<string, string>>;
  readonly notes: readonly string[];
}

export interface SiteExportOperations {
  /** `shadow` is for root and full administrators. A host that may only read the directory leaves it out. */
  "site.export": Operation<{ readonly shadow?: boolean }, SiteExported>;
}
