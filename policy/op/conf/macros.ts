import type { Bytes } from "../../text/bytes.ts";
import { looksLikeBareOption, looksLikeOption } from "../access/keywords.ts";
import type { Report } from "../access/report.ts";
import { columnAt, placeAt, type Token } from "../access/token.ts";
import type { Place } from "../rule.ts";

// A few lines that each double a macro would otherwise fill the memory.
const LONGEST_TEXT = 65_536;
const MOST_EXPANDED = 8_000_000;

const CAPITALS = /[A-Z_][A-Z\d_]*/g;
const CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", a: "\x07", b: "\b" };

export const MACRO_LINE = /^([A-Z_][A-Z\d_]*)=(.*)$/s;

/** The macros so far, of all files. A macro's text stays inside the word that uses it. */
export class Macros {
  /** Undefined for a broken one, which switches off what uses it. */
  private readonly texts = new Map<string, string | undefined>();
  private longestName = 0;
  private expanded = 0;

  /** Any error already in the report breaks the macro. False if the name was taken. */
  define(name: string, written: string, place: Place, report: Report): boolean {
    if (this.texts.has(name)) {
      report.warning(place, `${name} is already defined, and the first definition counts`, "rename or remove one");
      return false;
    }
    const text = unescaped(written, place, report) as Bytes;
    // The places inside the text mean nothing, so errors go to the name.
    const token = this.expand({ text, place, endColumn: place.column, columns: [], quoted: [] }, report);
    this.set(name, report.hasErrors ? undefined : token.text);
    return true;
  }

  spoil(name: string): void {
    this.set(name, undefined);
  }

  defineBroken(name: string): void {
    if (!this.texts.has(name)) this.set(name, undefined);
  }

  expand(token: Token, report: Report): Token {
    if (this.texts.size === 0 || !/[A-Z_]/.test(token.text)) return token;
    let text = "";
    const columns: number[] = [];
    const quoted: boolean[] = [];
    let done = 0;
    const append = (part: string, offsetOf: (index: number) => number): void => {
      text += part;
      for (let index = 0; index < part.length; index++) {
        columns.push(columnAt(token, offsetOf(index)));
        quoted.push(token.quoted[offsetOf(index)] ?? false);
      }
    };
    for (const run of token.text.matchAll(CAPITALS)) {
      const name = this.nameEnding(run[0]);
      if (name === undefined) continue;
      const start = run.index + run[0].length - name.length;
      const value = this.textOf(name, text.length, placeAt(token, start), report);
      if (value === undefined) return token;
      append(token.text.slice(done, start), (index) => done + index);
      append(value, () => start);
      done = start + name.length;
    }
    if (done === 0) return token;
    append(token.text.slice(done), (index) => done + index);
    return { ...token, text: text as Bytes, columns, quoted };
  }

  /** That op takes the longest name that ends a run of capitals, so `MYHOST` holds `HOST`, and `HOSTS` does not. */
  private nameEnding(run: string): string | undefined {
    for (let at = Math.max(0, run.length - this.longestName); at < run.length; at++) {
      if (this.texts.has(run.slice(at))) return run.slice(at);
    }
    return undefined;
  }

  private textOf(name: string, soFar: number, place: Place, report: Report): string | undefined {
    const text = this.texts.get(name);
    if (text === undefined) return report.error(place, `the macro ${name} is broken`, "mend its definition");
    if (soFar + text.length > LONGEST_TEXT || this.expanded + text.length > MOST_EXPANDED) {
      const message = `macros give over ${LONGEST_TEXT} bytes here, or over ${MOST_EXPANDED} in all`;
      return report.error(place, message, "use groups in place of long lists");
    }
    this.expanded += text.length;
    return text;
  }

  private set(name: string, text: string | undefined): void {
    this.texts.set(name, text);
    this.longestName = Math.max(this.longestName, name.length);
  }
}

/** After `OPTIONS=users=ann,bob password`, ann would get in without one. */
export function checkIsOneOption(token: Token, report: Report): void {
  for (const { 0: found, 1: word = "", index } of token.text.matchAll(/(?<![ \t])[ \t]+([^ \t]+)/g)) {
    if (token.quoted[index] || !(looksLikeBareOption(word) || looksLikeOption(word) || /^\$\w+$/.test(word))) continue;
    const mend = "give each option its own macro, or quote the macro if this is one value";
    report.error(placeAt(token, index + found.length - 1), "a macro cannot hold several options", mend);
    return;
  }
}

function unescaped(written: string, place: Place, report: Report): string {
  if (/[ \t]#/.test(written)) {
    report.warning(place, "the # and what follows it are part of this macro", "put the comment on a line of its own");
  }
  if (/\\[.*+?|()[\]{}^$,wWsS\d]/.test(written.replaceAll("\\\\", ""))) {
    report.warning(place, "a backslash in a macro is dropped, so it protects nothing in a pattern", "write it twice");
  }
  if (written.replace(/\\./gs, "").includes('"')) {
    report.error(place, 'a " cuts the text of a macro short', 'drop the quotes, or write \\" for the character');
  }
  return written.replace(/\\(.?)/gs, (_, character: string) => CONTROLS[character] ?? character);
}
