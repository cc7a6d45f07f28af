// An import, in the order in which things refer to each other.

import { describeProblem, type Problem } from "../../../../policy/text/problem.ts";
import { type GashFiles, readGashFiles } from "../../formats/gash-readers/files.ts";
import { Report } from "../../formats/gash-readers/lines.ts";
import type { SourceFile } from "../../formats/groups/import-plan.ts";
import { nextNumber, setNextNumber } from "../../groups/principals.ts";
import type { ChangeContext } from "../../request/context.ts";
import { Refused } from "../../request/refused.ts";
import type { Table } from "../../store/schema.ts";
import { checked } from "../editing.ts";
import { loadDomain } from "../load/records.ts";
import { raiseAllSerials } from "../zones.ts";
import { importDelegates } from "./admins.ts";
import { importGroups, importMemberships } from "./groups.ts";
import { importHomeMaps } from "./home-maps.ts";
import { type Importing, NewRows } from "./importing.ts";
import { importMail } from "./mail.ts";
import { importNetgroups } from "./netgroups.ts";
import { importRoomsAndTypes } from "./rooms-and-types.ts";
import { importSystems } from "./systems.ts";
import { importUsers, usableAccounts } from "./users.ts";
import { importVolumes } from "./volumes.ts";

const UNNAMED = "localdomain";
const MOST_SHOWN = 5000;

/** Gives the number of new rows in each table. */
export async function importRecords(
  change: ChangeContext,
  sources: readonly SourceFile[],
  written: string,
): Promise<ReadonlyMap<Table, number>> {
  const { db, now, notes } = change;
  const domain = await settleDomain(change, written);
  const firstId = await nextNumber(db, "site");
  const context: Importing = { ...change, domain, report: new Report(), rows: new NewRows(change, firstId) };
  const { report, rows } = context;
  const users = await db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.id")
    .select("name")
    .execute();
  const files = readGashFiles(sources, report, { domain, now, users: users.map(({ name }) => name) });

  const accounts = usableAccounts(context, files.accounts);
  const groups = await importGroups(context, files.groups, accounts);
  const people = await importUsers(context, accounts, groups, {
    defined: files.accounts,
    mentioned: usersMentioned(files),
  });
  await importMemberships(context, files.groups, groups, people);
  await importDelegates(context, files.admins, people);
  await importRoomsAndTypes(context, files);
  const hosts = await importSystems(context, files.systems, people);
  const netgroups = await importNetgroups(context, files.netgroups, people, hosts);
  await importHomeMaps(context, files.homeMaps, people, await importVolumes(context, files.volumeMaps, hosts));
  await importMail(context, files.aliases, people, netgroups);
  if (rows.nextId > firstId) await setNextNumber(db, "site", rows.nextId);

  const { problems } = report;
  const errors = problems.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Refused([...described(errors), "nothing was imported"].join("\n"));
  notes.unshift(...described(problems));
  return rows.counts;
}

async function settleDomain(change: ChangeContext, written: string): Promise<string> {
  const domain = checked("host name", written.toLowerCase().replace(/\.$/, ""));
  const current = (await loadDomain(change.db)).name;
  if (current === domain) return domain;
  if (current !== UNNAMED)
    throw new Refused(`this site's domain is ${current}; give that, or change it first with \`gash domain modify\``);
  await change.db.updateTable("domain").set({ name: domain }).execute();
  await raiseAllSerials(change, domain);
  return domain;
}

function usersMentioned({ groups, systems, netgroups }: GashFiles): string[] {
  return [
    ...groups.flatMap(({ members }) => members),
    ...systems.flatMap(({ managers, user }) => (user ? [...managers, user] : managers)),
    ...netgroups.flatMap(({ members }) => members.filter(({ kind }) => kind === "user").map(({ name }) => name)),
  ];
}

function described(problems: readonly Problem[]): string[] {
  const inOrder = [...problems].sort((a, b) =>
    a.file === b.file ? (a.at?.line ?? 0) - (b.at?.line ?? 0) : a.file < b.file ? -1 : 1,
  );
  const more = problems.length > MOST_SHOWN ? [`and ${problems.length - MOST_SHOWN} more`] : [];
  return [...inOrder.slice(0, MOST_SHOWN).map(describeProblem), ...more];
}
