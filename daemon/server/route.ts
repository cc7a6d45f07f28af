import type { Caller } from "../caller/caller.ts";
import type { Daemon } from "../daemon.ts";
import { judgeOp } from "../op/pipeline.ts";
import { statusOf } from "../status.ts";
import type { Request } from "./requests.ts";
import type { Verdict } from "./verdict.ts";

export async function route(daemon: Daemon, caller: Caller, request: Request): Promise<Verdict> {
  switch (request.kind) {
    case "op":
      return judgeOp(daemon, caller, request);
    case "status":
      return { kind: "result", value: await statusOf(daemon, caller) };
  }
}
