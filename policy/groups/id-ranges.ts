import { HIGHEST_ID, parseId } from "../ids.ts";

export interface IdRange {
  readonly first: number;
  readonly last: number;
  /** Finishes the sentence "gid 5 is ...". */
  readonly why: string;
}

export const AFS_PAGS: IdRange = { first: 1090519040, last: 1107296255, why: "in the range of AFS's PAGs" };

export function isWithin(id: number, { first, last }: Pick<IdRange, "first" | "last">): boolean {
  return id >= first && id <= last;
}

/** The ids that the directory may never give out, whatever it holds. `subordinate` is /etc/subgid or /etc/subuid. */
export function reservedRanges(floor: number, pags: Pick<IdRange, "first" | "last">, subordinate: string): IdRange[] {
  return [
    { first: 0, last: floor - 1, why: `below the floor of ${floor}` },
    { first: 65534, last: 65535, why: "kept for nobody" },
    AFS_PAGS,
    { ...pags, why: "in the range of PAGs" },
    { first: HIGHEST_ID, last: Number.POSITIVE_INFINITY, why: "kept for NFS's nobody" },
    ...subordinate.split("\n").flatMap((line): IdRange[] => {
      const [first, count] = line
        .split(":")
        .slice(1)
        .map((field) => parseId(field.trim()));
      return first !== undefined && count ? [{ first, last: first + count - 1, why: "in a subordinate range" }] : [];
    }),
  ];
}
