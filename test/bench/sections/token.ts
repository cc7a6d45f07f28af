import { setPassword } from "../../host/accounts.ts";
import { writePolicy } from "../../host/files.ts";
import { start } from "../../host/run.ts";
import { CALLS } from "../peers.ts";
import { ONE_RULE, type Section } from "../section.ts";
import { median, timeCommands } from "../timing.ts";

/** A call that a token lets through, beside one that needs no password, both from the same PAG. */
export const token: Section = async () => {
  setPassword("olive", "secret");
  writePolicy(`${ONE_RULE}guarded /usr/bin/true; users=olive password\n`);
  const login = start("olive", ["pag", "login", "-S", "-e", "pag id; cat"]);
  login.process.stdin.write("secret\n");
  const groups = [Number((await login.printed(/\d+\n/))[0])];
  const [op = ""] = CALLS.op;
  const times = await timeCommands("olive", { open: CALLS.op, guarded: [op, "-n", "guarded"] }, 400, { groups });
  login.process.stdin.end();
  const [open, guarded] = [median(times.open), median(times.guarded)];
  return {
    table: [
      ["`op` with", "Median ms", "Ratio"],
      ["no password needed", open.toFixed(2), "1.00"],
      ["a token", guarded.toFixed(2), (guarded / open).toFixed(2)],
    ],
    goals: [{ text: "a call on a token is at most 25% slower", met: guarded <= 1.25 * open }],
  };
};
