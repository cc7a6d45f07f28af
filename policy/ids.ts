declare const space: unique symbol;

export type Uid = number & { readonly [space]: "uid" };
export type Gid = number & { readonly [space]: "gid" };

/** One more than this is (uid_t)-1, which tells the kernel to leave an id as it is. */
export const HIGHEST_ID = 2 ** 32 - 2;
export const ROOT = 0 as Uid;

/** Reads a decimal id from 0 to 2^32-2. Signs, other bases and anything larger are no id. */
export function parseId(text: string): number | undefined {
  return /^\d{1,10}$/.test(text) && Number(text) <= HIGHEST_ID ? Number(text) : undefined;
}
