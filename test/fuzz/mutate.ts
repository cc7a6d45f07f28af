/** Whole numbers below a bound, the same ones for the same seed. */
export type Random = (below: number) => number;

export function seeded(seed: number): Random {
  let state = seed >>> 0 || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % Math.max(1, below);
  };
}

const LONGEST = 20_000;
const PIECES = [
  ..."\0\n\r\t \"'\\$*;#,=:()[]{}|!%+-@/.^?&<>",
  ...["\\\n", "\xef\xbb\xbf", "\xff\xfe", "\xc2\xa0", "\xe2\x80\xae", "\x1b[2J", "4294967295", "99999999999999999999"],
  ...["$10", "$*", "\\1", "{9999}", "[[:alpha:]]", "__proto__", "constructor"],
  ...[
    "\xc0",
    "\xc1",
    "\xc6\xff\xff\xff\xff",
    "\xdd\xff\xff\xff\xff",
    "\xdf\x7f\xff\xff\xff",
    "\xd4\x72\x40",
    "\x91".repeat(300),
  ],
].map((text) => Buffer.from(text, "latin1"));

/** A sample with a few stretches cut, repeated or replaced. */
export function mutate(samples: readonly Buffer[], random: Random): Buffer {
  const pick = (from: readonly Buffer[]) => from[random(from.length)] ?? Buffer.alloc(0);
  let input = pick(samples);
  for (let edits = 1 + random(5); edits > 0; edits--) {
    const at = random(input.length + 1);
    const other = pick(samples);
    const from = random(other.length);
    const stretch = other.subarray(from, from + 1 + random(30));
    const choices = [Buffer.alloc(0), pick(PIECES), pick(PIECES), Buffer.of(random(256)), stretch];
    const insert = random(50) === 0 ? Buffer.concat(Array(random(600)).fill(stretch)) : pick(choices);
    input = Buffer.concat([
      input.subarray(0, at),
      insert,
      input.subarray(at + (random(40) ? random(3) : input.length)),
    ]);
  }
  return input.subarray(0, LONGEST);
}
