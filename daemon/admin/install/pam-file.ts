// The PAM service `op`: which file suits this host, and what is wrong with the one that it has.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Bytes } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { messageOf } from "../../system/errors.ts";
import { linesOf, placesOf } from "../../system/pam-config.ts";
import type { Finding } from "./finding.ts";
import { PACKAGE } from "./program-files.ts";
import { SUDO_LINKS, stateOf } from "./sudo-links.ts";

export const PAM_FILE = "/etc/pam.d/op";

/** In the order of preference: a later one's shared stacks may also be on a host that an earlier one is for. */
const LAYOUTS = [
  "systemd/pam.d/op",
  "systemd/pam-layouts/suse",
  "systemd/pam-layouts/suse-15",
  "systemd/pam-layouts/fedora-and-arch",
];

/** The kinds of line for which PAM turns to the service `other`, and what it means if that refuses. */
const NEEDS = [
  { kind: "auth", severity: "error", harm: "every password fails" },
  { kind: "account", severity: "error", harm: "every account is refused" },
  { kind: "password", severity: "warning", harm: "an expired password cannot be changed" },
] as const;

interface Line {
  /** Undefined for `@include`, which brings in every kind. */
  readonly kind: string | undefined;
  readonly isInclude: boolean;
  /** A module, or the file that is included. */
  readonly name: string;
  /** The whole line, with single blanks. */
  readonly text: string;
  readonly path: string;
}

/** The first of the package's files whose shared stacks this host has. None if a vendor has supplied the service. */
export function pamFileToPlace(): string | undefined {
  return (pathOf("op") ?? PAM_FILE) === PAM_FILE ? fittingLayout() : undefined;
}

export function examinePam(): Finding[] {
  const path = pathOf("op");
  const layout = fittingLayout();
  const mend = !layout
    ? `write ${PAM_FILE} after the model of this host's file for su or sudo`
    : path
      ? `compare it with ${join(PACKAGE, layout)}, or remove it and run opd setup`
      : "run opd setup";
  if (!path) {
    const fails = refusesAll(modulesOf("other", "auth"));
    const harm = fails ? "every password fails" : "PAM's account lines are not asked";
    return [{ severity: fails ? "error" : "warning", message: `there is no ${PAM_FILE}, so ${harm}`, mend }];
  }
  const missing = missingFrom("op");
  if (missing.length > 0) {
    return [{ severity: "error", message: `${path} includes ${missing.join(", ")}, which this host lacks`, mend }];
  }
  const unmet = NEEDS.filter(({ kind }) => modulesOf("op", kind).length === 0 && refusesAll(modulesOf("other", kind)));
  return [
    ...unmet.map(({ kind, severity, harm }) => ({
      severity,
      message: `${path} has no ${kind} lines, so ${harm}`,
      mend,
    })),
    ...lateAccountLines(path),
    ...(SUDO_LINKS.some((link) => stateOf(link) === "ours") ? checksOnlySudoMakes() : []),
  ];
}

/** The auth and account lines, such as a second factor, that are lost when opd takes sudo's place. */
export function checksOnlySudoMakes(): Finding[] {
  const checksOf = (service: string): Line[] =>
    ["auth", "account"].flatMap((kind) => reach(service, kind)).filter(({ isInclude }) => !isInclude);
  try {
    const layout = pathOf("op") ? undefined : fittingLayout();
    const ours = new Set(checksOf(layout ? join(PACKAGE, layout) : "op").map(({ text }) => text));
    const lost = ["sudo", "sudo-i"].flatMap(checksOf).filter(({ text }) => !ours.has(text));
    return [...new Set(lost.map(({ path, text }) => `${path} has "${text}"`))].map((line) => ({
      severity: "warning",
      message: `${printable(line as Bytes)}, but the PAM service op does not, so opd skips that check`,
      mend: `add the line to ${PAM_FILE}`,
    }));
  } catch (error) {
    const message = `sudo's PAM checks cannot be compared with op's: ${messageOf(error)}`;
    return [{ severity: "warning", message, mend: `compare /etc/pam.d/sudo with ${PAM_FILE} yourself` }];
  }
}

/** Debian's shared stack ends at a password that is due for a change, and Fedora's may end at any local user. */
function lateAccountLines(path: string): Finding[] {
  const text = linesOf(readFileSync(path));
  const [, shared] =
    /^\s*(@include\s+common-account|account\s+include\s+system-auth)\s[\s\S]*^\s*-?account\s/m.exec(text) ?? [];
  if (!shared) return [];
  const when = shared.startsWith("@")
    ? "are skipped for anyone whose password is due for a change"
    : "are skipped whenever a sufficient line of system-auth passes";
  return [
    { severity: "warning", message: `the last account lines of ${path} ${when}`, mend: `move them above ${shared}` },
  ];
}

function fittingLayout(): string | undefined {
  return LAYOUTS.find((layout) => missingFrom(join(PACKAGE, layout)).length === 0);
}

function refusesAll(modules: readonly string[]): boolean {
  return modules.every((module) => /(^|\/)pam_(deny|warn)\.so$/.test(module));
}

function modulesOf(service: string, kind: string): string[] {
  return reach(service, kind).flatMap(({ isInclude, name }) => (isInclude ? [] : name));
}

function missingFrom(service: string): string[] {
  const included = reach(service).flatMap(({ isInclude, name }) => (isInclude ? name : []));
  return [...new Set(included)].filter((name) => !pathOf(name));
}

/** The lines of a file and of all that it includes: those of one kind, or all. */
function reach(service: string, kind?: string): Line[] {
  const names = new Set([service]);
  const reached: Line[] = [];
  for (const name of names) {
    for (const line of read(name)) {
      if (kind && line.kind && line.kind !== kind) continue;
      reached.push(line);
      if (line.isInclude) names.add(line.name);
    }
  }
  return reached;
}

function read(service: string): Line[] {
  const path = pathOf(service);
  if (!path) return [];
  const lines = linesOf(readFileSync(path)).matchAll(/^[ \t]*(?:@include|-?(\w+)[ \t]+(\[.*?\]|\S+))[ \t]+(\S+).*/gim);
  return [...lines].map(([whole, kind, control = "include", name = ""]) => ({
    kind: kind?.toLowerCase(),
    isInclude: /^(include|substack)$/i.test(control),
    name,
    text: whole.trim().replace(/\s+/g, " "),
    path,
  }));
}

function pathOf(name: string): string | undefined {
  return placesOf(name).find(existsSync);
}
