import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { builtFile } from "../../../system/programs.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Users } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Call } from "../call.ts";
import { askClient } from "./ask-client.ts";
import type { Proof } from "./challenge.ts";
import { consultPam, hasPam } from "./pam.ts";
import { readPrincipal } from "./principal.ts";

interface KerberosServices {
  readonly settings: Pick<Settings, "kerberos">;
  readonly users: Users;
}

const PROGRAM = builtFile("native/kerberos");

export async function proveTicket(
  { settings, users }: KerberosServices,
  call: Call,
  caller: Caller,
): Promise<Proof | Refusal> {
  const { realm, keytab, service = `host@${hostname()}` } = settings.kerberos;
  if (!existsSync(PROGRAM))
    return refusal("this opd was built without Kerberos; install libkrb5-dev and build it again");
  if (!realm) return refusal("Kerberos is not set up here; root sets realm under [kerberos] in /etc/opd.toml");
  const nonce = `opd ${randomBytes(16).toString("hex")}`;
  const proof = await askClient(call, { kind: "ticket", argv: [PROGRAM, "prove", service, nonce] });
  if (!proof) return refusal("no Kerberos ticket was given; run kinit");

  const [, seconds, principal] = /^(\d+) (.+)$/s.exec(await check(keytab, service, nonce, proof)) ?? [];
  const who = readPrincipal(principal ?? "", realm);
  if (who.kind === "refused") return who;
  const user = bytesOf(who.user);
  const objection = await objectionToAccount(users, caller, user, who.isAdministrator);
  return (
    objection ?? { kind: "proof", user, principal, isAdministrator: who.isAdministrator, seconds: Number(seconds) }
  );
}

function check(keytab: string, service: string, nonce: string, proof: Buffer): Promise<string> {
  // Whoever shares another service's key can forge tickets for it. The host is left open: clients differ on its name.
  const acceptor = service.includes("/") ? service : service.replace(/@.*/, "");
  return new Promise((resolve, reject) => {
    const options = { cwd: "/", env: {}, timeout: 20_000, killSignal: "SIGKILL" } as const;
    const child = execFile(PROGRAM, ["check", acceptor, nonce, keytab], options, (error, stdout, stderr) =>
      error
        ? reject(new Error(`the Kerberos ticket was not accepted: ${printable(bytesOf(stderr.trim()))}`))
        : resolve(stdout),
    );
    child.stdin?.on("error", () => {}).end(proof);
  });
}

/** A ticket does not show that an account has been locked here. A full administrator's principal needs no account. */
async function objectionToAccount(
  users: Users,
  caller: Caller,
  user: Bytes,
  isAdministrator: boolean,
): Promise<Refusal | undefined> {
  const [account] = await users.find([user]);
  if (!account) return isAdministrator ? undefined : refusal(`${printable(user)} has no account here`);
  if (account.uid === 0 || account.name !== user)
    return refusal(`a Kerberos ticket cannot stand for ${printable(account.name)}`);
  if (!hasPam()) return undefined;
  const outcome = await consultPam(caller, { user, accountOnly: true }, { ask: async () => undefined, tell: () => {} });
  return outcome.kind === "passed" ? undefined : refusal(`the account ${printable(user)} cannot be used`);
}
