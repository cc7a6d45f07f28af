// `npm run bench [SECTION...]`: prints Markdown for docs/design/performance.md, and exits 1 if a goal is missed.

import { cpus, release } from "node:os";
import { resetAccounts } from "../host/accounts.ts";
import { Daemon } from "../host/daemon.ts";
import { discardDirectory } from "../host/directory.ts";
import { writePolicy, writeSettings } from "../host/files.ts";
import { revision } from "../host/groups.ts";
import { Syslog } from "../host/syslog.ts";
import { ONE_RULE, type Section } from "./section.ts";
import { ansible } from "./sections/ansible.ts";
import { call } from "./sections/call.ts";
import { chgrpsh } from "./sections/chgrpsh.ts";
import { gash } from "./sections/gash.ts";
import { importing } from "./sections/importing.ts";
import { memory } from "./sections/memory.ts";
import { names } from "./sections/names.ts";
import { nesting } from "./sections/nesting.ts";
import { pooler } from "./sections/pooler.ts";
import { rules } from "./sections/rules.ts";
import { scale } from "./sections/scale.ts";
import { site } from "./sections/site.ts";
import { size } from "./sections/size.ts";
import { terminal } from "./sections/terminal.ts";
import { throughput } from "./sections/throughput.ts";
import { token } from "./sections/token.ts";
import { web } from "./sections/web.ts";

const SECTIONS: Record<string, Section> = {
  call,
  terminal,
  throughput,
  ansible,
  rules,
  memory,
  chgrpsh,
  token,
  scale,
  nesting,
  site,
  pooler,
  importing,
  gash,
  web,
  names,
  size,
};

const wanted = process.argv.slice(2);
if (!wanted.every((name) => Object.hasOwn(SECTIONS, name))) {
  console.error(`usage: npm run bench [${Object.keys(SECTIONS).join("|")}]...`);
  process.exit(2);
}

function printTable([heading = [], ...rows]: string[][]): void {
  const alignment = heading.map((_, column) => (column === 0 ? "---" : "---:"));
  for (const row of [heading, alignment, ...rows]) console.log(`| ${row.join(" | ")} |`);
}

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Linux ${release()}, Node ${process.versions.node}`);
const host = { daemon: new Daemon(), syslog: new Syslog() };
await host.syslog.start();
let missed = false;
for (const [name, section] of Object.entries(SECTIONS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  await discardDirectory(host.daemon);
  resetAccounts();
  writePolicy(ONE_RULE);
  // Otherwise sudo and sg would ask opd about groups, and be slowed by the tool that they are compared with.
  writeSettings("[directory]\nuserdb = false\n");
  await host.daemon.start();
  // So that the directory's start is charged to nothing.
  await revision();
  host.syslog.clear();
  console.log(`\n## ${name}\n`);
  const { table, goals } = await section(host);
  printTable(table);
  console.log();
  for (const { text, met } of goals) console.log(`- ${met ? "Met" : "MISSED"}: ${text}.`);
  missed ||= goals.some(({ met }) => !met);
}
// The servers end with the host.
process.exit(missed ? 1 : 0);
