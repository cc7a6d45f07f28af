/** Without capitals and accents, which people leave out when they search. */
function folded(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function wordsOf(text: string): string[] {
  return folded(text)
    .split(/[\s,;"]+/)
    .filter(Boolean);
}

/** Gives a test of whether a text holds each word of the search. */
export function searchFor(search: string): (text: string) => boolean {
  const words = wordsOf(search);
  return (text) => {
    const plain = folded(text);
    return words.every((word) => plain.includes(word));
  };
}

/** The same for `Zoë Lee` and `LEE, Zoe`. */
export function fullNameKey(fullName: string): string {
  return wordsOf(fullName).sort().join(" ");
}
