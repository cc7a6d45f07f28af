/**
 * The same as `{ ...base, ...more }`, for the path of every call. In Node 20, a literal that starts with a spread and
 * adds a field gets a new hidden class each time, so everything that reads it afterwards takes V8's slow path.
 */
export function extended<Base extends object, More extends object | undefined>(base: Base, more: More): Base & More {
  return Object.assign({}, base, more);
}
