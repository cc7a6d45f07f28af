// The PAM service `op`: which file suits this host, and what is wrong with the one that it has.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { linesOf, placesOf } from "../../system/pam-config.ts";
import type { Finding } from "./examinations.ts";
import { PACKAGE } from "./program-files.ts";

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
  ];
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
  const text = path ? linesOf(readFileSync(path)) : "";
  const lines = text.matchAll(/^[ \t]*(?:@include|-?(\w+)[ \t]+(\[.*?\]|\S+))[ \t]+(\S+)/gim);
  return [...lines].map(([, kind, control = "include", name = ""]) => ({
    kind: kind?.toLowerCase(),
    isInclude: /^(include|substack)$/i.test(control),
    name,
  }));
}

function pathOf(name: string): string | undefined {
  return placesOf(name).find(existsSync);
}
