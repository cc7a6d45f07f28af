import type { Peer } from "../../../../native/addon.ts";
import { type Gid, ROOT } from "../../../../policy/ids.ts";
import { refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { ProcessFacts } from "../../host/caller/process.ts";
import { planAsCaller } from "../../services/launch/as-caller.ts";
import type { CommandRequest, Plan } from "../../services/launch/plan.ts";
import type { Pags } from "../../services/pags/pags.ts";
import type { Verdict } from "../verdict.ts";

export interface NewPagServices {
  readonly pags: Pags;
  readonly self: ProcessFacts;
}

/** The caller's own process in all but its PAG and its session keyring. */
export async function planInNewPag(
  services: NewPagServices,
  caller: Member,
  command: CommandRequest,
): Promise<{ plan: Plan; pag: Gid }> {
  const pag = await services.pags.issue(caller.uid);
  const groups = [...(await services.pags.without(caller.groups)), pag];
  return {
    pag,
    plan: { ...planAsCaller(caller, services.self, { gid: caller.gid, groups }, command), keepsKeyring: false },
  };
}

/** For the PAM module, which sets the groups itself. It may be inside su, so only the socket's word is taken. */
export async function judgeLogin({ pags }: NewPagServices, peer: Peer, [user]: readonly Bytes[]): Promise<Verdict> {
  if (peer.uid !== ROOT) return refusal("only a login program may ask for a bare PAG; use pag new");
  const gid = await pags.issue(ROOT);
  return { kind: "result", value: { gid, ...pags.range }, event: "issued", fields: { pag: gid, login: user } };
}
