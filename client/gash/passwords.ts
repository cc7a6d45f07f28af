// A password is typed or piped in, since anyone can read a process's arguments.
import type { Ask, Session } from "../cli/command.ts";
import { printAside } from "../cli/output.ts";
import { UsageError } from "../cli/usage-error.ts";

export async function readPassword({ ask, nextLine }: Session, which: "old" | "new"): Promise<string> {
  const line = !ask
    ? nextLine?.()
    : which === "new"
      ? askNewPassword(ask)
      : ask({ prompt: "Old password: ", secret: true });
  const password = await line;
  if (!password)
    throw new UsageError(
      `the ${which} password is missing; ${ask ? "type it when asked" : "give it as a line of standard input"}`,
    );
  return password;
}

/** Empty if none is typed. */
export async function askNewPassword(ask: Ask, prompt = "New password: "): Promise<string> {
  for (;;) {
    const password = await ask({ prompt, secret: true });
    if (password === "" || password === (await ask({ prompt: "The same again: ", secret: true }))) return password;
    printAside("The two differ; try again.\n");
  }
}
