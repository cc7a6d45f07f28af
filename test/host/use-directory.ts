import { afterAll, beforeAll, beforeEach, onTestFinished } from "vitest";
import { asRoot, discardDirectory, stopWithDirectory } from "./directory.ts";
import { writeSettings } from "./files.ts";
import { addressOf, Postgres, withDatabase } from "./postgres.ts";
import { useHost } from "./use-host.ts";

const ON_POSTGRES = process.env.OPD_TEST_STORE === "postgresql";
let postgres: Postgres | undefined;

const forStore = (toml = "") => (ON_POSTGRES ? withDatabase(toml, addressOf([5432])) : toml);

function emptyDatabase(): void {
  if (postgres) postgres.reset();
  else {
    postgres = new Postgres();
    postgres.create();
  }
}

/**
 * `useHost` with a directory that starts empty and is shared by the tests of the file or `describe` block. Tests that
 * hold for any store get their directory and settings from here alone, so that only this knows which store it is.
 */
export function useDirectory({ policy, settings }: { policy?: string; settings?: string } = {}) {
  if (ON_POSTGRES) beforeAll(emptyDatabase);
  const { daemon, syslog } = useHost(policy, forStore(settings));
  const answering = async () => void (await asRoot("history", { limit: 1 }));
  beforeEach(answering);
  afterAll(() => discardDirectory(daemon));

  /** Restarts the daemon on the same directory, with other settings until the test ends. */
  async function restartWith(toml: string): Promise<void> {
    onTestFinished(() => stopWithDirectory(daemon));
    await stopWithDirectory(daemon);
    writeSettings(forStore(toml));
    await daemon.start();
    await answering();
  }

  /** Restarts the daemon on an empty directory. */
  async function startAfresh(): Promise<void> {
    await discardDirectory(daemon);
    if (ON_POSTGRES) emptyDatabase();
    await daemon.start();
    await answering();
  }

  return { daemon, syslog, restartWith, startAfresh };
}
