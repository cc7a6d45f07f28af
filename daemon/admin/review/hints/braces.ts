// The shell's {a,b} and {1..4}.

const MOST_CHOICES = 64;
const BRACES = /(?<![\\$])\{([^{}\\]*,[^{}\\]*|\d+\.\.\d+|[a-z]\.\.[a-z]|[A-Z]\.\.[A-Z])\}/g;

/** `{1,3}` is a count, except after a word or a slash, as in `tty{1,3}`. */
function firstBraces(pattern: string): RegExpExecArray | undefined {
  return [...pattern.matchAll(BRACES)].find(({ 1: inside = "", index }) => {
    const before = pattern.slice(0, index);
    if (/\[[^\]]*$/.test(before)) return false;
    return !/^\d*,\d*$/.test(inside) || (/^\d+,\d+$/.test(inside) && /(?:^|\/|[\w/-][\w-])$/.test(before));
  });
}

export function hasBraces(pattern: string): boolean {
  return firstBraces(pattern) !== undefined;
}

/** Undefined when there are too many to list. */
export function expandBraces(pattern: string): string[] | undefined {
  const words = [pattern];
  for (let at = 0; at < words.length; ) {
    const word = words[at] ?? "";
    const found = firstBraces(word);
    if (!found) {
      at++;
      continue;
    }
    const [whole, inside = ""] = found;
    const choices = inside.includes(",") ? inside.split(",") : rangeOf(inside);
    if (!choices || words.length + choices.length > MOST_CHOICES + 1) return undefined;
    const [before, after] = [word.slice(0, found.index), word.slice(found.index + whole.length)];
    words.splice(at, 1, ...choices.map((choice) => before + choice + after));
  }
  return words;
}

function rangeOf(range: string): string[] | undefined {
  const ends = range.split("..");
  const isNumeric = /^\d/.test(range);
  const values = ends.map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (!Number.isSafeInteger(high) || high - low >= MOST_CHOICES) return undefined;
  const width = ends.some((end) => /^0\d/.test(end)) ? Math.max(...ends.map((end) => end.length)) : 0;
  return Array.from({ length: high - low + 1 }, (_, step) =>
    isNumeric ? String(low + step).padStart(width, "0") : String.fromCharCode(low + step),
  );
}
