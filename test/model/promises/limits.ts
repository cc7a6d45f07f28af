// A group's `-longest` is a full administrator's word, and there is no way round it.
import { keyOf } from "../links.ts";
import { lengthened, type Move } from "./move.ts";

export function* limitsHold(move: Move) {
  const { before, after } = move;
  if (after.revision === before.revision) return;
  // Whoever joins a nested group tomorrow comes in through that group's membership, however old it is.
  const nested = after.links.filter(({ kind, from }) => kind === "member" && from.startsWith("%"));
  for (const link of [...lengthened(move), ...nested]) {
    const longest = after.groups.get(link.to)?.longest;
    if (longest && link.until > Date.now() / 1000 + longest) yield `${keyOf(link)} outlasts the limit of ${longest} s`;
  }
}

export function* limitsStay({ before, after, call, lesser, renamed }: Move) {
  if (!call || after === before) return;
  for (const [label, { longest }] of before.groups) {
    const isSet = !lesser && call.operation === "setgrp" && label === `%${call.input.group}` && "longest" in call.input;
    const [expected, group] = [isSet ? (call.input.longest ?? undefined) : longest, after.groups.get(renamed(label))];
    if (group && group.longest !== expected) yield `the limit of ${label} is ${group.longest}, and not ${expected}`;
  }
}
