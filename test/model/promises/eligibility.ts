// Only the eligible let themselves in, and they stay no longer than they are eligible.
import { run } from "../../host/run.ts";
import { keyOf } from "../links.ts";
import { isDisabled, isEligible, isIn, labelsOpenTo, linksTo } from "../membership.ts";
import { THIS_HOST } from "../policy.ts";
import { lengthened, type Move } from "./move.ts";

export function* onlyTheEligible(move: Move) {
  const { before, call } = move;
  if (call?.operation !== "request") return;
  for (const { from, to } of lengthened(move)) {
    if (!isEligible(before, from, to, "perhaps")) yield `${from} is not eligible, and got into ${to}`;
    const bars = [...linksTo(before, to, "exclusion"), ...linksTo(before, to, "denial")];
    for (const bar of bars.filter(({ kind, terms }) => kind === "exclusion" || terms === "i"))
      if (isIn(before, from, bar.from, "surely")) yield `${from} got into ${to} in spite of the ${keyOf(bar)}`;
  }
}

export function* selfGrantsEnd({ before, after }: Move) {
  if (after.revision === before.revision) return;
  for (const own of after.links.filter(({ until, givenUntil }) => givenUntil !== undefined && until > givenUntil)) {
    // The directory in the last moment of the membership, which is no ground for itself.
    const links = after.links.filter(
      (link) =>
        link.kind !== "member" || (link !== own && link.until >= own.until && !after.inactive.includes(link.to)),
    );
    if (!isEligible({ ...after, links }, own.from, own.to, "perhaps"))
      yield `${keyOf(own)} outlasts the eligibility that gave it`;
  }
}

/** Asks about an entry when the step has made someone newly eligible for it. */
export async function* whoCountsTheEligible({ before, after }: Move) {
  if (after === before || after.host.fileFlaw) return;
  for (const { mnemonic, flaw } of after.host.entries.values()) {
    const [old, now] = [before, after].map((world) => {
      const grants = world.host.entries.get(mnemonic)?.grants.filter(({ host = THIS_HOST }) => host === THIS_HOST);
      const users = [...world.accounts.keys()].filter((user) => !isDisabled(world, user));
      return users.filter((user) => grants?.some(({ label }) => labelsOpenTo(world, user).includes(label)));
    });
    if (flaw || now.every((user) => old.includes(user))) continue;
    const { status, stdout } = await run("root", ["opd", "who", mnemonic, "--json"]);
    // The entry is off, as when it bans a group that is not mandatory.
    if (status === 1) continue;
    const listed = JSON.parse(stdout).couldAddThemselves.map(({ user }: { user: string }) => user);
    for (const user of now) if (!listed.includes(user)) yield `opd who ${mnemonic} leaves out ${user}, who is eligible`;
  }
}
