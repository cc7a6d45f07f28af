/** Without capitals and accents, which people leave out when they search, and with a keyboard's apostrophe and hyphen. */
function folded(text: string): string {
  return text
    .replace(/[\u2018\u2019\u02bb\u02bc\u2032`\u00b4]/g, "'")
    .replace(/\p{Pd}/gu, "-")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase();
}

function wordsOf(text: string): string[] {
  return folded(text)
    .split(/[\s,;"\u201c\u201d]+/)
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
