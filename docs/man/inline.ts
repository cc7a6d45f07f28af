import type { MarkedToken, Token, Tokens } from "marked";
import { type Page, pageAt } from "./pages.ts";

type Font = "R" | "B" | "I";

// groff would print typographic forms of these, which a shell does not take.
const ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};
/** mandoc's lint wants a line of text to be under 80 bytes. */
const LONGEST_LINE = 76;

export function escaped(text: string): string {
  return text.replace(/[-\\'"`^~]|\P{ASCII}/gu, (character) => {
    return ESCAPES[character] ?? `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
  });
}

/** A line that starts with a dot would be a request. */
export function guarded(line: string): string {
  return line === "" || line.startsWith(".") ? `\\&${line}` : line;
}

export function textLines(roff: string): string[] {
  const lines: string[] = [];
  for (const word of roff.trim().split(/\s+/)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= LONGEST_LINE) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  // Without the \& a sentence that happens to end a line gets two blanks after it.
  return lines.map((line) => guarded(line).replace(/[.?!][)\]*]*(\\f.|\\\(dq|\\\(aq)*$/, "$&\\&"));
}

export function referenceTo({ name, section }: Page): string {
  return `\\fB${escaped(name)}\\fR(${section})`;
}

export function inline(tokens: readonly Token[], font: Font = "R"): string {
  return (tokens as readonly MarkedToken[]).map((token) => span(token, font)).join("");
}

function span(token: MarkedToken, font: Font): string {
  switch (token.type) {
    case "text":
    case "escape":
      return escaped(token.text);
    case "codespan":
      return `\\fB${escaped(token.text)}\\f${font}`;
    case "strong":
      return `\\fB${inline(token.tokens, "B")}\\f${font}`;
    case "em":
      return `\\fI${inline(token.tokens, "I")}\\f${font}`;
    case "link":
      return link(token, font);
    default:
      throw new Error(`a man page cannot show this ${token.type}: ${token.raw}`);
  }
}

function link({ href, text, tokens }: Tokens.Link, font: Font): string {
  const words = inline(tokens, font);
  if (href.startsWith("#") || href === text) return words;
  if (/^\w+:/.test(href)) return `${words} (\\fI${escaped(href)}\\f${font})`;
  const page = pageAt(href);
  if (!page) return `${words} (in the package\\(aqs documentation)`;
  const reference = referenceTo(page) + (font === "R" ? "" : `\\f${font}`);
  return text.replaceAll("`", "") === page.name ? reference : `${words} (see ${reference})`;
}
