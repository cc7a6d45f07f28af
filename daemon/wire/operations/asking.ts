import type { Changed, Operation, Time, Who } from "./common.ts";

/** An open request to join a group. */
export interface JoinRequest {
  /** Asking again gives a new one. */
  readonly id: number;
  readonly group: string;
  readonly user: string;
  readonly reason: string;
  readonly asked: Time;
  /** The end that was asked for. Null is for as long as the group allows. */
  readonly until: Time | null;
  /** When the request is dropped, if nobody has decided. */
  readonly lapses: Time;
  /** The read-only host that it says it came from. Such a host can claim any user's name. */
  readonly host: string | null;
  readonly isMine: boolean;
  /** Whether the caller may approve or decline it. Never true of their own. */
  readonly mayDecide: boolean;
}

export interface Asked extends Changed {
  /** Otherwise it waits for an approver. */
  readonly granted: boolean;
}

/** With an `id`, it is refused unless that very request is still open. */
interface Decision {
  readonly group: string;
  readonly who: string;
  readonly id?: number;
}

export interface AskingOperations {
  request: Operation<{ readonly group: string; readonly reason: string; readonly until?: Time | null }, Asked>;
  withdraw: Operation<{ readonly group: string }, Changed>;
  /** The caller's own, and those that they may decide. Oldest first. */
  requests: Operation<{ readonly group?: string }, readonly JoinRequest[]>;
  /** Without `until`, the end that was asked for. */
  approve: Operation<Decision & { readonly until?: Time | null }, Changed>;
  decline: Operation<Decision & { readonly reason?: string }, Changed>;
  addeligible: Operation<Who, Changed>;
  deleligible: Operation<Who, Changed>;
  showeligible: Operation<
    { readonly groups: readonly string[] },
    readonly { readonly group: string; readonly eligible: readonly string[] }[]
  >;
}
