import type { Conversation } from "./context.ts";

/** For a change that no client waits for. */
export const NOBODY: Conversation = {
  isAbandoned: false,
  upload: async () => Buffer.alloc(0),
  progress: () => {},
  entries: () => Promise.reject(new Error("this change does not read the policy")),
  trustedNames: async () => JSON.stringify({ mentions: [], doubt: "this change does not read it" }),
};
