// An Xauthority file is a run of cookies: a 2-byte family, then address, display number, method and secret, each after
// a 2-byte length.

interface Cookie {
  readonly display: string;
  /** All but the secret. */
  readonly key: string;
  readonly bytes: Buffer;
}

const MOST_FORWARDED = 16;

export function cookiesFor(file: Buffer, display: string): Buffer {
  const cookies = cookiesIn(file).filter((cookie) => cookie.display === display || cookie.display === "");
  return Buffer.concat(cookies.slice(0, MOST_FORWARDED).map(({ bytes }) => bytes));
}

export function mergeCookies(fresh: Buffer, existing: Buffer): Buffer {
  const replaced = new Set(cookiesIn(fresh).map(({ key }) => key));
  return Buffer.concat([fresh, ...cookiesIn(existing).flatMap(({ key, bytes }) => (replaced.has(key) ? [] : [bytes]))]);
}

/** Up to the first that is cut short. */
function cookiesIn(file: Buffer): Cookie[] {
  const cookies: Cookie[] = [];
  const after = (at: number): number => (at + 2 <= file.length ? at + 2 + file.readUInt16BE(at) : file.length + 1);
  for (let start = 0; ; ) {
    const display = after(start + 2);
    const method = after(display);
    const secret = after(method);
    const end = after(secret);
    if (end > file.length) return cookies;
    cookies.push({
      display: file.toString("latin1", display + 2, method),
      key: file.toString("latin1", start, secret),
      bytes: file.subarray(start, end),
    });
    start = end;
  }
}
