// The `xauth` option. Root opens nobody's files for it: the client reads the caller's, and a child with no more than the
// recipient's rights writes theirs.
import { execFile } from "node:child_process";
import { native } from "../../../../native/addon.ts";
import type { User } from "../../../../policy/identity.ts";
import { variableIn } from "../../../../policy/op/environment.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { builtFile } from "../../../system/programs.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { askClient } from "../../services/auth/ask-client.ts";
import type { Call } from "../../services/call.ts";
import type { Grant } from "./decision.ts";
import { cookiesFor } from "./xauthority.ts";

const MERGER = builtFile("daemon/root/requests/op/xauth-merge.js");

interface Route {
  readonly display: string;
  readonly from: string;
  readonly recipient: User;
  readonly to: string;
}

interface Cookie {
  /** For the command. */
  readonly variables: readonly Bytes[];
  forward(call: Call): Promise<void>;
}

/** Undefined when there is no display to forward. */
export async function cookieFor(
  accounts: Accounts,
  { rule, target }: Grant,
  caller: User,
  env: readonly Bytes[],
): Promise<Cookie | undefined> {
  const name = rule.xauth && variableIn(env, "DISPLAY");
  const display = /^[\w.:/-]*:(\d+)(?:\.\d+)?$/.exec(name ?? "")?.[1];
  if (display === undefined) return undefined;
  const [recipient] = rule.xauth?.user ? await accounts.users([rule.xauth.user]) : [target.user];
  if (!recipient)
    throw new Error(
      `there is no account ${quoted(rule.xauth?.user ?? (String(target.uid) as Bytes))} to take the X cookie`,
    );
  const to = `${recipient.home}/.Xauthority` as Bytes;
  const from = textOf(variableIn(env, "XAUTHORITY") || (`${caller.home}/.Xauthority` as Bytes));
  return {
    variables: [`DISPLAY=${name}`, `XAUTHORITY=${to}`] as Bytes[],
    forward: (call) => forwardCookie(call, { display, from, recipient, to: textOf(to) }),
  };
}

async function forwardCookie(call: Call, { display, from, recipient, to }: Route): Promise<void> {
  // No person is involved, and the command has been granted already, so the client cannot sit on the grant.
  const file = await askClient(call, { kind: "ticket", argv: ["/bin/cat", "--", from] }, LIMITS.requestSeconds);
  const cookies = file && cookiesFor(file, display);
  if (!cookies?.length) return;
  native.leaveSessionKeyring(); // the daemon's may be that of whoever started it
  await new Promise<void>((resolve, reject) => {
    const options = {
      uid: recipient.uid,
      gid: recipient.gid,
      cwd: "/",
      env: {},
      timeout: 10_000,
      killSignal: "SIGKILL",
    } as const;
    const child = execFile(process.execPath, [MERGER, to], options, (error) =>
      error ? reject(new Error(`the X cookie could not be written to ${to}`)) : resolve(),
    );
    child.stdin?.on("error", () => {}).end(cookies);
  });
}
