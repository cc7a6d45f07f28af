import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { POLICY_FILE } from "../../root/host/policy-files.ts";
import { PAM_FILE, pamFileToPlace } from "./pam-file.ts";
import { PACKAGE } from "./program-files.ts";

export interface Placed {
  readonly path: string;
  readonly content: Buffer;
  readonly mode: number;
  /** It is root's to edit, and never replaced. */
  readonly isSites: boolean;
}

/** Where the .deb puts the program, and so what the units say. */
export const PACKAGED = "/usr/lib/opd";
export const UNIT_FOLDER = "/usr/local/lib/systemd/system";

/** What an installation puts outside the package's own folder. */
export function placedFiles(): Placed[] {
  const file = (from: string, path: string, more: Partial<Placed> = {}): Placed => ({
    path,
    content: readFileSync(join(PACKAGE, from)),
    mode: 0o644,
    isSites: false,
    ...more,
  });
  const folder = (from: string, to: string, names = /./): Placed[] =>
    (existsSync(join(PACKAGE, from)) ? readdirSync(join(PACKAGE, from)) : [])
      .filter((name) => names.test(name))
      .map((name) => file(`${from}/${name}`, `${to}/${name}`));
  const pamFile = pamFileToPlace();
  return [
    file("systemd/op.access", POLICY_FILE, { mode: 0o600, isSites: true }),
    file("systemd/opd.sysusers", "/usr/local/lib/sysusers.d/opd.conf"),
    file("systemd/opd.tmpfiles", "/usr/local/lib/tmpfiles.d/opd.conf"),
    ...(pamFile ? [file(pamFile, PAM_FILE, { isSites: true })] : []),
    ...folder("systemd", UNIT_FOLDER, /\.(service|socket|timer)$/).map(forThisInstallation),
    ...[1, 5, 7, 8].flatMap((section) => folder(`dist/man/man${section}`, `/usr/local/share/man/man${section}`)),
    ...folder("systemd/completion/bash", "/usr/local/share/bash-completion/completions"),
    ...folder("systemd/completion/zsh", "/usr/local/share/zsh/site-functions"),
  ];
}

function forThisInstallation(unit: Placed): Placed {
  const word = (path: string): string =>
    /^[\w./@+-]+$/.test(path) ? path : JSON.stringify(path).replace(/[%$]/g, "$&$&");
  const text = String(unit.content).replace(/\/usr\/lib\/opd(\/\S+)/g, (_, rest) =>
    word(rest === "/node" ? process.execPath : PACKAGE + rest),
  );
  return { ...unit, content: Buffer.from(text) };
}
