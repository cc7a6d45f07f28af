import type { Gid, Uid } from "./ids.ts";
import type { Bytes } from "./text/bytes.ts";

/** What a process runs as. */
export interface Identity {
  readonly uid: Uid;
  readonly gid: Gid;
  readonly groups: readonly Gid[];
}

export interface User {
  readonly name: Bytes;
  readonly uid: Uid;
  readonly gid: Gid;
  readonly home: Bytes;
  readonly shell: Bytes;
}

export interface Group {
  readonly name: Bytes;
  readonly gid: Gid;
}
