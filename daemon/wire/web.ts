// What the web page asks of the daemon, besides directory operations with a `token`.

export const WEB_ACCOUNT = "opd-web";
/** How the refusal of an unknown or expired token begins. */
export const SIGNED_OUT = "you are signed out";

export type WebRequest = { readonly kind: "web" } & WebAction;

type WebAction =
  /** The one request that is for people: it gives a `Link` for the caller. */
  | { readonly action: "link" }
  /** The page holds this address for as long as it keeps the connection open. */
  | { readonly action: "attend"; readonly url: string; readonly isSocket: boolean }
  /** Each of these three gives a `SignedIn`. */
  | { readonly action: "redeem"; readonly link: string }
  | { readonly action: "password"; readonly user: string; readonly password: string }
  | { readonly action: "vouch"; readonly user: string }
  | { readonly action: "mnemonics" | "sign out"; readonly token: string };

export interface Link {
  readonly url: string;
  readonly seconds: number;
}

export interface SignedIn {
  readonly token: string;
}

export interface Mnemonic {
  readonly usage: string;
  readonly help: string | null;
}
