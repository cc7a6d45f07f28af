const CRYPT = /\$\w{1,8}\$[\w./$=,+-]{16,}/g;
// The old DES form has no mark of its own, so it is known by where it stands: in an option, misspelt or not, or a macro.
// The look-ahead keeps a run of blanks from being searched backwards at each of them.
const IN_PLACE = /(?=[^\s=])(?<=\bpa?s+\w*\s*=\s*)(?!no\b)[^\s=]\S*|(?<=^[A-Z]\w*=["']?)[\w./]{13}(?=["']?(?:\s|$))/gi;

export function hideHashes(text: string): string {
  return text.replace(CRYPT, stars);
}

/** The length stays, so that columns still point at the same words. */
export function hideHashesInLine(line: string): string {
  return hideHashes(line).replace(IN_PLACE, stars);
}

function stars(secret: string): string {
  return "*".repeat(secret.length);
}
