import { type BigIntStats, closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { constants as os } from "node:os";
import { native } from "../../../native/addon.ts";
import { codeOf } from "../errors.ts";
import { examine, type Untrusted, unreadable, untrusted } from "./trust.ts";

export interface Loaded<T> {
  readonly kind: "loaded";
  readonly value: T;
  readonly isReadableByOthers: boolean;
}

export type Reading<T> = Loaded<T> | Untrusted | { readonly kind: "missing" } | { readonly kind: "being written" };

interface Held<T> {
  readonly loaded: Loaded<T>;
  readonly signature: string;
  /** Kept while the file is so new that another write might leave its signature unchanged. */
  readonly content: Buffer | undefined;
}

/** A file that only root can write, as it is at this moment, and never half written. It is parsed when it changes. */
export class WholeFile<T> {
  readonly path: string;
  readonly #parse: (content: Buffer) => T;
  #held: Held<T> | undefined;

  constructor(path: string, parse: (content: Buffer) => T) {
    this.path = path;
    this.#parse = parse;
  }

  /** What it held when it could last be used. */
  get lastValue(): T | undefined {
    return this.#held?.loaded.value;
  }

  /** Gives the same `Loaded` object for as long as the content is the same. */
  read(passed?: Set<string>): Reading<T> {
    const found = examine(this.path, passed);
    if (found.kind !== "trusted") return found;
    if (!found.stats.isFile()) return untrusted(this.path, "it is not a regular file", "replace it with one");
    const held = this.#held;
    if (held && !held.content && held.signature === signatureOf(found.stats)) return held.loaded;

    const copy = this.#copy(found.realPath, found.stats);
    if (copy.kind !== "copy") return copy;
    const isReadableByOthers = (found.stats.mode & (found.stats.gid === 0n ? 0o004n : 0o044n)) !== 0n;
    const isSame = held?.content?.equals(copy.content) && held.loaded.isReadableByOthers === isReadableByOthers;
    const loaded: Loaded<T> =
      held && isSame ? held.loaded : { kind: "loaded", value: this.#parse(copy.content), isReadableByOthers };
    this.#held = { loaded, signature: signatureOf(found.stats), content: copy.isSettled ? undefined : copy.content };
    return loaded;
  }

  #copy(path: string, seen: BigIntStats): Copy | Exclude<Reading<T>, Loaded<T>> {
    let file: number | undefined;
    try {
      file = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
      const age = Date.now() - Number(seen.ctimeMs);
      // The kernel grants a read lease only while nobody has the file open for writing, and holds new writers off.
      // Where there are no leases, all we have is that the file has been still for a while.
      const lease = native.takeReadLease(file);
      if (lease === -os.errno.EAGAIN || (lease < 0 && Math.abs(age) < 1000)) return { kind: "being written" };
      const content = readFileSync(file);
      if (signatureOf(fstatSync(file, { bigint: true })) !== signatureOf(seen)) return { kind: "being written" };
      const keepsWholeSeconds = seen.ctimeNs % 1_000_000_000n === 0n;
      return { kind: "copy", content, isSettled: Math.abs(age) > (keepsWholeSeconds ? 2500 : 50) };
    } catch (error) {
      return codeOf(error) === "ENOENT" ? { kind: "being written" } : unreadable(this.path, error);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }
}

interface Copy {
  readonly kind: "copy";
  readonly content: Buffer;
  readonly isSettled: boolean;
}

function signatureOf({ dev, ino, size, mode, ctimeNs, mtimeNs }: BigIntStats): string {
  return `${dev} ${ino} ${size} ${mode} ${ctimeNs} ${mtimeNs}`;
}
