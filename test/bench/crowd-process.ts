// Many hosts of a site in one process. Each is the directory's own Replica, with its own connection and cache.
import { copyFileSync, mkdirSync } from "node:fs";
import type * as ReplicaModule from "../../daemon/directory/store/replica.ts";
import { readDatabaseAddress } from "../../daemon/system/database-address.ts";
import type { Orders, Question, Seen } from "./crowd.ts";

const { Replica }: typeof ReplicaModule = await import(
  new URL("../../dist/daemon/directory/store/replica.js", import.meta.url).href
);
const orders: Orders = JSON.parse(process.argv[2] ?? "");
const TRUSTED_NAMES = JSON.stringify({ mentions: [{ kind: "group", name: "wheel" }] });

function follow(folder: string) {
  const address = readDatabaseAddress(orders.address);
  if (typeof address === "string") throw new Error(address);
  mkdirSync(folder, { recursive: true });
  const path = `${folder}/groups.db`;
  copyFileSync(orders.cache, path);
  const seen: Seen = { revisions: [], inTouchAt: 0, reloadedAt: 0 };
  const events = {
    note(_severity: string, text: string) {
      if (text.includes("fresh snapshot")) seen.reloadedAt = Date.now();
    },
    // The directory process reads the state at this point too.
    async changed() {
      const { revision, database } = await replica.state();
      if (database.error === null) seen.inTouchAt = Date.now();
      if (revision !== seen.revisions.at(-1)?.revision) seen.revisions.push({ revision, at: Date.now() });
    },
  };
  const replica: ReplicaModule.Replica = new Replica(address, undefined, events, { path });
  replica.report(TRUSTED_NAMES);
  return { replica, seen };
}

const hosts = orders.folders.map(follow);

async function countMembers({ replica }: (typeof hosts)[number]): Promise<number> {
  return (await (await replica.local()).read((db) => db.selectFrom("cps").select("member_id").execute())).length;
}

async function answer(question: Question): Promise<unknown[]> {
  if (question.kind === "seen") return hosts.map(({ seen }) => seen);
  if (question.kind === "members") return Promise.all(hosts.map(countMembers));
  const { revision, since } = question;
  return [hosts.every(({ seen }) => seen.inTouchAt >= since && (seen.revisions.at(-1)?.revision ?? 0) >= revision)];
}

process.on("message", async (question: Question) => process.send?.(await answer(question)));
process.send?.([]);
