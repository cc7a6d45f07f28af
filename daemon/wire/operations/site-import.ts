export type SiteImportOperations = Record<never, never>;
