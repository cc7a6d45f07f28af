// Where gash needs a login, one that has ended is renewed at the terminal, and the work goes on.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { OpdError } from "../../daemon/wire/call.ts";
import type { Ask } from "../cli/command.ts";
import { printAside } from "../cli/output.ts";

const PAG = fileURLToPath(new URL("../../bin/pag", import.meta.url));

/** Once a token has run out, the daemon no longer knows whom it was for. */
let holder: string | undefined;

export function rememberLogin(name: string): void {
  holder = name;
}

/** Work that is refused for want of a login has changed nothing, so it can be done again. */
export async function withLogin<T>(ask: Ask | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!ask || !lacksLogin(error) || !canHoldToken()) throw error;
    printAside("gash: log in to go on\n");
    while (!logIn()) {
      if (/^n/i.test((await ask({ prompt: "Try again? [yes]: " })).trim()))
        throw new Error("you are not logged in, and nothing was changed");
    }
    return work();
  }
}

export function lacksLogin(error: unknown): boolean {
  return error instanceof OpdError && error.message.startsWith("gash needs a login");
}

function canHoldToken(): boolean {
  return Number(spawnSync(PAG, ["id"], { encoding: "utf8" }).stdout) > 0;
}

/** pag has the terminal meanwhile, so the password never passes through gash, and PAM may ask what it likes. */
function logIn(): boolean {
  const { stdin } = process;
  const wasRaw = stdin.isRaw;
  // ^C is for pag alone.
  const ignore = (): void => {};
  process.on("SIGINT", ignore);
  stdin.setRawMode(false);
  const { status } = spawnSync(PAG, ["login", ...(holder ? [holder] : [])], { stdio: ["inherit", 2, 2] });
  stdin.setRawMode(wasRaw);
  process.off("SIGINT", ignore);
  return status === 0;
}
