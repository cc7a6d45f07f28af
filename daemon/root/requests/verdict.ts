import type { Refusal } from "../../../policy/refusal.ts";
import type { Actor, Errand } from "../../wire/directory-messages.ts";
import type { Reply } from "../../wire/protocol.ts";
import type { Challenge, Proof } from "../services/auth/challenge.ts";
import type { Call } from "../services/call.ts";
import type { Plan } from "../services/launch/plan.ts";
import type { Fields } from "../services/log/record.ts";

/** What is to be done about a request. Reaching it has no effect: the session logs it first, and then acts. */
export type Verdict = (
  | Refusal
  | {
      readonly kind: "run";
      readonly plan: Plan;
      readonly notice?: string;
      readonly isSilent?: boolean;
      /** What the client has to help with, once the grant is logged. */
      readonly beforeLaunch?: (call: Call) => Promise<void>;
    }
  /** A grant that starts no command. It gives the last reply, unless it has sent that itself. */
  | { readonly kind: "perform"; readonly isSilent: boolean; perform(call: Call): Promise<Reply | Refusal | undefined> }
  /** After the wait for a person, the decision is made again. */
  | {
      readonly kind: "authenticate";
      readonly challenge: Challenge;
      next(proof: Proof): Promise<Verdict>;
      /** For a request that can do with what another call has earned while this one waited for the terminal. */
      withoutProof?(): Promise<Verdict>;
    }
  /** For a wait that must not hold up the caller's other decisions. */
  | { readonly kind: "converse"; run(call: Call): Promise<Verdict> }
  /** After a wait for the directory, the actor is found again. */
  | {
      readonly kind: "forward";
      readonly errand: Errand;
      findActor(): Promise<Actor | Refusal>;
      /** Its answer tells whether a password is right. */
      readonly isGuess: boolean;
    }
  | { readonly kind: "print"; readonly text: string; readonly status?: 0 | 1 }
  | { readonly kind: "result"; readonly value: unknown }
) & {
  /** For the audit record. */
  readonly fields?: Fields;
  readonly event?: "issued" | "logged-in" | "logged-out";
  /** A grant that must not exist without its record. */
  readonly onceLogged?: () => void;
};
