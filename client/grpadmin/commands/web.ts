import { call } from "../../../daemon/wire/call.ts";
import type { Link, WebRequest } from "../../../daemon/wire/web.ts";
import { type Command, command } from "../../cli/command.ts";

export const WEB: readonly Command[] = [
  command({
    name: "web",
    summary: "Print a link that signs you in to the web page",
    parameters: {},
    async run() {
      const request: WebRequest = { kind: "web", action: "link" };
      const result = (await call(request)) as Link;
      return {
        result,
        text: () => `${result.url}\n`,
        notes: [`this link works once, within ${result.seconds / 60} minutes; keep it to yourself`],
      };
    },
  }),
];
