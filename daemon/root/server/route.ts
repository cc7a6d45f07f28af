import type { Refusal } from "../../../policy/refusal.ts";
import type { Actor } from "../../wire/directory-messages.ts";
import type { Request } from "../../wire/requests.ts";
import { WEB_ACCOUNT } from "../../wire/web.ts";
import type { Caller } from "../host/caller/caller.ts";
import { judgeChgrpsh } from "../requests/chgrpsh/pipeline.ts";
import { actorFor } from "../requests/directory/actor.ts";
import { attemptToSave } from "../requests/edit/attempt.ts";
import { judgeOp, judgeRun, judgeTrial, whetherAllowed } from "../requests/op/pipeline.ts";
import { judgePag } from "../requests/pag/pipeline.ts";
import { statusOf } from "../requests/status/pipeline.ts";
import { judgeSudo } from "../requests/sudo/pipeline.ts";
import type { Verdict } from "../requests/verdict.ts";
import { actorByToken, judgeWeb, objectionToPage } from "../requests/web/pipeline.ts";
import type { OwnAccountCheck } from "../services/auth/account-check.ts";
import { failure } from "./act.ts";
import type { Daemon } from "./daemon.ts";

export async function route(
  daemon: Daemon,
  caller: Caller,
  request: Exclude<Request, { kind: "login" }>,
  begun?: OwnAccountCheck,
): Promise<Verdict> {
  const objection = objectionToPage(caller, request);
  if (objection) return objection;
  const check = () => (begun ?? daemon.accountCheck.begin())(caller);
  switch (request.kind) {
    case "op":
      return unlessDisabled(check(), judgeOp(daemon, caller, request));
    case "sudo":
      return unlessDisabled(check(), judgeSudo(daemon, caller, request));
    case "allowed":
      return whetherAllowed(
        await unlessDisabled(check(), judgeTrial(daemon, caller, request.args, request.options)),
        request.args,
      );
    case "save":
      return unlessDisabled(check(), judgeRun(daemon, caller, attemptToSave(request)));
    case "pag":
      return (await check()) ?? judgePag(daemon, caller, request);
    case "chgrpsh":
      return unlessDisabled(check(), judgeChgrpsh(daemon, caller, request));
    case "directory":
      return judgeErrand(daemon, caller, request);
    case "web":
      return judgeWeb(daemon, caller, request);
    case "status":
      return { kind: "result", value: await statusOf(daemon, caller) };
  }
}

/** Reaching a verdict has no effect, so the account is checked meanwhile. */
async function unlessDisabled(checking: Promise<Refusal | undefined>, judging: Promise<Verdict>): Promise<Verdict> {
  const [objection, verdict] = await Promise.all([checking.catch(failure), judging.catch(failure)]);
  return objection ?? verdict;
}

/** Finding the actor checks their account. */
async function judgeErrand(
  daemon: Daemon,
  caller: Caller,
  { token, operation, input }: Request & { kind: "directory" },
): Promise<Verdict> {
  const findActor = (): Promise<Actor | Refusal> =>
    token === undefined ? actorFor(daemon, caller, operation) : actorByToken(daemon, caller, token, operation);
  async function run(): Promise<Verdict> {
    const actor = await findActor();
    if ("reason" in actor) return actor;
    return { kind: "forward", errand: { actor, operation, input }, findActor, isGuess: operation === "user.password" };
  }
  // All the page's visitors share its turns, so a check that hangs for one of them must not hold one.
  return token !== undefined && caller.user?.name === WEB_ACCOUNT ? { kind: "converse", run } : run();
}
