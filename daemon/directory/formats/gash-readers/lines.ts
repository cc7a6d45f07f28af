// What every reader starts from: a file's lines, each with its place, and the report that tells of them.

import { type Form, whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { parseId } from "../../../../policy/ids.ts";
import { textOf } from "../../../../policy/text/bytes.ts";
import { decodeText } from "../../../../policy/text/decode.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { otherFormatOf } from "../other-formats.ts";

export interface Place {
  readonly file: string;
  /** Absent for the file as a whole. */
  readonly line?: number;
}

export interface Line {
  readonly at: Place;
  readonly text: string;
}

const MOST_SUMMED = 100;
const SOCIAL_SECURITY_NUMBER = /(?<![\d-])\d{3}-\d\d-\d{4}(?![\d-])/g;

export function withoutSocialSecurityNumbers(text: string): string {
  return text.replace(SOCIAL_SECURITY_NUMBER, "").trim();
}

export function where({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** The methods give undefined, so that a reader can return them in place of a record. */
export class Report {
  private readonly single: Problem[] = [];
  private readonly sums = new Map<string, { file: string; what: string; why: string; items: Set<string> }>();

  get problems(): Problem[] {
    const sums = [...this.sums.values()].map(({ file, what, why, items }): Problem => {
      const more = items.size > MOST_SUMMED ? ` and ${items.size - MOST_SUMMED} more` : "";
      const message = `${what} (${[...items].slice(0, MOST_SUMMED).join(", ")}${more}): ${why}`;
      return { severity: "warning", file, message: message.replace(SOCIAL_SECURITY_NUMBER, "...") };
    });
    return [...this.single, ...sums];
  }

  /** For what befalls many lines alike. A file's items share one warning, so that the others are seen. */
  sum({ file }: Place, what: string, item: string, why: string): undefined {
    const key = [file, what, why].join("\n");
    const sum = this.sums.get(key) ?? { file, what, why, items: new Set() };
    sum.items.add(item);
    this.sums.set(key, sum);
    return undefined;
  }

  /** Stops the import. */
  error(at: Place, message: string): undefined {
    return this.add("error", at, message);
  }

  warn(at: Place, message: string): undefined {
    return this.add("warning", at, message);
  }

  skip(at: Place, what: string, why: string): undefined {
    return this.warn(at, `skipped ${what}: ${why}`);
  }

  /** Whether the text has the form. If not, `what` is reported as skipped. */
  accepts(at: Place, what: string, form: Form, text: string): boolean {
    const why = whyNot(form, text);
    if (why) this.skip(at, what, why);
    return !why;
  }

  private add(severity: Problem["severity"], { file, line }: Place, text: string): undefined {
    const message = text.replace(SOCIAL_SECURITY_NUMBER, "...");
    this.single.push({ severity, file, message, ...(line === undefined ? {} : { at: { line, column: 1 } }) });
    return undefined;
  }
}

export interface Layout {
  /** A # after a blank starts a comment, as one at the start of a line always does. */
  readonly hasTrailingComments?: boolean;
  readonly continuedBy?: "backslash" | "indent";
}

export function linesOf({ name, content }: SourceFile, report: Report, layout: Layout = {}): Line[] {
  const other = otherFormatOf(content);
  if (other) return report.error({ file: shown(name) }, other) ?? [];
  const lines: { at: Place; text: string }[] = [];
  let isOpen = false;
  for (const [index, raw] of textOf(decodeText(content)).split("\n").entries()) {
    let text = (layout.hasTrailingComments ? raw.replace(/\s#.*/s, "") : raw).trim();
    if (text === "") isOpen = false;
    if (text === "" || text.startsWith("#")) continue;
    const at = { file: shown(name), line: index + 1 };
    if (text.includes("\ufffd")) report.error(at, "this line is not UTF-8; convert the file with iconv");
    const last = isOpen || (layout.continuedBy === "indent" && /^\s/.test(raw)) ? lines.at(-1) : undefined;
    isOpen = layout.continuedBy === "backslash" && text.endsWith("\\");
    if (isOpen) text = text.slice(0, -1);
    if (last) last.text += ` ${text}`;
    else lines.push({ at, text });
  }
  return lines;
}

export function fieldsIn(text: string): string[] {
  return text.split(":").map((field) => field.trim());
}

/** A negative one, as macOS and HP-UX give to nobody, is read so that it can be skipped as reserved. */
export function idIn(text: string): number | undefined {
  return /^-[1-9]\d{0,9}$/.test(text) ? Number(text) : parseId(text);
}

/** Separated by commas or blanks. */
export function wordsIn(text = ""): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
