import * as v from "valibot";
import { textOf } from "../policy/bytes.ts";
import { describeProblem } from "../policy/problem.ts";
import { closest } from "../policy/suggest.ts";
import { decodeText } from "../policy/text.ts";
import { messageOf } from "./errors.ts";
import { WholeFile } from "./files/whole-file.ts";

export const SETTINGS_FILE = "/etc/opd.toml";

const LOG_HOST = 'write "udp://HOST:PORT" or "tcp://HOST:PORT"';

type Explain = (issue: v.StrictObjectIssue) => string;

function section<Entries extends v.ObjectEntries>(entries: Entries): v.StrictObjectSchema<Entries, Explain> {
  // A misspelt setting must not quietly leave its default in force.
  function unknownKey(issue: v.StrictObjectIssue): string {
    if (issue.expected !== "never") return "write it as a [section]";
    const near = closest(String(issue.input), Object.keys(entries));
    return `there is no such setting; ${near ? `did you mean ${near}?` : `there are ${Object.keys(entries).join(", ")}`}`;
  }
  return v.strictObject(entries, unknownKey);
}

const Settings = section({
  log: v.optional(
    section({
      remote: v.optional(v.pipe(v.string(LOG_HOST), v.regex(/^(udp|tcp):\/\/[^/@?#]+$/, LOG_HOST), v.url(LOG_HOST))),
    }),
    {},
  ),
});

export type Settings = v.InferOutput<typeof Settings>;

/** Throws an error that names the place and the mend. The file is optional. */
export async function readSettings(): Promise<Settings> {
  const reading = new WholeFile(SETTINGS_FILE, (content) => textOf(decodeText(content))).read();
  if (reading.kind === "untrusted") throw new Error(describeProblem(reading.problem));
  if (reading.kind === "being written") throw new Error(`${SETTINGS_FILE} is being written; try again`);
  const table = reading.kind === "loaded" ? await parseToml(reading.value) : {};
  const parsed = v.safeParse(Settings, table, { abortPipeEarly: true });
  if (parsed.success) return parsed.output;
  throw new Error(
    parsed.issues.map((issue) => `${SETTINGS_FILE}: ${v.getDotPath(issue)}: ${issue.message}`).join("\n"),
  );
}

async function parseToml(text: string): Promise<unknown> {
  const { parse, TomlError } = await import("smol-toml");
  try {
    // A no-break space from a web page, outside strings and comments.
    return parse(text.replace(/("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)|\u00a0/g, (_, kept) => kept ?? " "));
  } catch (error) {
    // Only the first line: the rest quotes the file, which may hold a password.
    const place = error instanceof TomlError ? `:${error.line}:${error.column}` : "";
    throw new Error(`${SETTINGS_FILE}${place}: ${messageOf(error).split("\n")[0]}`);
  }
}
