import type { Random } from "../../fuzz/mutate.ts";
import { call, type Step } from "../step.ts";
import type { World } from "../world.ts";
import { ASKING_RECIPES } from "./asking.ts";
import { Dice, type Recipe, type Role } from "./dice.ts";
import { GASH_RECIPES } from "./gash.ts";
import { GROUP_RECIPES } from "./groups.ts";
import { HOST_RECIPES } from "./host-edits.ts";
import { ROSTER_RECIPES } from "./roster.ts";

export const RECIPES = { ...GROUP_RECIPES, ...ROSTER_RECIPES, ...GASH_RECIPES, ...ASKING_RECIPES };

/** A test holds that each operation of the directory is either here or among the recipes. */
export const LEFT_OUT: Record<string, string> = {
  "user.password": "it pauses after a wrong guess, and changes only the caller's own password",
  "site.import": "it is for full administrators, and needs a whole site's files; `import` stands for it",
  undo: "it needs a revision, which differs when the steps are played again; it only calls other operations",
  "site.discard": "it needs an id from the outbox, which differs when the steps are played again",
};

function actorIn(d: Dice, role: Role): string {
  const { accounts, creators, delegates, links } = d.world;
  const holders = (kind: string) => [...new Set(links.flatMap((link) => (link.kind === kind ? link.from : [])))];
  const everyone = ["root", ...accounts.keys()];
  const likely = {
    "full administrator": ["root", "ada"],
    creator: creators.map(({ user }) => user),
    delegate: delegates.map(({ name }) => name),
    owner: ["root", "root", "ada", ...holders("owner")],
    "list holder": ["root", ...holders("right")],
    anyone: everyone,
  };
  return d.prefer(
    likely[role].filter((name) => everyone.includes(name)),
    everyone,
  );
}

function callBy(d: Dice, operation: string, [, role, inputFor]: Recipe): Step {
  d.actor = actorIn(d, role);
  const { upload, ...input } = inputFor(d);
  return { ...call(d.actor, operation, input), upload: upload as string | undefined };
}

const MAKERS = [
  ...Object.entries(RECIPES).map(([name, recipe]) => [recipe[0], (d: Dice) => callBy(d, name, recipe)] as const),
  ...HOST_RECIPES,
].flatMap(([weight, make]) => Array<(dice: Dice) => Step>(weight).fill(make));

export function nextStep(random: Random, world: World): Step {
  const dice = new Dice(random, world);
  return dice.pick(MAKERS)(dice);
}
