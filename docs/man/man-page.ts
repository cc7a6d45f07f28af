import { Lexer, type MarkedToken } from "marked";
import { blocks } from "./blocks.ts";
import { escaped, referenceTo, textLines } from "./inline.ts";
import { PAGES, type Page, pageAt } from "./pages.ts";

const ALWAYS_SEE = ["opd.md", "glossary.md"];

export interface Edition {
  readonly version: string;
  readonly date: string;
}

/** One page of the manual in man(7). */
export function manPage(page: Page, markdown: string, { version, date }: Edition): string {
  const all = (Lexer.lex(markdown) as MarkedToken[]).filter((token) => !isPicture(token));
  const body = all.filter((token) => token.type !== "space" && !(token.type === "heading" && token.depth === 1));
  const synopsis = page.section === 1 || page.section === 8 ? takeUsage(page, body) : page.files;
  const lines = [
    '.\\" Made from the manual in docs/; edit that.',
    `.TH ${page.name.toUpperCase()} ${page.section} ${date} "opd ${version}"`,
    // A hyphen that groff adds to a path or an option would be copied with it.
    ".nh",
    ".ad l",
    ".SH NAME",
    `${page.name} \\- ${escaped(page.summary)}`,
    ...(synopsis ? [".SH SYNOPSIS", ".nf", ...synopsis.map(synopsisLine), ".fi"] : []),
    ".SH DESCRIPTION",
    ...blocks(body),
    ".SH SEE ALSO",
    ...seeAlso(page, markdown),
  ];
  // A heading starts a paragraph itself.
  const needed = lines.filter((line, at) => line !== ".PP" || !/^\.S[HS] /.test(lines[at - 1] ?? ""));
  return `${needed.join("\n")}\n`;
}

function takeUsage(page: Page, body: MarkedToken[]): string[] {
  const at = body.findIndex((token) => token.type === "code" || token.type === "heading");
  const [usage] = at < 0 ? [] : body.splice(at, 1);
  if (usage?.type !== "code") throw new Error(`docs/${page.source} needs a code block of usage before its sections`);
  return usage.text.split("\n");
}

/** What is typed as it stands is bold, and a placeholder is italic. */
function synopsisLine(line: string): string {
  const marked = line.replace(/([A-Z][A-Z_]+)|[-a-z/][-\w./*]*|\\/g, (word, placeholder?: string) => {
    return `\\f${placeholder ? "I" : "B"}${escaped(word)}\\fR`;
  });
  return `\\&${marked}`;
}

/** A terminal cannot show one, and the text around it stands without it. */
function isPicture(token: MarkedToken): boolean {
  return token.type === "paragraph" && token.tokens.every(({ type }) => type === "image");
}

function seeAlso(page: Page, markdown: string): string[] {
  const links = markdown.match(/(?<=\]\()[^)]+/g) ?? [];
  const linked = new Set([...links, ...ALWAYS_SEE].map(pageAt));
  const others = PAGES.filter((other) => other !== page && linked.has(other));
  others.sort((a, b) => a.section - b.section || (a.name < b.name ? -1 : 1));
  return textLines(others.map(referenceTo).join(", "));
}
