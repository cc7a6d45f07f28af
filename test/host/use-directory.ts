import { afterAll, beforeEach, onTestFinished } from "vitest";
import { asRoot, discardDirectory, stopWithDirectory } from "./directory.ts";
import { writeSettings } from "./files.ts";
import { useHost } from "./use-host.ts";

/**
 * `useHost` with a directory that starts empty and is shared by the tests of the file or `describe` block. Tests that
 * hold for any store get their directory and settings from here alone, so that only this knows which store it is.
 */
export function useDirectory({ policy, settings }: { policy?: string; settings?: string } = {}) {
  const { daemon, syslog } = useHost(policy, settings);
  const answering = async () => void (await asRoot("history", { limit: 1 }));
  beforeEach(answering);
  afterAll(() => discardDirectory(daemon));

  /** Restarts the daemon on the same directory, with other settings until the test ends. */
  async function restartWith(toml: string): Promise<void> {
    onTestFinished(() => stopWithDirectory(daemon));
    await stopWithDirectory(daemon);
    writeSettings(toml);
    await daemon.start();
    await answering();
  }

  return { daemon, syslog, restartWith };
}
