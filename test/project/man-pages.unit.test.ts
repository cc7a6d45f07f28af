import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { manPage } from "../../docs/man/man-page.ts";
import { PAGES, type Page } from "../../docs/man/pages.ts";

const folder = mkdtempSync(join(tmpdir(), "opd-man-"));
const pathOf = ({ name, section }: Page): string => join(folder, `man${section}`, `${name}.${section}`);
const SAMPLE: Page = { name: "x", section: 5, source: "x.md", summary: "a sample", files: ["/etc/x"] };
const roffOf = (markdown: string, page = SAMPLE): string =>
  manPage(page, markdown, { version: "1", date: "2020-01-01" });

function shown(roff: string): string {
  const text = execFileSync("mandoc", ["-T", "utf8", "-O", "width=1000"], { input: roff, encoding: "utf8" });
  return text.replace(/.[\b]/g, "").replace(/\s+/g, " ");
}

beforeAll(() => {
  const env = { ...process.env, SOURCE_DATE_EPOCH: "1700000000" };
  execFileSync("node_modules/.bin/tsx", ["docs/man/build.ts", folder], { env });
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test("every command has a page", () => {
  const commands = PAGES.filter(({ section }) => section === 1 || section === 8).map(({ name }) => name);
  expect(commands.toSorted()).toEqual([...readdirSync("dist/bin"), "opd-check", "opd-import-sudoers"].sort());
});

test("every page of the reference is a man page, so that each format has one and no link is lost", () => {
  const sources = PAGES.map(({ source }) => source);
  expect(readdirSync("docs/reference").filter((file) => !sources.includes(file))).toEqual([]);
});

test.each(PAGES)("$name points to other man pages, and to no Markdown file", (page) => {
  const roff = readFileSync(pathOf(page), "utf8");
  expect(roff).not.toMatch(/\.md\b/);
  expect(roff.split(".SH SEE ALSO")[1]).toMatch(/\\fR\(\d\)/);
});

test.each(PAGES)("$name is clean under mandoc's lint", (page) => {
  const lint = spawnSync("mandoc", ["-T", "lint", pathOf(page)], { encoding: "utf8" });
  expect(lint).toMatchObject({ status: 0, stdout: "", stderr: "" });
});

test.each(PAGES)("$name has the usual sections, and all the code of its source", (page) => {
  const text = shown(readFileSync(pathOf(page), "utf8"));
  const synopsis = page.files || page.section === 1 || page.section === 8 ? "SYNOPSIS .+ " : "";
  expect(text).toMatch(new RegExp(`NAME ${page.name} . .+ ${synopsis}DESCRIPTION .+ SEE ALSO .+ 2023-11-14`));
  const prose = readFileSync(`docs/reference/${page.source}`, "utf8").replace(/^```[\s\S]*?^```|^#.*/gm, "");
  for (const [, code = ""] of prose.matchAll(/`([^`]+)`/g)) {
    expect(text.replaceAll("\\|", "|")).toContain(code.replaceAll("\\|", "|").replace(/\s+/g, " "));
  }
});

test("text that roff would obey is shown as it is", () => {
  const line = String.raw`.SH 'a' \fB "é" ~^ -x`;
  expect(shown(roffOf(`\`\`\`\n${line}\n'br\n\`\`\`\n\n.PP & more`))).toContain(`${line} 'br .PP & more`);
});

test("links become references, and tables tagged paragraphs", () => {
  const roff = roffOf(
    "[op](op.md), [rules](policy.md#files), [why](../design/security.md)\n\n|A|B|\n|-|-|\n|tag|body|",
  );
  expect(shown(roff)).toContain("op(1), rules (see op.access(5)), why (in the package's documentation)");
  expect(roff).toContain(".TP\n\\&tag\nbody\n");
});

test("what cannot be translated fails the build", () => {
  expect(() => roffOf("See ![a picture](x.png)")).toThrow("cannot show this image");
  expect(() => roffOf("# x\n\n## Options", { ...SAMPLE, section: 1 })).toThrow("needs a code block");
});
