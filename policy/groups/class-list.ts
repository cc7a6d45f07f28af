// A list of people as it is pasted from a spreadsheet or a mail's header.

const HEADING = /^(user( ?(name|id))?|login( ?(name|id))?|account|uid|net ?id|uni|sis login id)$/i;
const MAIL_HEADING = /^e?-?mail( address)?$/i;
const OTHER_HEADING = /^((first|last|full|given|family|student) ?)?(names?|surname|id)$|^(students?|members?)$/i;

export interface ClassList {
  /** Each once, in the order given. */
  readonly names: readonly string[];
  readonly duplicates: number;
  /** The heading of the column that was read. */
  readonly column?: string;
  /** Each name that came from a mail address, with that address. */
  readonly addresses: ReadonlyMap<string, string>;
}

export function readClassList(text: string): ClassList {
  const lines = text
    .replace(/[\ufeff\u200b-\u200d]/g, "")
    .split(/\r\n|[\r\n]/)
    .filter((line) => line.trim() !== "");
  const separator = ["\t", ";", ","].find((one) => lines[0]?.includes(one)) ?? "\t";
  const headings = cellsOf(lines[0] ?? "", separator);
  const column = [HEADING, MAIL_HEADING, OTHER_HEADING]
    .map((form) => headings.findIndex((cell) => form.test(cell)))
    .find((at) => at >= 0);
  const hasHeader = column !== undefined && lines.length > 1;
  const cells = hasHeader
    ? lines.slice(1).map((line) => cellsOf(line, separator)[column] ?? "")
    : lines.flatMap((line) => cellsOf(line.replace(/^(to|cc|bcc):/i, ""), "\t;,"));

  const addresses = new Map<string, string>();
  const names = cells.filter(Boolean).map((cell) => {
    const address = /<([^<>]*)>$/.exec(cell)?.[1] ?? cell;
    const name = /^([^@\s]+)@[^@\s]+$/.exec(address)?.[1]?.toLowerCase();
    if (name) addresses.set(name, address);
    return name ?? cell;
  });
  const once = [...new Set(names)];
  return {
    names: once,
    duplicates: names.length - once.length,
    column: hasHeader ? headings[column] : undefined,
    addresses,
  };
}

/** A separator between double quotes is text. */
function cellsOf(line: string, separators: string): string[] {
  const cells = [""];
  let isQuoted = false;
  for (const character of line) {
    if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted && separators.includes(character)) cells.push("");
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim());
}
