export type SiteExportOperations = Record<never, never>;
