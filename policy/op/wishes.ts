import type { Bytes } from "../text/bytes.ts";

/** What a caller asks for beyond the mnemonic and its arguments. The entry says which of these it grants. */
export interface Wishes {
  /** `-u`: a name, or `#` and a uid. */
  readonly user?: Bytes;
  /** `-g`: a name, or `#` and a gid. */
  readonly group?: Bytes;
  /** `-E`, or the names of `--preserve-env=`. */
  readonly preserve?: "all" | readonly Bytes[];
  /** `--set`: each is NAME=VALUE. */
  readonly set?: readonly Bytes[];
  /** `--login`. */
  readonly login?: boolean;
}
