import axe from "axe-core";
import { type Browser, chromium, type Page } from "playwright-core";
import { linkFor, WEB_URL } from "./web.ts";

export const launchChromium = () => chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--disable-gpu"] });

/** A window with JavaScript off, in which the user has opened their link. */
export async function windowOf(browser: Browser, user: string): Promise<Page> {
  const [page, link] = await Promise.all([
    browser.newPage({ javaScriptEnabled: false, viewport: { width: 1100, height: 800 } }),
    linkFor(user),
  ]);
  await page.goto(link);
  return page;
}

/** Gives a page's serious violations, light and dark. axe needs JavaScript, so it looks at a copy in its own window. */
export async function newAuditor(browser: Browser): Promise<(page: Page) => Promise<string[]>> {
  const copy = await browser.newPage({ bypassCSP: true });
  await copy.goto(WEB_URL);
  await copy.evaluate(axe.source);
  return async (page) => {
    await copy.evaluate(`{
      const parsed = new DOMParser().parseFromString(${JSON.stringify(await page.content())}, "text/html");
      document.title = parsed.title;
      document.body = parsed.body;
    }`);
    const found = [];
    for (const colorScheme of ["light", "dark"] as const) {
      await copy.emulateMedia({ colorScheme });
      // Only the colours differ in the dark.
      const runOnly = colorScheme === "dark" ? ["color-contrast", "link-in-text-block"] : undefined;
      const options = JSON.stringify({ runOnly, resultTypes: ["violations"], preload: false });
      const violations = await copy.evaluate<axe.Result[]>(`axe.run(${options}).then((all) => all.violations)`);
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      found.push(...serious.map(({ id, nodes }) => `${colorScheme}: ${id}: ${nodes[0]?.html}`));
    }
    return found;
  };
}
