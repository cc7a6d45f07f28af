import { Command, Option } from "commander";
import { codeOf, messageOf } from "../system/errors.ts";
import { VERSION } from "../system/version.ts";

/** The two commands that become a server. Each loads its code only when it is chosen. */
export interface Servers {
  daemon(): Promise<void>;
  web(options: { listen: string; url?: string; tlsCert?: string; tlsKey?: string }): Promise<void>;
}

export async function runProgram(servers: Servers): Promise<void> {
  process.stdout.on("error", (error) => {
    // `opd check | head` closes the pipe early.
    if (codeOf(error) === "EPIPE") process.exit();
    console.error(`opd: cannot write the output: ${messageOf(error)}`);
    process.exit(1);
  });
  const program = new Command("opd")
    .description("The daemon behind op, and the tools for whoever runs it.")
    .version(`opd ${VERSION}`)
    .enablePositionalOptions()
    .showHelpAfterError("See opd --help.")
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));
  program
    .command("serve")
    .description("run the daemon in the foreground, as root")
    .action(() => servers.daemon());
  program
    .command("web")
    .description("serve the web page, as the account opd-web")
    .option("--listen <address>", "ADDRESS:PORT, or the path of a Unix socket", "127.0.0.1:8640")
    .option("--url <url>", "the address that people open, behind a proxy or with TLS")
    .option("--tls-cert <file>", "a certificate chain in PEM")
    .option("--tls-key <file>", "its key")
    .action((options) => servers.web(options));
  program
    .command("check")
    .description("report every problem in the installed policy, or in a draft")
    .argument("[file]", "a draft, checked instead of the installed policy")
    .option("--strict", "fail on warnings too")
    .option("--tests <file>", 'run tests such as "allow olive tape stop all"')
    .option("--passwd <file>", "take users from this file, not from the host")
    .option("--group <file>", "take groups from this file")
    .option("--netgroup <file>", "take netgroups from this file")
    .option("--host <name>", "decide as on the host of this name")
    .option("--json", "print JSON")
    .action(async (file, options) => (await import("./commands/check.ts")).checkCommand(file, options));
  program
    .command("explain")
    .description("show step by step what op would decide, and run nothing")
    .requiredOption("--user <user>", "the caller")
    .option("-u, --as <user>", "the target that the caller chooses, as with op -u")
    .option("-g, --as-group <group>", "the group that the caller chooses, as with op -g")
    .option("-E", "the caller asks to preserve the whole environment")
    .option("--preserve-env <names>", "the caller asks to preserve these variables")
    .option("--set <NAME=VALUE>", "the caller sets a variable", (one, others: string[] = []) => [...others, one])
    .option("--login", "the caller asks for a login shell")
    .option("--json", "print JSON")
    .argument("<mnemonic>")
    .argument("[arguments...]")
    .passThroughOptions()
    .action(async (mnemonic, args, options) =>
      (await import("./commands/explain.ts")).explainCommand(mnemonic, args, options),
    );
  program
    .command("edit")
    .description("edit a copy of a policy file, check it, show what changes, and install it")
    .argument("[file]", "/etc/op.access, /etc/op.conf, or a file in /etc/op.access.d or /etc/op.d")
    .action(async (file) => (await import("./commands/edit.ts")).editCommand(file));
  program
    .command("who")
    .description("list everyone who can run an entry now, or could add themselves")
    .argument("<mnemonic>")
    .option("--json", "print JSON")
    .action(async (mnemonic, options) => (await import("./commands/who.ts")).whoCommand(mnemonic, options));
  program
    .command("diff")
    .description("show who gains and who loses what between two policy files")
    .argument("<old>")
    .argument("<new>")
    .option("--json", "print JSON")
    .action(async (old, next, options) => (await import("./commands/diff.ts")).diffCommand(old, next, options));
  program
    .command("import-sudoers")
    .description("print a policy that grants what sudoers does, and never more")
    .argument("[file]", "read with the files that it includes", "/etc/sudoers")
    .action(async (file) => (await import("./commands/import-sudoers.ts")).importSudoersCommand(file));
  program
    .command("status")
    .description("show whether the daemon runs")
    .option("--json", "print JSON")
    .action(async (options) => (await import("./commands/status.ts")).statusCommand(options));
  program
    .command("backup")
    .description("save the directory in a new file, while it runs")
    .argument("<file>")
    .action(async (file) => (await import("./commands/backup.ts")).backupCommand(file));
  program
    .command("restore")
    .description("replace the directory with a backup")
    .argument("<file>")
    .action(async (file) => (await import("./commands/backup.ts")).restoreCommand(file));
  program
    .command("setup")
    .description("create the account, folders, policy file and systemd units; it can be repeated")
    .option("--sudo", "also link sudo and sudoedit in /usr/local/bin to opd-sudo")
    .option("--no-sudo", "only remove those links")
    .option("--no-name-service", "only take opd out of /etc/nsswitch.conf")
    .action(async (options) => (await import("./commands/setup.ts")).setupCommand(options));
  program
    .command("doctor")
    .description("look for what goes wrong in an installation, and say how to mend it")
    .option("--json", "print JSON")
    .action(async (options) => (await import("./commands/doctor.ts")).doctorCommand(options));
  program
    .command("migrate-store")
    .description("move the directory between SQLite and the database in the settings, and verify the copy")
    .addOption(new Option("--to <store>", "where to").choices(["postgresql", "sqlite"]).makeOptionMandatory())
    .option("--from <file>", "another SQLite file than the host's")
    .action(async (options) => (await import("./commands/migrate-store.ts")).migrateStoreCommand(options));
  for (const command of program.commands) guardValues(command);
  await program.parseAsync();
}

/** commander keeps only the last of a repeated option, and takes the next option for a value that was left out. */
function guardValues(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    let isGiven = false;
    command.on(`option:${option.name()}`, (value: string) => {
      if (isGiven) command.error(`error: option '${option.flags}' is given twice`);
      if (value === "" || value.startsWith("--")) command.error(`error: option '${option.flags}' argument missing`);
      isGiven = true;
    });
  }
}
