// Imports and operations on a real store, each input inside a transaction that is undone. Only a refusal may be thrown.
import assert from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { sql } from "kysely";
import { perform } from "../../../dist/daemon/directory/perform.js";
import { Refused } from "../../../dist/daemon/directory/request/refused.js";
import type { Db, Engine } from "../../../dist/daemon/directory/store/engine.js";
import { openOwnStore, type Store } from "../../../dist/daemon/directory/store/store.js";
import { DEFAULT_SETTINGS } from "../../../dist/daemon/system/settings.js";
import { GASH_FILES, GROUP_FILES, ORDINARY_FILES } from "./imports.ts";
import { type Target, unlessRefused } from "./target.ts";

/** Undefined if it is refused. */
type Ask = (operation: string, input: object, upload?: Buffer) => Promise<{ revision?: number | null } | undefined>;

let opened: Promise<Engine> | undefined;

function openStore(): Promise<Engine> {
  const folder = mkdtempSync(`${tmpdir()}/opd-fuzz-`);
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return openOwnStore(`${folder}/groups.db`);
}

/** The same engine, whose transactions are only savepoints within the one that `db` has open. */
function inside(engine: Engine, db: Db): Engine {
  async function nested<T>(work: (db: Db) => Promise<T>): Promise<T> {
    await sql`savepoint one`.execute(db);
    return work(db).catch(async (error) => {
      await sql`rollback to one`.execute(db);
      throw error;
    });
  }
  const own = (key: string) => (typeof engine[key] === "function" ? engine[key].bind(engine) : engine[key]);
  return new Proxy(engine, { get: (_, key: string) => (key === "read" || key === "write" ? nested : own(key)) });
}

async function inEmptyDirectory(work: (ask: Ask) => Promise<void>): Promise<void> {
  opened ??= openStore();
  const engine = await opened;
  const undo = new Error("undo");
  const attempt = engine.write(async (db) => {
    const nested = async () => inside(engine, db);
    const store = { local: nested, authority: nested, state: async () => ({ revision: 0 }) } as Store;
    const actor = { name: "root", isAdministrator: true };
    await work(async (operation, input, upload = Buffer.alloc(0)) => {
      const talk = {
        isAbandoned: false,
        upload: async () => upload,
        progress() {},
        entries: async () => JSON.parse('{"host":"fuzz","entries":[]}'),
        trustedNames: async () => '{"mentions":[]}',
      };
      const errand = { actor, operation, input };
      return (await unlessRefused(Refused, () => perform(store, DEFAULT_SETTINGS, errand, talk)))?.result;
    });
    throw undo;
  });
  await attempt.catch((error) => error === undo || Promise.reject(error));
}

/** Several files in one input, each after a form feed and its name. */
const joined = (files: object) => Object.entries(files).reduce((all, [name, text]) => `${all}\f${name}\n${text}`, "");

function importing(ask: Ask, operation: string, input: Buffer, more = {}): ReturnType<Ask> {
  const parts = [...input.toString("latin1").matchAll(/\f([^\f\n]*)\n([^\f]*)/g)];
  const files = parts.map(([, name, text]) => ({ name, size: text.length }));
  return ask(operation, { files, ...more }, Buffer.from(parts.map(([, , text]) => text).join(""), "latin1"));
}

const SITE = { domain: "example.org" };
const { group, passwd, pdb, pdbtoolUsers, pdbtoolGroups } = GROUP_FILES;

/** An operation on each line, and then its input as JSON. */
const script = (...calls: [string, object][]) =>
  calls.map(([name, input]) => `${name} ${JSON.stringify(input)}`).join("\n");

async function obey(ask: Ask, input: Buffer): Promise<void> {
  for (const [, operation, json] of String(input).matchAll(/^(\S+) (\{.*)$/gm)) {
    const parsed = await unlessRefused(SyntaxError, () => JSON.parse(json));
    if (parsed) await ask(operation, parsed);
  }
}

export const DIRECTORY_TARGETS: Record<string, Target> = {
  "grpadmin-import": {
    samples: [{ group }, { group, passwd }, { pdb }, { pdbtoolUsers, pdbtoolGroups }].map(joined),
    read: (input) =>
      inEmptyDirectory(async (ask) => {
        if (!(await importing(ask, "import", input))) return;
        assert.equal((await importing(ask, "import", input))?.revision, null, "the same files again change nothing");
        for (const format of ["pdb", "ldif"]) await ask("export", { format });
      }),
  },
  "gash-import": {
    samples: [GASH_FILES, ORDINARY_FILES].map(joined),
    read: (input) =>
      inEmptyDirectory(async (ask) => {
        if (!(await importing(ask, "site.import", input, SITE))) return;
        const again = await importing(ask, "site.import", input, SITE);
        assert.equal(again?.revision, null, "the same files again change nothing");
        assert(await ask("site.export", { shadow: true }));
      }),
  },
  "grpadmin-operations": {
    samples: [
      script(
        ["creategrp", { group: "one", gid: 5000, owners: ["ann"], scope: "lab" }],
        ["addmember", { group: "one", who: ["ann", "%omgall"], until: "2090-06-30T22:00:00.5+01:00" }],
        ["exclude", { group: "one", who: ["bob"] }],
        ["why", { user: "bob", group: "one" }],
        ["renamegrp", { group: "one", to: "two" }],
        ["export", { format: "ldif", base: "ou=a\\2cb,dc=org", at: 2 }],
        ["deletegrp", { group: "two" }],
      ),
      script(
        ["setacl", { object: "%omglab", who: ["ann", "%omgall"], rights: "rl", negative: false }],
        ["access", { object: "user:ann", who: "ann", rights: "read" }],
        ["mapid", { name: "%omgall", cell: "coda", id: -300 }],
        ["addcreator", { who: ["ann"], prefix: "ann-", quota: 3 }],
        ["history", { group: "omgall", limit: 3 }],
        ["deluser", { user: "bob" }],
      ),
    ],
    read: (input) =>
      inEmptyDirectory(async (ask) => {
        assert(await importing(ask, "import", Buffer.from(joined({ group: ORDINARY_FILES.group }))));
        await obey(ask, input);
      }),
  },
  "gash-operations": {
    samples: [
      script(
        ["room.create", { name: "B2", networks: ["198.51.100.0/24", "2001:db8:1::/64"] }],
        ["system.create", { name: "g", room: "B2", type: "pc", interfaces: ["198.51.100.7 e1 w 2:0:0:0:0:1"] }],
        ["volume.create", { name: "more", locations: ["g:/export"], options: "ro" }],
        ["homemap.modify", { name: "default", homes: { add: ["ann=more"] } }],
        ["system.modify", { name: "g", rename: "k", room: "A1", aliases: ["ftp"] }],
      ),
      script(
        ["user.create", { name: "cy", fullName: "Cy", group: "omgall", email: ["c@example.net"], aliases: ["c.y"] }],
        ["alias.create", { name: "team", targets: ["cy", "list"] }],
        ["netgroup.modify", { name: "omg-u", members: { add: ["cy"], remove: ["@other-u"] } }],
        ["admin.modify", { name: "ann", commands: ["all"], uids: "5000-5099", groupMask: "o*" }],
        ["user.inactivate", { name: "cy", days: 3, dryRun: true }],
        ["user.list", { search: "cy", as: "ann" }],
      ),
    ],
    read: (input) =>
      inEmptyDirectory(async (ask) => {
        assert(await importing(ask, "site.import", Buffer.from(joined(GASH_FILES)), SITE));
        await obey(ask, input);
        assert(await ask("site.export", {}));
      }),
  },
};
