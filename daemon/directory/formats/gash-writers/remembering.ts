// The publisher writes the files again after each change, from records of which nearly all are the same objects as before.

import type { Parts } from "../../../system/files/replace.ts";

type Plain = string | number | boolean;

/** The same function, which does its work once for as long as a record and the other arguments stay the same. */
export function perRecord<Record extends object, More extends Plain[], Result>(
  make: (record: Record, ...more: More) => Result,
): (record: Record, ...more: More) => Result {
  const made = new WeakMap<Record, { readonly more: More; readonly result: Result }>();
  return (record, ...more) => {
    const earlier = made.get(record);
    if (earlier && isSame(earlier.more, more)) return earlier.result;
    const result = make(record, ...more);
    made.set(record, { more, result });
    return result;
  };
}

/** Few enough that making one batch again costs little, and enough that going over all the batches does too. */
const BATCH = 64;

/**
 * Calls `make` for a list in batches, and gives the results in order. A batch whose records and other arguments have
 * stayed the same is not made again. Where the list is cut depends on earlier calls, so nothing else may depend on it.
 */
export function perBatch<Record extends object, More extends Plain[], Result>(
  make: (batch: readonly Record[], ...more: More) => Result,
): (records: readonly Record[], ...more: More) => Result[] {
  const byFirst = new WeakMap<Record, { readonly batch: Record[]; readonly more: More; readonly result: Result }>();
  return (records, ...more) => {
    const results: Result[] = [];
    let done = 0;
    /** In equal parts, or a full batch would shed a batch of one record each time that it gains one. */
    function makeUpTo(end: number): void {
      const size = Math.ceil((end - done) / Math.ceil((end - done) / BATCH));
      while (done < end) {
        const batch = records.slice(done, Math.min(end, done + size));
        const result = make(batch, ...more);
        for (const record of batch) byFirst.delete(record);
        byFirst.set(batch[0] as Record, { batch, more, result });
        results.push(result);
        done += batch.length;
      }
    }
    for (let at = 0; at < records.length; ) {
      const earlier = byFirst.get(records[at] as Record);
      if (earlier && isSame(earlier.more, more) && earlier.batch.every((one, n) => one === records[at + n])) {
        makeUpTo(at);
        results.push(earlier.result);
        at += earlier.batch.length;
        done = at;
      } else at++;
    }
    makeUpTo(records.length);
    return results;
  };
}

/** Makes a file from each record's text, of which most is remembered. */
export function eachRecord<Record extends object, More extends Plain[]>(
  textOf: (record: Record, ...more: More) => string,
): (records: readonly Record[], ...more: More) => Parts {
  return perBatch((batch: readonly Record[], ...more: More) => batch.map((one) => textOf(one, ...more)).join(""));
}

/** The last result under each key. */
export class Remembered {
  readonly #last = new Map<string, { readonly from: readonly unknown[]; readonly result: unknown }>();

  /** Calls `make` unless each field of `from` is what it was the last time. */
  of<Result>(key: string, from: object, make: () => Result): Result {
    const [last, values] = [this.#last.get(key), Object.values(from)];
    const result = last?.from.every((value, at) => isSame(value, values[at])) ? (last.result as Result) : make();
    this.#last.set(key, { from: values, result });
    return result;
  }
}

/** The same thing, or lists of the same things. */
export function isSame(one: unknown, other: unknown): boolean {
  if (one === other || !Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.length === other.length && one.every((item, at) => item === other[at]);
}
