import { execFile } from "node:child_process";
import { codeOf } from "../../system/errors.ts";
import { builtFile } from "../../system/programs.ts";
import type { ChangeContext } from "../request/context.ts";
import { Refused } from "../request/refused.ts";

const SHORTEST = 8;
const LONGEST_BYTES = 511;

/** Undefined if the setting is no hash, as with a locked account's. */
export function crypt(password: string, setting = ""): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const child = execFile(builtFile("native/crypt"), { env: {}, timeout: 10_000 }, (error, hash) => {
      if (codeOf(error) === "ENOENT")
        reject(new Refused("this opd cannot hash passwords; install libcrypt-dev and build it again"));
      else resolve(error ? undefined : hash);
    });
    child.stdin?.on("error", () => {}).end(`${setting}\0${password}`);
  });
}

export async function setPassword(context: ChangeContext, user: number, password: string): Promise<void> {
  if (password.length < SHORTEST || Buffer.byteLength(password) > LONGEST_BYTES)
    throw new Refused(`a password needs at least ${SHORTEST} characters, and at most ${LONGEST_BYTES} bytes`);
  const hash = await crypt(password);
  if (!hash) throw new Refused("the system's crypt could not hash the password");
  await setHash(context, user, hash);
}

export async function setHash({ db, now, revision }: ChangeContext, user: number, hash: string): Promise<void> {
  await db
    .insertInto("passwords")
    .values({ user_id: user, hash })
    .onConflict((on) => on.column("user_id").doUpdateSet({ hash }))
    .execute();
  await db
    .updateTable("accounts")
    .set({ password_time: now, password_revision: revision })
    .where("id", "=", user)
    .execute();
}
