import { offersOf, offersText } from "../../../policy/op/offers.ts";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable, quoted } from "../../../policy/text/printable.ts";
import { describeProblem } from "../../../policy/text/problem.ts";
import { closest } from "../../../policy/text/suggest.ts";
import { PolicyFiles } from "../../root/host/policy-files.ts";
import { describeAdmission } from "../../root/requests/op/explanation.ts";
import { nameProblems } from "../../root/requests/op/name-problems.ts";
import { type JsonOption, printJson, requireRoot } from "../output.ts";
import { couldJoin, withoutBanned } from "../people/could-join.ts";
import { nameSources } from "../people/name-sources.ts";
import { admittedBy, populationFor } from "../people/population.ts";

interface Row {
  readonly user: string;
  readonly through: string;
}

export async function whoCommand(mnemonic: string, { json }: JsonOption): Promise<void> {
  requireRoot("see who may run an entry; op -l shows what you may run");
  const policy = await new PolicyFiles().current();
  const rule = policy.rules.get(bytesOf(mnemonic));
  if (!rule) {
    const near = closest(mnemonic, policy.rules.keys());
    const hasErrors = policy.problems.some(({ severity }) => severity === "error");
    const mend = near ? `did you mean ${near}?` : "op -l lists them";
    const errors = hasErrors ? "\nThe policy has errors, which opd check lists." : "";
    throw new Error(`no working entry has the mnemonic ${quoted(bytesOf(mnemonic))}; ${mend}${errors}`);
  }
  const sources = await nameSources();
  const fatal = (await nameProblems(sources.accounts, [rule])).find(({ severity }) => severity === "error");
  if (fatal) throw new Error(`nobody can run it: ${describeProblem(fatal)}`);

  const population = await populationFor(sources, [rule]);
  const admitted = admittedBy(rule, population);
  const users = [...admitted].map(([name, how]): Row => ({ user: printable(name), through: describeAdmission(how) }));
  const joiners = await withoutBanned(await couldJoin(sources.directory, population), rule, sources);
  // A member who is also an owner is in both lists: removing them would not keep them out.
  const couldAddThemselves = [...joiners]
    .filter(([name]) => admitted.get(bytesOf(name))?.kind !== "root")
    .map(([name, ways]): Row => ({ user: printable(bytesOf(name)), through: printable(bytesOf(ways.join("; "))) }));
  const { failure } = sources.directory;
  const notes = failure
    ? [`the directory's members, owners, delegates and full administrators could not be listed: ${failure}`]
    : [];

  if (json) return printJson({ mnemonic, users, couldAddThemselves, notes, ...offersOf(rule) });
  console.log(table(`Can run ${printable(rule.mnemonic)} now:`, users));
  if (couldAddThemselves.length > 0) console.log(table("Could add themselves:", couldAddThemselves));
  for (const offer of offersText(rule)) console.log(`With ${printable(rule.mnemonic)}: ${offer}`);
  for (const note of notes) console.log(`Note: ${note}`);
}

function table(heading: string, rows: readonly Row[]): string {
  const width = rows.reduce((widest, { user }) => Math.max(widest, user.length), 0);
  return [heading, ...rows.map(({ user, through }) => `  ${user.padEnd(width)}  ${through}`)].join("\n");
}
