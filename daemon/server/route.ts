import { textOf } from "../../policy/bytes.ts";
import { ROOT } from "../../policy/ids.ts";
import { refusal } from "../../policy/refusal.ts";
import type { Caller } from "../caller/caller.ts";
import { judgeChgrpsh } from "../chgrpsh/pipeline.ts";
import type { Daemon } from "../daemon.ts";
import { judgeOp, judgeWhetherAllowed } from "../op/pipeline.ts";
import { statusOf } from "../status.ts";
import type { Request } from "./requests.ts";
import type { Verdict } from "./verdict.ts";

export async function route(daemon: Daemon, caller: Caller, request: Request): Promise<Verdict> {
  switch (request.kind) {
    case "op":
      return judgeOp(daemon, caller, request);
    case "allowed":
      return judgeWhetherAllowed(daemon, caller, request.args);
    case "chgrpsh":
      return judgeChgrpsh(daemon, caller, request);
    case "directory": {
      if (!caller.user) return refusal(`uid ${caller.uid} has no account`);
      const actor = { name: textOf(caller.user.name), isRoot: caller.uid === ROOT };
      return { kind: "forward", errand: { actor, operation: request.operation, input: request.input } };
    }
    case "status":
      return { kind: "result", value: await statusOf(daemon, caller) };
  }
}
