import { parseId } from "../../../policy/ids.ts";
import { preservedNames, standIns, type Wishes } from "../../../policy/op/wishes.ts";
import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { describeProblem } from "../../../policy/text/problem.ts";
import { closest } from "../../../policy/text/suggest.ts";
import { liveAccounts } from "../../root/host/accounts/accounts.ts";
import { Groups } from "../../root/host/accounts/groups.ts";
import { PolicyFiles } from "../../root/host/policy-files.ts";
import { decide } from "../../root/requests/op/decision.ts";
import { explain, explanationText } from "../../root/requests/op/explanation.ts";
import { readSettings } from "../../system/settings.ts";
import { type JsonOption, printJson, requireRoot } from "../output.ts";
import { askerAfterLogin } from "../review/after-login.ts";

interface ExplainOptions extends JsonOption {
  readonly user: string;
  readonly as?: string;
  readonly asGroup?: string;
  readonly E?: boolean;
  readonly preserveEnv?: string;
  readonly set?: readonly string[];
  readonly login?: boolean;
}

function wishesIn({ as, asGroup, E, preserveEnv, set, login }: ExplainOptions): Wishes {
  return {
    user: as === undefined ? undefined : bytesOf(as),
    group: asGroup === undefined ? undefined : bytesOf(asGroup),
    preserve: E ? "all" : preserveEnv === undefined ? undefined : preservedNames([bytesOf(preserveEnv)]),
    set: set?.map(bytesOf),
    login,
  };
}

export async function explainCommand(
  mnemonic: string,
  args: readonly string[],
  options: ExplainOptions,
): Promise<void> {
  const { user: name, json } = options;
  requireRoot("see the policy's decisions; op --dry-run shows your own");
  const accounts = liveAccounts(new Groups(await readSettings()));
  const [user] = await accounts.users([parseId(name) ?? bytesOf(name)]);
  if (!user) throw new Error(`there is no user ${name}`);
  const policy = await new PolicyFiles().current();
  const asker = await askerAfterLogin(accounts, user);
  const env = [`USER=${user.name}`, `LOGNAME=${user.name}`, `HOME=${user.home}`, `SHELL=${user.shell}`] as Bytes[];
  const wishes = wishesIn(options);
  const asked = { mnemonic: bytesOf(mnemonic), args: args.map(bytesOf), env: [...env, ...standIns(wishes)], wishes };
  const decision = await decide(accounts, policy, asker, asked);
  const explained = await explain(accounts, decision, asked, true);

  process.exitCode = explained.allowed ? 0 : 1;
  if (json) return printJson(explained);
  process.stdout.write(explanationText(explained));
  if (decision.rule) return;
  const near = closest(mnemonic, policy.rules.keys());
  const [error] = policy.problems.filter(({ severity }) => severity === "error");
  if (near) console.log(`Did you mean ${near}?`);
  if (error) console.log(`The policy has errors, which opd check lists. The first: ${describeProblem(error)}`);
}
