// One request by someone who is signed in.
import { createHmac } from "node:crypto";
import type { Context } from "hono";
import { call, callDirectory } from "../../daemon/wire/call.ts";
import type { Changed, InputOf, OperationName, ResultOf } from "../../daemon/wire/operations.ts";
import type { WebRequest } from "../../daemon/wire/web.ts";
import { inOwnWords } from "./wording.ts";

export interface Notice {
  readonly kind: "done" | "problem";
  readonly lines: readonly string[];
}

export interface Failure {
  readonly status: 400 | 403 | 404 | 500 | 503;
  readonly message: string;
}

const MOST_NOTICES = 1000;
const LONGEST_LINE = 600;
/** What the next page of a session is to say. Not in the address, where a link could put words in our mouth. */
const notices = new Map<string, Notice>();

export function askDaemon<Result>(request: WebRequest): Promise<Result> {
  return call(request) as Promise<Result>;
}

/** The cookie's path and the forms' check both follow from the token, and neither gives it away. */
export function derive(token: string, purpose: "path" | "form"): string {
  return createHmac("sha256", token).update(purpose).digest("base64url").slice(0, 32);
}

export type Ask = <Name extends OperationName>(operation: Name, input: InputOf<Name>) => Promise<ResultOf<Name>>;

export class Visit {
  readonly context: Context;
  readonly token: string;
  /** The page's own address, as people's browsers know it. */
  readonly url: URL;
  readonly base: string;
  readonly me: ResultOf<"site.whoami">;
  /** Set when the form that was sent is being shown again. */
  refusal: Failure | undefined;
  readonly #form: URLSearchParams;

  constructor(context: Context, url: URL, token: string, me: ResultOf<"site.whoami">, form: URLSearchParams) {
    this.context = context;
    this.url = url;
    this.token = token;
    this.base = `/s/${derive(token, "path")}`;
    this.me = me;
    this.#form = form;
  }

  readonly ask: Ask = (operation, input) => callDirectory(operation, input, { token: this.token });

  /** From the form that was sent, or else from the address. */
  raw(name: string): string | undefined {
    return this.#form.get(name) ?? this.context.req.query(name);
  }

  text(name: string): string {
    return this.raw(name)?.trim() ?? "";
  }

  /** What a field of a refused form held. */
  typed(name: string): string | undefined {
    return (this.refusal && this.#form.get(name)) ?? undefined;
  }

  /** From ticked boxes, or a field in which commas, blanks or lines separate them. */
  names(name: string): string[] {
    const texts = this.#form.has(name) ? this.#form.getAll(name) : [this.text(name)];
    return texts.flatMap((text) => text.split(/[\s,;]+/)).filter(Boolean);
  }

  param(name: string): string {
    return this.context.req.param(name) ?? "";
  }

  link(path: string, query: Readonly<Record<string, string | number | undefined>> = {}): string {
    const pairs = Object.entries(query).flatMap(([key, value]): [string, string][] =>
      value === undefined || value === "" ? [] : [[key, String(value)]],
    );
    return `${this.base}${path}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ""}`;
  }

  /** Sends the browser on, with word of what was done. */
  done({ summary, notes }: Pick<Changed, "summary" | "notes">, to: string): Response {
    const [oldest] = notices.keys();
    if (oldest && notices.size >= MOST_NOTICES) notices.delete(oldest);
    notices.set(this.base, { kind: "done", lines: [summary, ...notes].map((line) => shortened(inOwnWords(line))) });
    return this.context.redirect(to, 303);
  }

  takeNotice(): Notice | undefined {
    const notice = notices.get(this.base);
    notices.delete(this.base);
    return notice;
  }
}

/** The end of a change's summary says where and until when, so a long list of names loses its middle. */
export function shortened(line: string, longest = LONGEST_LINE): string {
  const tail = Math.floor(longest / 2);
  return line.length > longest ? `${line.slice(0, longest - tail)} … ${line.slice(-tail)}` : line;
}
