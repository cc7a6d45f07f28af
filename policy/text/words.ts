// The curly ones come from word processors.
const CLOSING: Readonly<Record<string, string>> = { '"': '"', "'": "'", "“": "”", "‘": "’" };

export interface Words {
  readonly words: string[];
  /** The quote that the line lacks at its end, if it does. */
  readonly unclosed: string | undefined;
}

/** Cuts a line at blanks, minding quotes and a `#` comment. A backslash is ordinary, unless it may escape a quote. */
export function wordsOf(line: string, { escapesQuotes }: { readonly escapesQuotes: boolean }): Words {
  const words: string[] = [];
  let word: string | undefined;
  let closing: string | undefined;
  for (const [piece] of line.matchAll(escapesQuotes ? /\\["']|./gs : /./gs)) {
    if (piece.length === 2) word = (word ?? "") + piece[1];
    else if (piece === closing) closing = undefined;
    else if (closing !== undefined) word += piece;
    else if (piece === "#" && word === undefined) break;
    else if (/\s/.test(piece)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      closing = CLOSING[piece];
      word = (word ?? "") + (closing === undefined ? piece : "");
    }
  }
  return { words: word === undefined ? words : [...words, word], unclosed: closing };
}
