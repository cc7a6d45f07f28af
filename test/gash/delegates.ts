// A site with two delegates, olga and pat, and a policy that trusts some names.
import { beforeEach } from "vitest";
import { asRoot } from "../host/directory.ts";
import { addPhysics, type Call, recordOf, refusal, smallSite } from "../host/gash.ts";
import { useDirectory } from "../host/use-directory.ts";

export function useDelegates(): void {
  useDirectory({
    policy: `\
dump  /usr/bin/true; users=named groups=operators,dumpers,omgpolicy netgroups=dump-u,omgpolicy-u
print /usr/bin/true; users=.*,!outlaw groups=!omgbanned,!tapes
`,
  });

  let made: Promise<void> | undefined;
  beforeEach(() => {
    made ??= smallSite().then(addPhysics);
    return made;
  });
}

export const PERSON = { fullName: "A Person", group: "omgall", volume: "homes" };

export const by = (as: string, [operation, input]: Call) => asRoot(operation, { ...input, as } as never);
export const olga = (...call: Call) => by("olga", call);
export const olgaCannot = (...call: Call) => refusal(by("olga", call));

let users = 0;
/** One of olga's. */
export async function newUser(name = `user${users}`): Promise<string> {
  await asRoot("user.create", { name, ...PERSON, uid: 20099 - users++ });
  return name;
}

export async function group(name: string, members: string[] = []): Promise<string> {
  if (await recordOf("group", name)) await asRoot("group.modify", { name, members: { add: members } });
  else await asRoot("group.create", { name, members });
  return name;
}
