import { expect, test } from "vitest";
import { succeeds } from "../host/outcomes.ts";

test("the demonstration shows an allowed call, a refused one and their records", async () => {
  const env = { OPD_THROWAWAY_HOST: process.env.OPD_THROWAWAY_HOST ?? "" };
  const shown = await succeeds("root", ["test/demo/run"], { cwd: "/run/project", env });
  expect(shown).toContain("unit0 is now disabled");
  expect(shown).toMatch(/allowed user=olive .*mnemonic=tape args=disable unit0/);
  expect(shown).toMatch(/refused user=mallory /);
  expect(shown).toMatch(/olive approved the request of nina .*unit0 is now enabled/s);
  expect(shown).toContain("http://127.0.0.1:8640/link/");
  await succeeds("root", ["opd", "check"]);
});
