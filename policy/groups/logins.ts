/** NFS sends 16 groups. One is the user's own, and AFS may take two. */
export const MOST_LOGIN_GROUPS = 13;

export interface Candidate {
  readonly group: number;
  readonly isMandatory: boolean;
  /**
   * What lets a mandatory group push another out: full administrators made every step of the membership, or one of them
   * is imposing it in this change. Otherwise it waits for room.
   */
  readonly claim?: "firm" | "imposed";
  /** What the membership was before this change. */
  readonly was: "login" | "not login" | "new";
}

export interface Logins {
  readonly chosen: ReadonlySet<number>;
  /** Login groups that had to make room for a mandatory one. */
  readonly displaced: readonly number[];
  /** New memberships that found no room. */
  readonly leftOut: readonly number[];
}

/** Which of a user's groups, given oldest first, they get at login. Undefined if the firm ones alone do not fit. */
export function chooseLogins(candidates: readonly Candidate[]): Logins | undefined {
  if (candidates.filter(({ claim }) => claim === "firm").length > MOST_LOGIN_GROUPS) return undefined;
  const inOrder = [...new Set(PRECEDENCE.flatMap((applies) => candidates.filter(applies)))];
  const beyond = inOrder.slice(MOST_LOGIN_GROUPS);
  return {
    chosen: new Set(inOrder.slice(0, MOST_LOGIN_GROUPS).map(({ group }) => group)),
    displaced: beyond.filter(({ was }) => was === "login").map(({ group }) => group),
    leftOut: beyond.filter(({ was }) => was === "new").map(({ group }) => group),
  };
}

const PRECEDENCE: readonly ((candidate: Candidate) => boolean)[] = [
  ({ claim }) => claim === "firm",
  ({ claim }) => claim === "imposed",
  ({ isMandatory, was }) => isMandatory && was === "login",
  ({ was }) => was === "login",
  ({ isMandatory }) => isMandatory,
  ({ was }) => was === "new",
];
