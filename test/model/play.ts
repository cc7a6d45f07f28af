// Makes one step happen, and keeps track of which links are a full administrator's.
import { askedAfter, givenUntil } from "./asked.ts";
import { ask } from "./clients.ts";
import { edited, writeHost } from "./host.ts";
import { keyOf, type Link, readRevision } from "./links.ts";
import { isFullAdministrator } from "./membership.ts";
import type { Move } from "./promises/move.ts";
import { type Call, inputToSend, renamedBy, type Step } from "./step.ts";
import { readAccounts, readDirectory, type World } from "./world.ts";

const REACHES_GASH = /\.|^(deluser|renamegrp|deletegrp)$/;

const same = (label: string) => label;

export async function play(before: World, step: Step): Promise<Move> {
  if (step.kind === "call") return playCall(before, step);
  const host = edited(before.host, step);
  writeHost(host);
  const after = { ...before, host, accounts: await readAccounts(host, before.users) };
  return { before, after, renamed: same };
}

async function playCall(before: World, call: Call): Promise<Move> {
  const uid = call.actor === "root" ? 0 : before.accounts.get(call.actor)?.uid;
  if (uid === undefined) return { before, after: before, renamed: same };
  const { value, refusal } = await ask(uid, { ...call, input: inputToSend(call), kind: "directory" });
  const revision = readRevision();
  const isFull = isFullAdministrator(before, call.actor);
  // Repeating an owner's link makes it a full administrator's, even if nothing else changes.
  const isRepeat = isFull && !refusal && ["exclude", "addmember"].includes(call.operation);
  if (revision === before.revision && !isRepeat) return { before, after: before, call, value, refusal, renamed: same };

  const [from, to] = renamedBy(call) ?? [];
  const renamed = (label: string) => (to && label.replace(/^user:/, "") === from ? label.replace(from, to) : label);
  const seen = await readDirectory(REACHES_GASH.test(call.operation) ? undefined : before);
  const old = new Map(
    before.links.map((one) => [keyOf({ ...one, from: renamed(one.from), to: renamed(one.to) }), one]),
  );
  const links = seen.links.map((link) => {
    const was = old.get(keyOf(link));
    return { ...link, isFull: isFullAfter(call, isFull, link, was), givenUntil: givenUntil(call, link, was) };
  });
  const accounts = await readAccounts(before.host, seen.users);
  const after = {
    ...before,
    ...seen,
    links,
    accounts,
    revision,
    marked: markedAfter(call, before.marked.map(renamed)).filter((label) => seen.groups.has(label)),
  };
  const isGranted = call.operation === "request" && Boolean((value as { granted?: boolean })?.granted);
  after.asked = askedAfter(before, after, { call, isGranted, renamed });
  return { before, after, call, value, refusal, lesser: isFull ? undefined : call, renamed };
}

function isFullAfter(call: Call, isActorFull: boolean, link: Link, old: Link | undefined): boolean {
  // Whoever lets themselves in does so as someone who is eligible, whatever else they are.
  if (link.until !== old?.until && call.operation === "request") return false;
  if (link.until !== old?.until && call.operation === "approve") return isActorFull;
  return (isActorFull && isNamedBy(call, link)) || (old?.isFull ?? isActorFull);
}

function isNamedBy({ operation, input }: Call, { kind, from, to }: Link): boolean {
  const made = { exclude: "exclusion", addmember: "member" }[operation];
  return kind === made && to === `%${input.group}` && Boolean(input.who?.includes(from));
}

function markedAfter({ operation, input }: Call, marked: string[]): string[] {
  if (operation !== "setgrp" || input.mandatory === undefined) return marked;
  const label = `%${input.group}`;
  return input.mandatory ? [...marked, label] : marked.filter((one) => one !== label);
}
