import axe from "axe-core";
import { type Browser, chromium, type Page } from "playwright-core";
import { WEB_URL } from "./web.ts";

export const PHONE = { width: 360, height: 700 };

export const launchChromium = () => chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--disable-gpu"] });

/** With JavaScript off. Each session's cookie has a path of its own, so several people can use it in turn. */
export const newWindow = (browser: Browser) =>
  browser.newPage({ javaScriptEnabled: false, viewport: { width: 1100, height: 800 } });

/** A window that has the page's style, and shows whatever HTML it is given without loading anything. */
export async function newMirror(browser: Browser): Promise<{ window: Page; show(html: string): Promise<void> }> {
  const window = await browser.newPage({ bypassCSP: true, viewport: PHONE });
  await window.goto(WEB_URL);
  const show = (html: string) =>
    window.evaluate<void>(`{
      const parsed = new DOMParser().parseFromString(${JSON.stringify(html)}, "text/html");
      document.title = parsed.title;
      document.body = parsed.body;
    }`);
  return { window, show };
}

/** Gives what is wrong with a page: axe's serious violations, and being wider than a phone. axe needs JavaScript. */
export async function newAuditor(browser: Browser) {
  const { window, show } = await newMirror(browser);
  await window.evaluate(axe.source);
  return async (html: string, colorScheme: "light" | "dark" = "light"): Promise<string[]> => {
    await Promise.all([show(html), window.emulateMedia({ colorScheme })]);
    // Only the colours differ in the dark.
    const runOnly = colorScheme === "dark" ? ["color-contrast", "link-in-text-block"] : undefined;
    const options = JSON.stringify({ runOnly, resultTypes: ["violations"], preload: false, selectors: false });
    const [violations, width] = await window.evaluate<[axe.Result[], number]>(
      `axe.run(${options}).then((all) => [all.violations, document.documentElement.scrollWidth])`,
    );
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    const found = serious.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`);
    return width > PHONE.width ? [...found, `it is ${width} pixels wide`] : found;
  };
}
