import type { Problem } from "../../../policy/text/problem.ts";

/** What an examination of `opd doctor` finds. */
export type Finding = Pick<Problem, "severity" | "message" | "mend">;
