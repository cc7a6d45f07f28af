// A list of people as it is pasted from a spreadsheet or a mail's header.

/** The columns that may hold user names, the likeliest first. */
const HEADINGS = [
  /^(user( ?(name|id))?|(sis )?log[io]n( ?(name|id))?|account( name)?|net ?id|uni)$/i,
  /^((student|school|work) )?e?[- ]?mail( address)?$/i,
  /^(uid|students?|members?|names?)$/i,
  /^((first|last|full|given|family|student) ?)?(name|surname|id)$/i,
];
/** The first two settle it. Under the others may stand numbers or people's names. */
const SURE_HEADINGS = 2;
const PERSONAL = /^((first|last|full|given|family)[ _]?name|surname)$/i;
const WHOLE_NAME = /^((full|student|display) ?)?name$|^(student|member)$/i;
const PART_OF_NAME = /^((first|last|given|family) ?name|surname)$/i;
const MOST_COLUMNS = 50;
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
  /** The columns to choose from, when no one of them is plainly the accounts. There are then no names. */
  readonly choices?: readonly Column[];
}

export interface Column {
  readonly heading: string;
  readonly cells: readonly string[];
}

export interface Choosing {
  /** Without it, whatever has the form of a user name counts. */
  readonly isAccount?: (name: string) => boolean;
  /** The place of the one that a person chose among the `choices`. */
  readonly chosen?: number;
  /** A row that has no account gives its full name instead. */
  readonly takesFullNames?: boolean;
}

/** The names that `isAccount` will be asked about. */
export function namesInDoubt(pasted: string): string[] {
  const { columns, isSure } = columnsOf(cleaned(pasted));
  return isSure ? [] : [...new Set(columns.flatMap(({ cells }) => namesIn(cells.filter(mayBeAccount))))];
}

export function readClassList(
  pasted: string,
  { isAccount = isUser, chosen, takesFullNames }: Choosing = {},
): ClassList {
  const text = cleaned(pasted);
  const { columns, isSure, isBare, fullNames } = columnsOf(text);
  const choices = isBare ? [...columns, { heading: "all of them", cells: looseCells(text) }] : columns;
  const table = isSure ? columns[0] : chosen === undefined ? columnOfAccounts(columns, isAccount) : choices[chosen];
  const addresses = new Map<string, string>();
  if (!isSure && !table) return { names: [], duplicates: 0, blanks: 0, addresses, choices };
  const cells = table?.cells.map((cell, row) => cell || (takesFullNames && fullNames?.[row]) || "");
  const names = namesIn(cells ?? looseCells(text), addresses);
  const once = [...new Set(names)];
  const blanks = cells?.filter((cell) => !cell).length ?? 0;
  return { names: once, duplicates: names.length - once.length, column: table?.heading, blanks, addresses };
}

function cleaned(pasted: string): string {
  return pasted
    .replace(/[\ufeff\u200b-\u200f\u202a-\u202e]/g, "")
    .replace(/\r\n?/g, "\n")
    .replace(/[^\S\t\n]/g, " ")
    .replace(/^sep=.\n/, "");
}

function namesIn(cells: readonly string[], addresses = new Map<string, string>()): string[] {
  return cells.filter(Boolean).flatMap((cell) => {
    const found = addressesIn(cell);
    if (found.length === 0) return cell;
    return found.map((address) => {
      const name = address.slice(0, address.indexOf("@")).toLowerCase();
      addresses.set(name, address);
      return name;
    });
  });
}

/** In `Ann <ann@host>` only the bracketed one counts, and Outlook repeats it as `<mailto:ann@host>`. */
function addressesIn(cell: string): string[] {
  if (cell.length > LONGEST_CELL) return [];
  const bracketed = cell.match(/<[^<>]*>/g)?.join(" ");
  return [...new Set(bracketed?.match(ADDRESS) ?? cell.match(ADDRESS))].map((one) => one.replace(/^'(?!@)|['.]$/g, ""));
}

/** "Bob" is a person's name, even where bob is an account. */
function mayBeAccount(cell: string): boolean {
  return cell.includes("@") || !/^\p{Lu}\p{Ll}\D*$/u.test(cell);
}

/** The only column that is mostly accounts, or else the only one with any. */
function columnOfAccounts(columns: readonly Column[], isAccount: (name: string) => boolean): Column | undefined {
  const shares = columns.map(({ heading, cells }) =>
    PERSONAL.test(heading) ? 0 : namesIn(cells.filter(mayBeAccount)).filter(isAccount).length / cells.length,
  );
  const [most, some] = [0.5, Number.MIN_VALUE].map((least) => columns.filter((_, at) => (shares[at] ?? 0) >= least));
  return most?.length === 1 ? most[0] : some?.length === 1 ? some[0] : undefined;
}

interface Table {
  /** None if the text is no table. */
  readonly columns: readonly Column[];
  /** There is nothing to choose. */
  readonly isSure: boolean;
  /** It has no headings, so it could be a plain list with several names on a line. */
  readonly isBare?: boolean;
  /** For each row, where the headings say which cells hold it. */
  readonly fullNames?: readonly string[];
}

function columnsOf(text: string): Table {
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
      // Printed lists repeat their headings on each page.
      const body = rows.slice(top + 1).filter((row) => row[at] !== headings[at]);
      const columns = columnsUnder(headings.slice(0, Math.max(MOST_COLUMNS, at + 1)), body);
      const isSure = HEADINGS.indexOf(form) < SURE_HEADINGS || body.length === 0;
      return { columns: isSure ? columns.slice(at, at + 1) : columns, isSure, fullNames: fullNamesIn(columns) };
    }
  }
  return bareTable(text);
}

/** One word is no full name, and could be taken for someone else's account. */
function fullNamesIn(columns: readonly Column[]): string[] {
  const parts = columns.filter(({ heading }) => hasForm(heading, PART_OF_NAME));
  const whole = columns.find(({ heading }) => hasForm(heading, WHOLE_NAME));
  const sources = whole && parts.length < 2 ? [whole] : parts;
  return (sources[0]?.cells ?? []).map((_, row) => {
    const name = sources
      .map(({ cells }) => cells[row])
      .join(" ")
      .trim();
    return /\S[ ,]+\S/.test(name) ? name : "";
  });
}

/** Rows of one length make a table, and so does a person's name among a row's cells. */
function bareTable(text: string): Table {
  const lines = text.split("\n").filter((line) => line.trim());
  const onEveryLine =
    lines.length > 1 ? SEPARATORS.find((one) => lines.every((line) => line.includes(one))) : undefined;
  const rows = rowsOf(text, text.includes("\t") ? "\t" : (onEveryLine ?? SEPARATORS.join("")));
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  const isEven = rows.filter(({ length }) => length === width).length > Math.max(1, rows.length / 2);
  const namesPeople = rows.some((row) => row.length > 1 && !row.every(mayBeAccount));
  const isRecipients = MAIL_FIELD.test(text) || rows.every((row) => row.some((cell) => /<[^<>@]*@/.test(cell)));
  if (width < 2 || width > MOST_COLUMNS || isRecipients || !(isEven || namesPeople))
    return { columns: [], isSure: true };
  const headings = Array.from({ length: width }, (_, at) => `number ${at + 1}`);
  return { columns: columnsUnder(headings, rows), isSure: false, isBare: true };
}

function columnsUnder(headings: readonly string[], rows: readonly (readonly string[])[]): Column[] {
  return headings.map((heading, at) => ({ heading, cells: rows.map((row) => row[at] ?? "") }));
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
