import type { Command } from "../../cli/command.ts";

export const EXPORT: readonly Command[] = [];
