import { readdirSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { noSkips } from "./test/host/no-skips.ts";
import { hostPerFile } from "./test/host/pool.ts";

/** These need no root. Every other file gets a throwaway host. */
const UNIT = "test/**/*.unit.test.ts";
/** These run on SQLite, and again on PostgreSQL. */
const ON_BOTH_STORES = "test/**/*.stores.test.ts";
/** This runs once for each guide, so that each starts from a fresh host. */
const FOR_EACH_GUIDE = "test/docs/guides.test.ts";
const GUIDES = readdirSync(new URL("docs/guides", import.meta.url)).flatMap((name) => name.match(/.*(?=\.md$)/) ?? []);

/** `npm test` has time for only these on PostgreSQL, which hold most of the SQL that decides a grant. */
const FIRST_ON_POSTGRESQL = "test/{gash/rules,grpadmin/{firm-bans,requests}}.stores.test.ts";
/** Nor has it time for these, which start many servers or damage them in many ways. */
const SLOW = [
  "test/admin/pam-layouts.test.ts",
  "test/gash/property.stores.test.ts",
  "test/site/{credentials,managed-service,mistakes,moving,outages,synchronous-standby,upgrading}.test.ts",
  "test/store/{crashes.stores,hostile-file}.test.ts",
  "test/sudo/ansible.test.ts",
];

const onHosts = {
  pool: hostPerFile,
  globalSetup: "test/host/postgres.ts",
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 20_000, interval: 20 } },
};

const onPostgres = { ...onHosts, env: { OPD_TEST_STORE: "postgresql" } };

export default defineConfig({
  test: {
    // End-to-end tests mostly wait, so more workers than a small machine has cores still pays.
    maxWorkers: 3,
    reporters: process.env.CI ? ["default", noSkips] : ["default"],
    projects: [
      { test: { name: "unit", include: [UNIT], isolate: false, testTimeout: 60_000 } },
      { test: { ...onHosts, name: "e2e", include: ["test/**/*.test.ts"], exclude: [UNIT, FOR_EACH_GUIDE, ...SLOW] } },
      { test: { ...onPostgres, name: "postgresql", include: [FIRST_ON_POSTGRESQL] } },
      { test: { ...onPostgres, name: "slow-postgresql", include: [ON_BOTH_STORES], exclude: [FIRST_ON_POSTGRESQL] } },
      { test: { ...onHosts, name: "slow-e2e", include: SLOW } },
      ...GUIDES.map((name) => ({
        test: { ...onHosts, globalSetup: [], name, include: [FOR_EACH_GUIDE], env: { OPD_TEST_GUIDE: name } },
      })),
    ],
  },
});
