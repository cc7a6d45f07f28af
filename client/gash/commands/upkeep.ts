import type { Command } from "../../cli/command.ts";

export const UPKEEP: readonly Command[] = [];
