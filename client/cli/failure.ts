import { getSystemErrorMap } from "node:util";
import { OpdError } from "../../daemon/wire/call.ts";
import { UsageError } from "./usage-error.ts";

export interface Failure {
  readonly status: 1 | 2;
  readonly message: string;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof UsageError) {
    return { status: 2, message: error.usage ? `${error.message}\nusage: ${error.usage}` : error.message };
  }
  if (error instanceof OpdError && error.code === "lost") {
    return { status: 1, message: `${error.message}; if that was a change, look whether it was made` };
  }
  const status = error instanceof OpdError && error.code === "usage" ? 2 : 1;
  return { status, message: error instanceof Error ? error.message : String(error) };
}

/** "no such file or directory", without the system call and the raw path that Node adds. */
export function causeOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? failureOf(error).message;
}
