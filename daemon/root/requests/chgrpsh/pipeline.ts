// One `chgrpsh` call, in order: remove, add, fit the result to the limit, make the plan.

import type { Gid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { closest } from "../../../../policy/text/suggest.ts";
import { LIMITS } from "../../../system/limits.ts";
import { type Caller, hasAccount, type Member } from "../../host/caller/caller.ts";
import type { ProcessFacts } from "../../host/caller/process.ts";
import { objectionToMirroring, planAsCaller } from "../../services/launch/as-caller.ts";
import type { Launchers, Probed } from "../../services/launch/launchers.ts";
import type { CommandRequest } from "../../services/launch/plan.ts";
import type { Verdict } from "../verdict.ts";
import { groupsFor } from "./for-path.ts";
import type { HoldingsServices } from "./holdings.ts";
import { Holdings, keyOf } from "./holdings.ts";
import { type Invocation, readInvocation } from "./invocation.ts";
import { completions, listing } from "./list.ts";
import { fitVector } from "./vector.ts";

interface ChgrpshServices extends HoldingsServices {
  readonly launchers: Pick<Launchers, "probe">;
  readonly self: ProcessFacts;
}

export async function judgeChgrpsh(
  services: ChgrpshServices,
  caller: Caller,
  request: CommandRequest,
): Promise<Verdict> {
  if (!hasAccount(caller)) return refusal(`uid ${caller.uid} has no account`);
  const holdings = new Holdings(services, caller);
  if (request.args[0] === "--complete")
    return { kind: "print", text: await completions(caller, holdings, request.args[1]) };
  const call = readInvocation(request.args);
  if (call.kind === "refused") return call;
  const limit = services.settings.chgrpsh.max_groups;
  if (call.flags.has("--list"))
    return { kind: "print", text: await listing(caller, holdings, limit, call.flags.has("--json")) };

  const objection = objectionToMirroring(caller, services.self) ?? (await objectionToChanges(call, caller, holdings));
  if (objection) return objection;
  const gidsOf = (words: readonly Bytes[]): Gid[] => words.flatMap((word) => holdings.gidOf(keyOf(word)) ?? []);
  const lost = await holdings.takenAway();
  const [gid = lost.includes(caller.gid) ? caller.user.gid : caller.gid] = gidsOf(call.primary ? [call.primary] : []);
  const removed = [...gidsOf(call.remove), ...lost];
  // As after newgrp, the old primary group is still held. A PAG's gid is not: it may have come from a setgid file.
  const former = gid === caller.gid || holdings.isPag(caller.gid) ? [] : [caller.gid];
  const others = caller.groups.filter((each) => each !== caller.gid || !holdings.isPag(each));
  const held = [...new Set([...others, ...former])].filter((each) => !removed.includes(each));
  const wanted = gidsOf(call.add);
  if (call.paths.length > 0) {
    const needed = await groupsForPaths(services, caller, holdings, call.paths, { gid, held, wanted, removed });
    if ("reason" in needed) return needed;
    wanted.push(...needed);
  }

  if (new Set([...held, ...wanted]).size > limit) await holdings.learnHeld();
  const vector = fitVector({
    held,
    wanted,
    limit,
    isKept: (each) => holdings.isKept(each),
    isPag: (each) => holdings.isPag(each),
    // Of the login groups, a second copy of the primary one is missed least.
    rank: (each) => (holdings.group(each)?.membership !== "login" ? 0 : each === gid ? 1 : 2),
  });
  if (vector.kind === "refused") return vector;
  const dropped = vector.dropped
    .map((each) => holdings.nameOf(each) + (each === gid ? " (still your primary group)" : ""))
    .join(", ");
  if (dropped && call.flags.has("--strict")) {
    const count = limit + vector.dropped.length;
    return refusal(
      `that makes ${count} groups and only ${limit} fit, so ${dropped} would be dropped; remove some with -GROUP`,
    );
  }
  const notices = [
    ...lost.map((each) => `chgrpsh: dropped ${holdings.nameOf(each)}, of which you are no longer a member\n`),
    dropped && `chgrpsh: dropped ${dropped} to stay within ${limit} groups\n`,
  ];
  return {
    kind: "run",
    plan: planAsCaller(caller, services.self, { gid, groups: vector.groups }, { args: call.command, env: request.env }),
    notice: call.flags.has("--quiet") ? "" : notices.join(""),
    fields: { gid, groups: vector.groups.join() as Bytes, args: request.args },
  };
}

async function objectionToChanges(call: Invocation, caller: Member, holdings: Holdings): Promise<Refusal | undefined> {
  const gained = [...call.add, ...(call.primary ? [call.primary] : [])];
  await holdings.learn([...gained, ...call.remove].map(keyOf));
  for (const word of [...gained, ...call.remove]) {
    if (holdings.gidOf(keyOf(word)) !== undefined) continue;
    const near = closest(
      word.slice(0, 256),
      (await holdings.addable()).map(({ name }) => name),
    );
    return refusal(
      `there is no group ${excerpt(word)}; ${near ? `did you mean ${excerpt(near as Bytes)}?` : "chgrpsh --list shows yours"}`,
    );
  }
  for (const word of gained) {
    const gid = holdings.gidOf(keyOf(word)) as Gid;
    await holdings.learn(holdings.isPag(gid) ? [gid] : []);
    if (holdings.isPag(gid)) return refusal(`${excerpt(word)} is a PAG, which cannot be added`);
    if (holdings.mayAdd(keyOf(word))) continue;
    return (await holdings.isOutOfDate(keyOf(word)))
      ? refusal(
          `${excerpt(word)} cannot be added while this host is cut off from the site; tell whoever runs this host`,
        )
      : refusal(`you are not a member of ${excerpt(word)}; ask one of its owners`);
  }
  if (call.remove.length > 0) await holdings.learnHeld();
  for (const word of call.remove) {
    const gid = holdings.gidOf(keyOf(word)) as Gid;
    const isHeld = caller.groups.includes(gid) || gid === caller.gid;
    if (isHeld && holdings.isKept(gid)) {
      return refusal(`${excerpt(word)} is ${holdings.isPag(gid) ? "a PAG" : "mandatory"}, so it cannot be dropped`);
    }
  }
  return undefined;
}

async function groupsForPaths(
  services: ChgrpshServices,
  caller: Member,
  holdings: Holdings,
  paths: readonly Bytes[],
  { gid, held, wanted, removed }: { gid: Gid; held: readonly Gid[]; wanted: readonly Gid[]; removed: readonly Gid[] },
): Promise<readonly Gid[] | Refusal> {
  await holdings.learnHeld();
  const addable = (await holdings.addable()).map((group) => group.gid).filter((each) => !removed.includes(each));
  const fixed = [...held.filter((each) => holdings.isKept(each)), ...wanted];
  const needed: Gid[] = [];
  const deadline = performance.now() + LIMITS.decisionSeconds * 1000;
  let probes = 0;
  function probe(at: Bytes, more: readonly Gid[]): Promise<Probed> {
    if (++probes > LIMITS.probesPerCall || performance.now() > deadline)
      throw new Error("--for takes too many steps here; name the groups instead");
    return services.launchers.probe(caller, { uid: caller.uid, gid, groups: [...fixed, ...needed, ...more] }, at);
  }
  for (const path of paths) {
    const found = await groupsFor(path, {
      candidates: [...new Set([...held, ...addable])].filter((each) => ![...fixed, ...needed].includes(each)),
      probe,
    });
    if ("reason" in found) return found;
    needed.push(...found);
  }
  return needed;
}
