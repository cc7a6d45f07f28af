/** The rights of an access list, with the bits that Coda gives them. */
export const RIGHT = { r: 1, l: 8, i: 4, d: 16, w: 2, k: 32, a: 64 } as const;
export type Right = keyof typeof RIGHT;
export const ALL_RIGHTS = 127;

const SHORT_FORMS = new Map([
  ["read", "rl"],
  ["write", "rlidwk"],
  ["all", "rlidwka"],
  ["none", ""],
]);

const NAMED = new Map(
  Object.entries({ read: "r", lookup: "l", insert: "i", delete: "d", write: "w", lock: "k", administer: "a" }),
);

/** In a list, `read` and `write` are one right each, and not the short forms. */
function lettersNamed(text: string): string | undefined {
  const letters = text.split(",").map((name) => NAMED.get(name.trim()));
  return letters.includes(undefined) ? undefined : letters.join("");
}

/** Letters, one of the short forms, or names with commas between. Undefined for anything else. */
export function parseRights(text: string): number | undefined {
  const letters = SHORT_FORMS.get(text) ?? (/^[rlidwka]+$/.test(text) ? text : lettersNamed(text));
  return letters === undefined ? undefined : [...letters].reduce((bits, letter) => bits | RIGHT[letter as Right], 0);
}

export function lettersOf(bits: number): string {
  return Object.entries(RIGHT)
    .flatMap(([letter, bit]) => (bits & bit ? letter : []))
    .join("");
}

export interface Grant {
  readonly rights: number;
  readonly negative: number;
}

/** The union of what someone's rights give, less the union of what they deny. */
export function netRights(grants: readonly Grant[], base = 0): number {
  const union = (negative: number): number =>
    grants.reduce((bits, grant) => (grant.negative === negative ? bits | grant.rights : bits), 0);
  return (base | union(0)) & ~union(1);
}
