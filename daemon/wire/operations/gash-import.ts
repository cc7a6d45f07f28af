import type { Changed, Operation } from "./common.ts";

export interface SiteImported extends Changed {
  /** How many are new, by what they are: `users`, `systems` and so on. */
  readonly added: Readonly<Record<string, number>>;
}

export interface SiteImportOperations {
  /** The files' contents follow as the upload, one after the other. A file's name, with no folder, says what it holds. */
  "site.import": Operation<
    {
      readonly files: readonly { readonly name: string; readonly size: number }[];
      readonly domain: string;
      readonly dryRun?: boolean;
    },
    SiteImported
  >;
}
