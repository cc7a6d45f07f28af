// The publisher writes the files again after each change, from records of which nearly all are the same objects as before.

type Plain = string | boolean;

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
function isSame(one: unknown, other: unknown): boolean {
  if (one === other || !Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.length === other.length && one.every((item, at) => item === other[at]);
}
