// The operations that the page adds for owners.
import type { Recipe } from "./dice.ts";

export const ROSTER_RECIPES: Record<string, Recipe> = {
  editmembers: [
    8,
    "owner",
    (d) => {
      const { group, who } = d.linked("member");
      return { group, add: d.who(), remove: d.oneIn(4) ? [] : who };
    },
  ],
  setend: [4, "owner", (d) => ({ ...d.linked("member"), until: d.pick([null, "2099-01-01T00:00:00Z"]) })],

  showpeople: [1, "anyone", (d) => ({ users: [d.user()] })],
  searchusers: [1, "anyone", (d) => ({ search: d.user() })],
  findfullnames: [1, "anyone", (d) => ({ names: [d.user()] })],
  searchgroups: [1, "anyone", (d) => ({ search: d.group() })],
  showgroup: [1, "anyone", (d) => ({ group: d.group() })],
  showways: [1, "anyone", (d) => ({ group: d.group(), users: [d.user()] })],
};
