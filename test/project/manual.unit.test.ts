import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { lint } from "../../daemon/admin/review/lint/lint.ts";
import { bytesOf } from "../../policy/text/bytes.ts";
import { policyOf } from "../policy/access-sample.ts";
import { argvOf, confOf, said } from "../policy/conf-sample.ts";

const PAGES = [".", "docs", "docs/guides", "docs/reference", "docs/design"].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(".md") ? join(folder, name) : [])),
);
const CODE = /^```\w*\n(.*?)^```/gms;

const proseOf = (page: string) => readFileSync(page, "utf8").replace(CODE, "");
const blocksOf = (page: string) => [...readFileSync(page, "utf8").matchAll(CODE)].map(([, text = ""]) => text);

function anchorsOf(page: string) {
  const titles = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  return titles.map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link leads to a file, and to a heading if it names one", () => {
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => {
      return { page, target: file ? join(dirname(page), file) : page, anchor };
    }),
  );
  expect(links.length).toBeGreaterThan(100);
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test("the index names every page", () => {
  const index = proseOf("docs/README.md");
  const pages = PAGES.filter((page) => page.startsWith("docs/") && page !== "docs/README.md");
  expect(pages.filter((page) => !index.includes(`](${page.replace("docs/", "")})`))).toEqual([]);
});

test.each([
  ["README.md", "tape disable unit0"],
  ["docs/reference/policy.md", "service restart nginx"],
  ["docs/reference/policy.md", "logs /var/log/syslog /var/log/auth.log"],
  ["docs/reference/policy.md", "publish blog /srv/www/blog/index.html"],
  ["docs/reference/op-conf.md", "web restart"],
  ["docs/reference/gash-upkeep.md", "homedir create ann 40000 40000 - files.example.org:/export/homes/ann"],
  [
    "docs/reference/gash-upkeep.md",
    "homedir move al 40000 40000 files.example.org:/export/homes/ann files.example.org:/export/homes/al",
  ],
])("the policy in %s draws no warning, and accepts op %s", (page, call) => {
  const [mnemonic = "", ...args] = call.split(" ");
  const example = blocksOf(page).find((block) => new RegExp(`^${mnemonic} +/`, "m").test(block)) ?? "";
  const policy = page.endsWith("op-conf.md") ? confOf(example) : policyOf(example);
  expect(said(policy)).toBe("");
  expect(lint([...policy.rules.values()], () => ({ links: [] }))).toEqual([]);
  const rule = policy.rules.get(bytesOf(mnemonic));
  expect(rule && argvOf(rule, ...args)).toBeDefined();
});
