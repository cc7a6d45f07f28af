// Loaded with the first message, to keep an idle directory small.
import { once } from "node:events";
import { connect } from "node:net";
import { createTransport } from "nodemailer";
import type SMTPTransport from "nodemailer/lib/smtp-transport/index.js";
import { shown } from "../../../../policy/groups/names.ts";
import { messageOf } from "../../../system/errors.ts";
import type { Mail } from "../notices.ts";
import type { Failure } from "./outbox.ts";

export interface Postmark {
  readonly id: string;
  readonly time: number;
  readonly domain: string;
  /** `smtp://host:port` or `smtps://host:port` */
  readonly server: string;
}

const CONNECTING_MS = 15_000;
const SILENCE_MS = 120_000;
/** Nothing in it means anything in a header or to SMTP. */
const PLAIN_ADDRESS = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+=$-]*@[A-Za-z0-9.-]+$/u;

/** If the server takes it for only some recipients, the failure holds the others. */
export async function sendMail(mail: Mail, postmark: Postmark): Promise<Failure | undefined> {
  const addressOf = (name: string): string =>
    name.includes("@") ? name.replace(/@.*/, (host) => host.toLowerCase()) : `${name}@${postmark.domain}`;
  const addresses = [...new Set(mail.to.map(addressOf))];
  const plain = addresses.filter((address) => PLAIN_ADDRESS.test(address));
  const reasons = addresses.filter((one) => !PLAIN_ADDRESS.test(one)).map((one) => `${shown(one)} is no mail address`);
  let accepted = new Set<unknown>();
  try {
    if (plain.length > 0) {
      const sent = await submit({ ...mail, to: plain }, postmark);
      accepted = new Set(sent.accepted);
      reasons.push(...(sent.rejectedErrors ?? []).map(messageOf));
    }
  } catch (error) {
    const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
    reasons.push(`${postmark.server}: ${causes.map(messageOf).join(", ")}`);
  }
  const to = mail.to.filter((name) => !accepted.has(addressOf(name)));
  return to.length === 0 ? undefined : { error: reasons.join("; "), rest: { ...mail, to } };
}

async function submit(
  { to, subject, text, isBlind }: Mail,
  { id, time, domain, server }: Postmark,
): Promise<SMTPTransport.SentMessageInfo & { readonly rejectedErrors?: readonly Error[] }> {
  const url = new URL(server);
  const secure = url.protocol === "smtps:";
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const port = Number(url.port || (secure ? 465 : 25));
  // Our own, since nodemailer would ask DNS before the hosts file.
  const connection = connect({ host, port, noDelay: true }).on("error", () => {});
  const timer = setTimeout(() => connection.destroy(new Error("it does not answer")), CONNECTING_MS);
  try {
    await once(connection, "connect").finally(() => clearTimeout(timer));
    // As between mail servers, STARTTLS takes any certificate and may be turned down: the alternative is plain text.
    const tls = { secure, opportunisticTLS: true, tls: { rejectUnauthorized: secure } };
    return await createTransport({ connection, host, port, ...tls, socketTimeout: SILENCE_MS }).sendMail({
      from: { name: "gash", address: `root@${domain}` },
      [isBlind ? "bcc" : "to"]: to.map((address) => ({ name: "", address })),
      subject: subject.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, " "),
      text,
      date: new Date(time * 1000),
      // The same at every try, so that a mailbox can drop a duplicate.
      messageId: `<${id}@${domain}>`,
      headers: { "Auto-Submitted": "auto-generated" },
    });
  } finally {
    connection.destroy();
  }
}
