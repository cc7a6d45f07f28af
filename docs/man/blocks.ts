import type { MarkedToken, Token, Tokens } from "marked";
import { escaped, guarded, inline, textLines } from "./inline.ts";

/** The first headings of the tables whose rows mean nothing. */
const LISTS_SIDE_BY_SIDE: readonly string[] = ["From you"];

/** Markdown's blocks as lines of man(7). One that has no translation fails the build, rather than go missing. */
export function blocks(tokens: readonly Token[]): string[] {
  return (tokens as readonly MarkedToken[]).flatMap(block);
}

function block(token: MarkedToken): string[] {
  switch (token.type) {
    case "space":
      return [];
    case "heading":
      return [heading(token)];
    case "paragraph":
    case "text":
      return [".PP", ...textLines(inline(token.tokens ?? []))];
    case "code":
      return [".PP", ".RS 4", ".nf", ...token.text.split("\n").map(escaped).map(guarded), ".fi", ".RE"];
    case "blockquote":
      return [".RS 4", ...blocks(token.tokens), ".RE"];
    case "list":
      return token.items.flatMap((one, at) => item(one, token.ordered ? `${Number(token.start) + at}. 4` : "\\(bu 2"));
    case "table":
      if (LISTS_SIDE_BY_SIDE.includes(token.header[0]?.text ?? "")) return columns(token);
      return [...caption(token), ...token.rows.flatMap((cells) => row(token.header, cells))];
    default:
      throw new Error(`a man page cannot show this ${token.type}: ${token.raw}`);
  }
}

function heading({ depth, text }: Tokens.Heading): string {
  const title = text.replaceAll("`", "");
  return depth === 2 ? `.SH "${escaped(title.toUpperCase())}"` : `.SS "${escaped(title)}"`;
}

function item({ tokens }: Tokens.ListItem, markAndIndent: string): string[] {
  const lead = blocks(tokens.slice(0, 1)).slice(1);
  const more = blocks(tokens.slice(1));
  return [`.IP ${markAndIndent}`, ...lead, ...(more.length > 0 ? [".RS", ...more, ".RE"] : [])];
}

/** The rows do not repeat the first column's heading, so one that names something in code stands above them. */
function caption({ header: [first] }: Tokens.Table): string[] {
  const isName = first?.tokens.some(({ type }) => type === "codespan");
  return first && isName ? [".PP", ...textLines(`${inline(first.tokens)}:`)] : [];
}

/** A tagged paragraph, since columns of prose do not fit a terminal. With several cells, each names its column. */
function row(header: readonly Tokens.TableCell[], [tag, ...cells]: readonly Tokens.TableCell[]): string[] {
  const texts: string[] = [];
  for (const [at, cell] of cells.entries()) {
    const column = header[at + 1];
    if (!column || cell.text === "") continue;
    if (cells.length === 1 || column.text === "Meaning") texts.unshift(inline(cell.tokens));
    else texts.push(`${inline(column.tokens)}: ${inline(cell.tokens)}`);
  }
  return tagged(tag, texts);
}

function columns({ header, rows }: Tokens.Table): string[] {
  return header.flatMap((title, at) => {
    const texts = rows.map((cells) => inline(cells[at]?.tokens ?? [])).filter(Boolean);
    return tagged(title, texts);
  });
}

function tagged(tag: Tokens.TableCell | undefined, texts: readonly string[]): string[] {
  const body = texts.flatMap((text, at) => (at === 0 ? textLines(text) : [".br", ...textLines(text)]));
  return [".TP", `\\&${inline(tag?.tokens ?? [])}`, ...body];
}
