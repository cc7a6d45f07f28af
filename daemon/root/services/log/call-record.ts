import { randomBytes } from "node:crypto";
import type { Peer } from "../../../../native/addon.ts";
import { withoutSetValues, withoutValue } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, fromBuffer } from "../../../../policy/text/bytes.ts";
import { extended } from "../../../system/extended.ts";
import type { Actor } from "../../../wire/directory-messages.ts";
import type { Request } from "../../../wire/requests.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { isGashOperation } from "../gash-login.ts";
import { type AuditLog, Severity } from "./log.ts";
import { eventText, type Fields } from "./record.ts";

export interface Outcome {
  readonly status: number;
  readonly signal: number;
  readonly failure: Buffer;
  readonly milliseconds: number;
  /** The kernel's audit session ids, where the command's is not the caller's. */
  readonly auditSession?: number;
  readonly callerAuditSession?: number;
}

export const UNLOGGED = refusal("the call cannot be logged, so it was not carried out; tell whoever runs this host");

const TAGS = {
  op: "op",
  allowed: "op",
  save: "op",
  sudo: "opd-sudo",
  chgrpsh: "chgrpsh",
  pag: "pag",
  login: "pag",
} as const;
const THIS_RUN = randomBytes(4).toString("hex");
let calls = 0;

const NOISE_PER_SECOND = 20;
/** How often each uid has sent something that is no request, in the current second. */
const noise = new Map<number, number>();

/** The audit trail of one call. It gathers what is known, so that a refusal at any point can say who asked for what. */
export class CallRecord {
  readonly peer: Peer;
  readonly prefix = `id=${THIS_RUN}-${++calls}`;
  tag = "opd";
  /** The name that the caller knows the program by, if it is not the tag. */
  alias: string | undefined;
  /** Under `nolog`: a command that is allowed leaves no record. */
  isSilent = false;
  readonly #log: AuditLog;
  #who: Fields;
  #asked: Fields | undefined;

  constructor(log: AuditLog, peer: Peer) {
    this.#log = log;
    this.peer = peer;
    this.#who = { uid: peer.uid, pid: peer.pid };
  }

  noteRequest(request: Request): void {
    if (request.kind === "sudo" || request.kind === "save") this.alias = request.name;
    if ("args" in request) [this.tag, this.#asked] = [TAGS[request.kind], { args: loggedWords(request) }];
    else if (request.kind !== "directory") this.#asked = { request: bytesOf(request.kind) };
    else {
      this.tag = isGashOperation(request.operation) ? "gash" : "grpadmin";
      this.#asked = { operation: bytesOf(request.operation), input: wordsOf(request.input) };
    }
  }

  noteCaller({ user, process }: Caller): void {
    this.#who = {
      user: user?.name,
      ...this.#who,
      tty: bytesOf(process.terminal ?? "none"),
      cwd: process.workingFolder,
    };
  }

  noteActor({ name, principal = name }: Actor): void {
    if (bytesOf(principal) !== this.#who.user) this.#who = { ...this.#who, as: bytesOf(principal) };
  }

  async allowed(fields: Fields | undefined): Promise<boolean> {
    this.#asked = {}; // a command can run for weeks, and its arguments can be megabytes
    return this.isSilent || this.#write(Severity.notice, "allowed", extended(this.#who, fields));
  }

  changed(fields: Fields): Promise<boolean> {
    return this.#write(Severity.notice, "changed", { ...this.#who, ...fields });
  }

  answered(event: string | undefined, fields: Fields | undefined): Promise<boolean> {
    return this.#write(event ? Severity.notice : Severity.info, event ?? "listed", {
      ...this.#who,
      ...(fields ?? this.#asked),
    });
  }

  unproven(fields: Fields): Promise<boolean> {
    return this.#write(Severity.warning, "authentication-failed", { ...this.#who, ...fields });
  }

  async refused({ reason, cause }: Refusal, fields: Fields | undefined): Promise<void> {
    if (!this.#asked && isTooNoisy(this.#log, this.peer.uid)) return;
    const why = bytesOf(cause ?? reason);
    await this.#write(Severity.warning, "refused", { ...this.#who, reason: why, ...(fields ?? this.#asked) });
  }

  async finished(outcome: Outcome | undefined): Promise<boolean> {
    if (this.isSilent) return true;
    if (!outcome) return this.#write(Severity.warning, "finished", { failure: bytesOf("its launcher died") });
    return this.#write(Severity.info, "finished", {
      signal: outcome.signal || undefined,
      status: outcome.signal ? undefined : outcome.status,
      seconds: bytesOf((outcome.milliseconds / 1000).toFixed(3)),
      ses: outcome.auditSession,
      caller_ses: outcome.callerAuditSession,
      failure: outcome.failure.length > 0 ? fromBuffer(outcome.failure) : undefined,
    });
  }

  #write(severity: Severity, event: string, fields: Fields): Promise<boolean> {
    return this.#log.write({
      tag: this.tag,
      severity,
      prefix: `${this.prefix} `,
      text: eventText(event, fields),
    });
  }
}

/** Until sudo's flags have been read, any word that is no flag may set a variable. */
function loggedWords({ kind, args }: Extract<Request, { args: unknown }>): readonly Bytes[] {
  if (kind === "sudo") return args.map((word) => (/^[-/]/.test(word) ? word : withoutValue(word)));
  return kind === "op" ? withoutSetValues(args) : args;
}

const SECRET = /password|^old$|personnel/i;

/** The plain fields of an operation's input, as `name:value`. A password or personnel id is never logged. */
function wordsOf(input: object): Bytes[] {
  const isPlain = (value: unknown): boolean => typeof value !== "object";
  return Object.entries(input)
    .filter(([name, value]) => !SECRET.test(name) && (Array.isArray(value) ? value.every(isPlain) : isPlain(value)))
    .map(([name, value]) => bytesOf(`${name}:${value}`));
}

/** Garbage costs its sender nothing, so past a few a second it is only counted. Real calls are always logged. */
function isTooNoisy(log: AuditLog, uid: number): boolean {
  const count = (noise.get(uid) ?? 0) + 1;
  noise.set(uid, count);
  if (count === 1) {
    setTimeout(() => {
      const unlogged = (noise.get(uid) ?? 0) - NOISE_PER_SECOND;
      noise.delete(uid);
      if (unlogged > 0) log.note(Severity.warning, `refused ${unlogged} more bad connections from uid=${uid}`);
    }, 1000).unref();
  }
  return count > NOISE_PER_SECOND;
}
