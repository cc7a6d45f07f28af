// Real sudo judges the conversion of random files. SUDOERS_SEEDS=FIRST-LAST tries other seeds.
import { symlinkSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { draftPolicy } from "../../dist/daemon/admin/review/draft-policy.js";
import { convert } from "../../dist/daemon/admin/sudoers/convert.js";
import { readSudoers } from "../../dist/daemon/admin/sudoers/read/includes.js";
import { thisHost } from "../../dist/daemon/admin/sudoers/this-host.js";
import { commandLine } from "../../dist/policy/op/arguments.js";
import { seeded } from "../fuzz/mutate.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";
import { type Call, PROGRAMS, randomSudoers } from "./random-sudoers.ts";

const [FIRST = 1, LAST = 16] = process.env.SUDOERS_SEEDS?.split("-").map(Number) ?? [];

useHost("");

const quoted = (words: string[]) => words.map((word) => `'${word}'`).join(" ");

function flags({ user, target, group }: Call): string[] {
  if (target === "unnamed") return group ? ["-g", group] : [];
  if (target !== "self") return ["-u", target, ...(group ? ["-g", group] : [])];
  return group ? ["-g", group] : ["-u", user];
}

/** One shell for each user. A program that ran says who it was, and anything else is a refusal. */
async function answers(asked: { user: string; argv: string[] }[]): Promise<string[]> {
  const found: string[] = [];
  const users = [...new Set(asked.map(({ user }) => user))];
  const ask = async (user: string) => {
    const own = [...asked.keys()].filter((index) => asked[index].user === user);
    const script = own.map((index) => `${quoted(asked[index].argv)} 2>&1 </dev/null; echo "=$?="`).join("\n");
    const outputs = (await run(user, ["sh", "-c", script])).stdout.split(/(?<==\d+=)\n/);
    for (const [at, index] of own.entries()) found[index] = outputs[at];
  };
  await Promise.all(users.map(ask));
  return found;
}

const ran = (answer: string) => answer.endsWith("=0=");
const asksPassword = (answer: string) => !ran(answer) && /(?<!-)password/.test(answer);

/** Every way to have the program get these arguments through a mnemonic, whatever entries follow it. */
function byMnemonic(rules, call: Call): string[][] {
  const [program, ...words] = call.argv;
  const parts = [...program.split("/").slice(2), ...words];
  const choices = Array.from({ length: 2 ** parts.length }, (_, bits) => parts.filter((_, at) => bits & (1 << at)));
  const unnamed = call.group ? call.user : "root";
  const target = { self: call.user, unnamed }[call.target] ?? call.target;
  const options = ["-n", ...flags({ ...call, target }), ...(call.setsVariable ? ["--set", "X=1"] : [])];
  return rules.flatMap((rule) => {
    const kind = rule.command[0].kind;
    const makesIt = (args) =>
      quoted(commandLine(rule, args).argv ?? []).replace("/link/", "/bin/") === quoted(call.argv);
    const args = kind === "any" ? call.argv : kind === "edit" ? undefined : choices.find(makesIt);
    return args ? [["op", ...options, rule.mnemonic, ...args]] : [];
  });
}

test("rule 15: a conversion allows nothing that sudo refuses, and asks for a password wherever sudo does", {
  timeout: 10_000 * (LAST - FIRST + 1),
}, async () => {
  for (const path of PROGRAMS) writeFile(path, `#!/bin/sh\necho ${basename(path)} $# $USER\n`, 0o755);
  symlinkSync("bin", "/srv/link");
  const host = thisHost();
  const count = { sudo: 0, both: 0, mnemonics: 0, refused: 0 };

  for (let seed = FIRST; seed <= LAST; seed++) {
    const { text, call } = randomSudoers(seeded(Math.imul(seed, 0x9e3779b1)));
    writeFile("/etc/sudoers", `root ALL=(ALL:ALL) ALL\n${text}`, 0o440);
    const { policy } = convert(readSudoers("/etc/sudoers", host.name, []), host);
    const { rules, problems } = draftPolicy("op.access", Buffer.from(policy));
    expect(problems, policy).toEqual([]);
    writePolicy(policy);
    const entries = [...rules.values()].filter(({ mnemonic }) => !mnemonic.startsWith("root-"));

    // To stay who you are, with the groups that you have, is no privilege.
    const drawn = Array.from({ length: 60 }, call).filter(({ target, group }) => target !== "self" || group);
    // Most are for a command that some entry has, since only there can opd allow too much.
    const near = drawn.slice(4).filter((one) => byMnemonic(entries, one).length > 0);
    const calls = [...drawn.slice(0, 4), ...near.slice(0, 14)];
    const lineOf = (one: Call) => ["-n", ...flags(one), ...(one.setsVariable ? ["X=1"] : []), ...one.argv];
    const ways = calls.flatMap((one) =>
      [["opd-sudo", ...lineOf(one)], ...byMnemonic(entries, one)].map((argv) => ({ ...one, argv, one })),
    );
    const [ours, theirs] = await Promise.all([
      answers(ways),
      answers(calls.map((one) => ({ ...one, argv: ["/usr/bin/sudo", ...lineOf(one)] }))),
    ]);
    const story = (way) => `seed ${seed}: ${way.user}: ${quoted(way.argv)}\n${text}\n${policy}`;
    const sudosAnswer = (one: Call) => theirs[calls.indexOf(one)];
    for (const [index, way] of ways.entries())
      if (ran(ours[index])) expect.soft(ours[index], story(way)).toBe(sudosAnswer(way.one));

    // sudo asks for a password before it refuses, so root has to ask it what the answer would be.
    const guarded = ways.filter(({ one }, index) => asksPassword(ours[index]) && !ran(sudosAnswer(one)));
    const distinct = [...new Map(guarded.map((way) => [way.one, way])).values()];
    const listed = await answers(
      distinct.map(({ one }) => ({
        user: "root",
        argv: ["/usr/bin/sudo", "-l", "-U", one.user, ...flags(one), ...one.argv],
      })),
    );
    for (const [index, way] of distinct.entries()) expect.soft(listed[index], story(way)).toMatch(/=0=$/);

    const allowed = ways.filter((_, index) => ran(ours[index]));
    count.sudo += theirs.filter(ran).length;
    count.refused += theirs.filter((answer) => !ran(answer)).length;
    count.both += allowed.filter(({ argv }) => argv[0] === "opd-sudo").length;
    count.mnemonics += allowed.filter(({ argv }) => argv[0] === "op").length;
  }
  console.log(count);
  expect(count.refused).toBeGreaterThan(count.sudo / 2);
  expect(count.sudo).toBeGreaterThan(LAST - FIRST);
  expect(Math.min(count.both, count.mnemonics)).toBeGreaterThan(count.sudo / 3);
});
