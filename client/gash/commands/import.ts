import type { Command } from "../../cli/command.ts";

export const IMPORT: readonly Command[] = [];
