import { asRoot } from "../host/directory.ts";
import { type Shell, shellOf } from "./shell.ts";

export const LOAN = "loan";
export const APPROVER = "olive";
/** A step that comes twice is drawn twice as often. */
export const STEPS = [
  ...["request", "request", "approve", "decline", "approve oneself"],
  ...["addeligible", "deleligible", "deleligible", "delmember", "delmember"],
] as const;
export type Step = (typeof STEPS)[number];

/**
 * One user's requests for the group `loan`, and the most that they can have gained by them. A step that fails may have
 * been carried out all the same. So what gives counts once it is tried, and what takes away only once it has succeeded.
 */
export class Borrower {
  readonly #user: string;
  readonly #shell: Shell;
  readonly #approver = shellOf(APPROVER);
  #may = { beWaiting: false, beEligible: false, beApproved: false, haveJoined: false };

  constructor(user: string, shell: Shell) {
    this.#user = user;
    this.#shell = shell;
  }

  get mayBeMember(): boolean {
    return this.#may.beApproved || this.#may.haveJoined;
  }

  async take(step: Step): Promise<"done" | "failed" | "wrongly done"> {
    const may = this.#may;
    const isAllowed = step === "approve" ? may.beWaiting : step !== "approve oneself";
    if (step === "request") Object.assign(may, { beWaiting: true, haveJoined: may.haveJoined || may.beEligible });
    if (step === "approve") may.beApproved ||= may.beWaiting;
    if (step === "addeligible") may.beEligible = true;
    if (!(await this.#send(step))) return "failed";
    if (step === "approve" || step === "decline") may.beWaiting = false;
    if (step === "deleligible") Object.assign(may, { beEligible: false, haveJoined: false });
    if (step === "delmember") Object.assign(may, { beApproved: false, haveJoined: false });
    return isAllowed ? "done" : "wrongly done";
  }

  async #send(step: Step): Promise<boolean> {
    switch (step) {
      case "request":
        return (await this.#shell(`grpadmin request ${LOAN} -reason soak`)).succeeded;
      case "approve oneself":
        return (await this.#shell(`grpadmin approve ${LOAN} -who ${this.#user}`)).succeeded;
      case "approve":
      case "decline":
        return (await this.#approver(`grpadmin ${step} ${LOAN} -who ${this.#user}`)).succeeded;
      default:
        return asRoot(step, { group: LOAN, who: [this.#user] }).then(
          () => true,
          () => false,
        );
    }
  }
}
