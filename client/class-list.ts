// A list of people as it is pasted from a spreadsheet or a mail's header.

/** The columns that may hold user names, the likeliest first. */
const HEADINGS = [
  /^(user( ?(name|id))?|(sis )?log[io]n( ?(name|id))?|account( name)?|net ?id|uni)$/i,
  /^((student|school|work) )?e?[- ]?mail( address)?$/i,
  /^(uid|students?|members?|names?)$/i,
  /^((first|last|full|given|family|student) ?)?(name|surname|id)$/i,
];
/** How many lines of title may stand above the headings. */
const MOST_TITLES = 5;
const SEPARATORS = ["\t", ";", ",", "|"];
const MAIL_FIELD = /^\s*(to|cc|bcc|from):/i;
const ADDRESS = /[^\s<>()[\]",;:|@]+@[^\s<>()[\]",;:|@]+/g;
const LONGEST_CELL = 500;

export interface ClassList {
  /** Each once, in the order given. */
  readonly names: readonly string[];
  readonly duplicates: number;
  /** The heading of the column that was read. */
  readonly column?: string;
  /** Rows with nothing in that column, which someone should hear about. */
  readonly blanks: number;
  /** Each name that came from a mail address, with that address. */
  readonly addresses: ReadonlyMap<string, string>;
}

export function readClassList(pasted: string): ClassList {
  const text = pasted
    .replace(/[\ufeff\u200b-\u200f\u202a-\u202e]/g, "")
    .replace(/\r\n?/g, "\n")
    .replace(/[^\S\t\n]/g, " ")
    .replace(/^sep=.\n/, "");
  const table = columnOf(text);
  const addresses = new Map<string, string>();
  const names = (table?.cells ?? looseCells(text)).filter(Boolean).flatMap((cell) => {
    const found = addressesIn(cell);
    if (found.length === 0) return cell;
    return found.map((address) => {
      const name = address.slice(0, address.indexOf("@")).toLowerCase();
      addresses.set(name, address);
      return name;
    });
  });
  const once = [...new Set(names)];
  const blanks = table?.cells.filter((cell) => !cell).length ?? 0;
  return { names: once, duplicates: names.length - once.length, column: table?.heading, blanks, addresses };
}

/** In `Ann <ann@host>` only the bracketed one counts, and Outlook repeats it as `<mailto:ann@host>`. */
function addressesIn(cell: string): string[] {
  if (cell.length > LONGEST_CELL) return [];
  const bracketed = cell.match(/<[^<>]*>/g)?.join(" ");
  return [...new Set(bracketed?.match(ADDRESS) ?? cell.match(ADDRESS))].map((one) => one.replace(/^'(?!@)|['.]$/g, ""));
}

function columnOf(text: string): { readonly heading: string; readonly cells: string[] } | undefined {
  // With no separator at all, it is a table of one column.
  const tables = [...SEPARATORS.filter((one) => text.includes(one)), "\t"].map((one) => rowsOf(text, one));
  for (const form of HEADINGS) {
    for (const rows of tables) {
      const isHeading = (cell: string): boolean => hasForm(cell, form);
      const top = rows.slice(0, MOST_TITLES + 1).findIndex((row) => row.some(isHeading));
      const headings = rows[top];
      const isLast = top === rows.length - 1;
      if (!headings || (isLast && !isSurelyHeadings(headings))) continue;
      // Further down, a lone word is more likely someone's name, unless what stands above it is prose.
      if ((headings.length === 1 || isLast) && rows.slice(0, top).some(([cell]) => !cell?.includes(" "))) continue;
      const at = headings.findIndex(isHeading);
      const cells = rows.slice(top + 1).map((row) => row[at] ?? "");
      // Printed lists repeat their headings on each page.
      return { heading: headings[at] ?? "", cells: cells.filter((cell) => cell !== headings[at]) };
    }
  }
  return undefined;
}

/** With no row below it, `student` or `ann,student` is more likely a list of names. */
function isSurelyHeadings(row: readonly string[]): boolean {
  const { length } = row.filter((cell) => HEADINGS.some((form) => hasForm(cell, form)));
  return (length > 1 && length > row.length / 2) || !row.some((cell) => isUser(cell) || cell.includes("@"));
}

function hasForm(cell: string, heading: RegExp): boolean {
  return heading.test(cell.replaceAll("_", " "));
}

function isUser(cell: string): boolean {
  return /^[a-z_][a-z\d_.-]*$/.test(cell);
}

/** Without headings. People's names stand beside their addresses, and "Bob" there must not add the user bob. */
function looseCells(text: string): string[] {
  const lines = MAIL_FIELD.test(text) ? text.replace(/\n[ \t]+/g, " ") : text;
  return lines.split("\n").flatMap((line) => {
    const cells = rowsOf(line.replace(MAIL_FIELD, ""), SEPARATORS.join("")).flat();
    const hasAddress = cells.some((cell) => cell.includes("@"));
    return cells
      .filter((cell) => !hasAddress || cell.includes("@") || isUser(cell))
      .flatMap((cell) => {
        const words = cell.split(/ +/);
        return words.every((word) => isUser(word) || /^[^@<]+@/.test(word)) ? words : cell;
      });
  });
}

/** The rows that have anything in them. A quote counts only at a cell's start, and only if it is closed. */
function rowsOf(text: string, separators: string): string[][] {
  const cells = new RegExp(` *(?:"((?:[^"]|""){0,${LONGEST_CELL}})")?([^${separators}\\n]*)([^]|$)`, "g");
  const rows: string[][] = [[]];
  for (const [, quoted = "", rest, end] of text.matchAll(cells)) {
    rows.at(-1)?.push((quoted.replaceAll('""', '"') + rest).trim());
    if (end === "\n") rows.push([]);
    if (!end) break;
  }
  return rows.filter((row) => row.some(Boolean));
}
