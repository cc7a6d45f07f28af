import { asRoot } from "../../host/directory.ts";
import { writeFile } from "../../host/files.ts";
import { signIn, startWeb } from "../../host/web.ts";
import { bigUser } from "../big-directory.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeOnce } from "../timing.ts";

const MEMBERS = 10_000;
const ROUNDS = 15;
const WARM_UP = 3;
const GOAL_MS = 200;
const PAGES = { "first page": "", "last page": "?page=200", "a search": "?q=person99", "through nesting": "/everyone" };

/** A large group's page as its owner sees it, beside the command that lists the same group. */
export const web: Section = async () => {
  const members = Array.from({ length: MEMBERS }, (_, n) => bigUser(n));
  await timeOnce("root", ["grpadmin", "import", writeFile("/srv/year.group", `year:x:10000:${members}\n`)]);
  await asRoot("addowner", { group: "year", who: ["olive"] });
  const server = await startWeb();
  const owner = await signIn("olive");

  const pages = Object.entries(PAGES).map(([name, query]) => ({ name, query, times: [] as number[], rows: 0 }));
  const peer: number[] = [];
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    for (const page of pages) {
      const began = performance.now();
      const body = await (await owner.get(`/groups/year${page.query}`)).text();
      if (round >= 0) page.times.push(performance.now() - began);
      page.rows = body.match(/data-label="Name"/g)?.length ?? 0;
    }
    if (round >= 0) peer.push(await timeOnce("olive", ["grpadmin", "showmembers", "year"]));
  }
  await server.stop();

  const figures = (times: number[]) => [median(times), percentile95(times)].map((ms) => `${ms.toFixed(0)} ms`);
  return {
    table: [
      ["A group of 10,000", "Median", "95th percentile", "Members shown"],
      ...pages.map(({ name, times, rows }) => [name, ...figures(times), `${rows}`]),
      ["grpadmin showmembers", ...figures(peer), "10,000"],
    ],
    goals: [
      { text: "each page shows 50 members", met: pages.every(({ rows }) => rows === 50) },
      { text: `each answers in under ${GOAL_MS} ms`, met: pages.every(({ times }) => median(times) < GOAL_MS) },
    ],
  };
};
