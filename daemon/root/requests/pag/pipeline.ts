// One `pag` call.

import { whyBadName } from "../../../../policy/groups/names.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { type Refusal, refusal, wrongUsage } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Users } from "../../host/accounts/users.ts";
import { type Caller, hasAccount, type Member } from "../../host/caller/caller.ts";
import { type Challenge, type Proof, passwordChallenge } from "../../services/auth/challenge.ts";
import type { RememberedPasswords } from "../../services/auth/remembered.ts";
import { objectionToMirroring } from "../../services/launch/as-caller.ts";
import type { CommandRequest } from "../../services/launch/plan.ts";
import type { Tokens } from "../../services/pags/tokens.ts";
import { ANY_PAG } from "../../services/pags/tokens.ts";
import type { Verdict } from "../verdict.ts";
import { type Invocation, readInvocation } from "./invocation.ts";
import { type NewPagServices, planInNewPag } from "./new-pag.ts";
import { json, showPags, showTokens } from "./show.ts";

interface PagServices extends NewPagServices {
  readonly settings: Pick<Settings, "pag">;
  readonly users: Users;
  readonly tokens: Tokens;
  readonly remembered: RememberedPasswords;
  /** Logging a user out ends their sessions on the web page too. */
  readonly web: { readonly page?: { endAllOf(user: Bytes): void } };
}

export async function judgePag(services: PagServices, caller: Caller, request: CommandRequest): Promise<Verdict> {
  const call = readInvocation(request.args);
  if (call.kind === "refused") return call;
  if (!hasAccount(caller)) return refusal(`uid ${caller.uid} has no account`);
  const objection = call.command && objectionToMirroring(caller, services.self);
  if (objection) return objection;

  const { pags, tokens } = services;
  const pag = await pags.of(caller);
  const asJson = call.flags.has("--json");
  switch (call.kind) {
    case "id":
      return { kind: "print", text: asJson ? json({ pag }) : `${pag}\n` };
    case "list":
      return { kind: "print", text: await showPags(pags, caller, asJson) };
    case "tokens":
      if (!call.flags.has("--all")) return { kind: "print", text: showTokens(await tokens.of(caller), asJson) };
      return {
        kind: "print",
        text: showTokens(
          (await tokens.all()).filter(({ uid }) => caller.uid === ROOT || uid === caller.uid),
          asJson,
        ),
      };
    case "logout":
      if (call.user === undefined) tokens.discard(caller.uid, [pag, ANY_PAG]);
      else if (caller.uid === ROOT || call.user === caller.user.name) {
        services.web.page?.endAllOf(call.user);
        services.remembered.revoke(call.user);
        tokens.revoke(call.user, (await services.users.find([call.user]))[0]?.uid);
      } else return refusal("only root may log out another user");
      return { kind: "print", text: "", event: "logged-out", fields: { pag, args: request.args } };
    case "new": {
      const started = await planInNewPag(services, caller, { args: call.command ?? [], env: request.env });
      return { kind: "run", plan: started.plan, fields: { pag: started.pag, args: request.args } };
    }
    case "login": {
      const challenge =
        objectionToLogin(services, caller, call, pag) ?? (await challengeFor(services, caller, call, request));
      if ("reason" in challenge) return challenge;
      return { kind: "authenticate", challenge, next: (proof) => logIn(services, caller, call, request, pag, proof) };
    }
  }
}

function objectionToLogin(
  { settings }: PagServices,
  caller: Member,
  { flags, command }: Invocation,
  pag: number,
): Refusal | undefined {
  const isUnsafe = flags.has("--unsafe");
  if (isUnsafe && command) return wrongUsage("--unsafe serves every process, so it does not go with -e");
  if (isUnsafe && !settings.pag.allow_unsafe)
    return refusal("this host does not allow unsafe tokens (allow_unsafe under [pag] in /etc/opd.toml)");
  if (command) return undefined;
  if (caller.uid === ROOT && !flags.has("--force")) {
    return refusal("every daemon that root starts from here would inherit the token; use -e COMMAND, or --force");
  }
  return pag === 0 && !isUnsafe
    ? refusal("you are in PAG 0, which can hold no token; run pag new first, or use -e COMMAND")
    : undefined;
}

async function challengeFor(
  { users }: PagServices,
  caller: Member,
  { flags, user = caller.user.name }: Invocation,
  { env }: CommandRequest,
): Promise<Challenge | Refusal> {
  if (flags.has("--kerberos")) return { method: "kerberos" };
  const [account] = whyBadName("user", textOf(user)) ? [] : await users.find([user]);
  if (!account) return refusal(`there is no user ${excerpt(user)}`);
  return passwordChallenge(caller, { answers: flags.has("-S") ? "stdin" : "terminal", env }, account.name);
}

async function logIn(
  services: PagServices,
  caller: Member,
  call: Invocation,
  request: CommandRequest,
  current: number,
  proof: Proof,
): Promise<Verdict> {
  const { user, principal, isAdministrator } = proof;
  if (principal && call.user !== undefined && call.user !== user)
    return refusal(`your ticket is for ${quoted(user)}, not ${excerpt(call.user)}`);
  const started = call.command && (await planInNewPag(services, caller, { args: call.command, env: request.env }));
  const pag = started?.pag ?? (call.flags.has("--unsafe") ? ANY_PAG : current);
  const seconds = Math.min(services.settings.pag.token_seconds, proof.seconds ?? Number.POSITIVE_INFINITY);
  const token = {
    pag,
    uid: caller.uid,
    user,
    account: proof.account,
    source: principal ? "kerberos" : "login",
    principal,
    isAdministrator,
  } as const;
  const logged = {
    fields: {
      pag: pag === ANY_PAG ? undefined : pag,
      as: user,
      principal: principal === undefined ? undefined : bytesOf(principal),
      args: request.args,
    },
    onceLogged: () => services.tokens.grant(token, seconds, started ? undefined : caller.pid),
  };
  return started
    ? { kind: "run", plan: started.plan, ...logged }
    : { kind: "print", text: "", event: "logged-in", ...logged };
}
