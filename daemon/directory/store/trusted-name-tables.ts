import type { Spelling } from "./migrations.ts";

export type TrustedNameSchema = Record<never, never>;

export const TRUSTED_NAME_TABLES = {} as const;

export function addTrustedNameTables(_: Spelling): readonly string[] {
  return [];
}
