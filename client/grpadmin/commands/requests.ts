import { callDirectory } from "../../../daemon/wire/call.ts";
import { type Command, changed, command, operand, option, optional } from "../../cli/command.ts";
import { END, localTime, readEnd } from "../../cli/dates.ts";
import { table } from "../../cli/table.ts";
import { wholeNumber, word } from "../../cli/values.ts";
import { GROUP, GROUPS, NAMES } from "../values.ts";

const group = operand(GROUP);
/** To the nearest second. Rounded up, a short loan could outlast its span by almost a second. */
const UNTIL: typeof END = { ...END, read: (text) => END.read(text) && readEnd(text, Date.now() - 500) };
const REASON = word("TEXT");
const ASKER = word("USER", async () => {
  const open = await callDirectory("requests", {});
  return [...new Set(open.filter(({ mayDecide }) => mayDecide).map(({ user }) => user))];
});
const decision = {
  group,
  who: option(ASKER, "the user who asked"),
  id: optional(option(wholeNumber("ID", 1, Number.MAX_SAFE_INTEGER), "only if it is still the request with this id")),
};
const eligible = { group, who: option(NAMES, "users and %groups, separated by commas") };

export const REQUESTS: readonly Command[] = [
  command({
    name: "request",
    summary: "Ask to join a group",
    parameters: {
      group,
      reason: option(REASON, "why you need it"),
      until: optional(option(UNTIL, "when it should end: +90m, 2027-06-30")),
    },
    run: (input) => callDirectory("request", input).then(changed),
  }),
  command({
    name: "withdraw",
    summary: "Take back your request",
    parameters: { group },
    run: (input) => callDirectory("withdraw", input).then(changed),
  }),
  command({
    name: "requests",
    summary: "Show your open requests, and those that you may decide",
    parameters: { group: optional(group) },
    async run(input) {
      const result = await callDirectory("requests", input);
      const rows = result.map(({ id, group, user, asked, until, host, reason }) => [
        String(id),
        group,
        user,
        localTime(asked),
        until === null ? "no end given" : localTime(until),
        host ?? "",
        reason,
      ]);
      const notes = rows.length === 0 ? ["there are no open requests"] : [];
      if (result.some(({ host, mayDecide }) => host !== null && mayDecide))
        notes.push("root on a read-only host can ask in anyone's name, so check with the person if it matters");
      return {
        result,
        text: () => table(["ID", "GROUP", "USER", "ASKED", "UNTIL", "FROM HOST", "REASON"], rows),
        notes,
      };
    },
  }),
  command({
    name: "approve",
    summary: "Grant someone's request",
    parameters: { ...decision, until: optional(option(UNTIL, "when it ends, in place of what was asked for")) },
    run: (input) => callDirectory("approve", input).then(changed),
  }),
  command({
    name: "decline",
    summary: "Turn down someone's request",
    parameters: { ...decision, reason: optional(option(REASON, "what to tell them")) },
    run: (input) => callDirectory("decline", input).then(changed),
  }),
  command({
    name: "addeligible",
    summary: "Have some people's requests granted at once",
    parameters: eligible,
    run: (input) => callDirectory("addeligible", input).then(changed),
  }),
  command({
    name: "deleligible",
    summary: "End an eligibility, and the membership that it gave",
    parameters: eligible,
    run: (input) => callDirectory("deleligible", input).then(changed),
  }),
  command({
    name: "showeligible",
    summary: "Show whose requests are granted at once",
    parameters: { groups: operand(GROUPS) },
    async run(input) {
      const result = await callDirectory("showeligible", input);
      const rows = result.flatMap(({ group, eligible }) => eligible.map((name) => [group, name]));
      const notes = result.flatMap(({ group, eligible }) =>
        eligible.length > 0 ? [] : `nobody is eligible for ${group}`,
      );
      return { result, text: () => table(["GROUP", "ELIGIBLE"], rows), notes };
    },
  }),
];
