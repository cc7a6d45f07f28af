import { callDirectory } from "../../../daemon/wire/call.ts";
import { HIGHEST_ID } from "../../../policy/ids.ts";
import { type Command, changed, command, flag, operand, option, optional } from "../../cli/command.ts";
import { END } from "../../cli/dates.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { wholeNumber, word, YES_OR_NO } from "../../cli/values.ts";
import { GROUP, LENGTH, NAMES, SCOPE, USER, USERS } from "../values.ts";

const group = operand(GROUP);
const who = option(
  { ...NAMES, placeholder: USERS.placeholder },
  "users, or for members and owners %groups, separated by commas",
);

function groupAndUsers(name: "addowner" | "delowner" | "addlogin" | "dellogin", summary: string): Command {
  return command({
    name,
    summary,
    parameters: { group, who },
    run: (input) => callDirectory(name, input).then(changed),
  });
}

export const PEOPLE: readonly Command[] = [
  command({
    name: "addmember",
    summary: "Add users to a group",
    parameters: {
      group,
      who,
      until: optional(option(END, "when it ends: 2027-06-30, 2027-06-30T18:00, +30d")),
      scope: optional(option(SCOPE, "only on the hosts of this scope")),
    },
    run: (input) => callDirectory("addmember", input).then(changed),
  }),
  command({
    name: "delmember",
    summary: "Remove users from a group",
    parameters: { group, who, scope: optional(option(SCOPE, "only the membership in this scope")) },
    run: (input) => callDirectory("delmember", input).then(changed),
  }),
  groupAndUsers("addowner", "Let users manage a group"),
  groupAndUsers("delowner", "Stop users from managing a group"),
  groupAndUsers("addlogin", "Make a group one that its members get at login"),
  groupAndUsers("dellogin", "Take a group out of its members' login groups"),
  command({
    name: "deluser",
    summary: "Remove a user from every group, as member and as owner",
    parameters: { user: operand(USER) },
    run: (input) => callDirectory("deluser", input).then(changed),
  }),
];

export const WHOLE_GROUPS: readonly Command[] = [
  command({
    name: "creategrp",
    summary: "Create a group",
    parameters: {
      group: operand(word("GROUP")),
      grpid: optional(option(wholeNumber("GID", 0, HIGHEST_ID), "its gid, instead of the next free one")),
      owners: optional(option(USERS, "who may manage it")),
      scope: optional(option(SCOPE, "where it shows, instead of everywhere")),
      reuse: flag("with -grpid, take back the gid of a deleted group of this name"),
    },
    async run({ grpid, ...input }) {
      if (input.reuse && grpid === undefined) throw new UsageError("-reuse needs -grpid with the deleted group's gid");
      return changed(await callDirectory("creategrp", { ...input, gid: grpid }));
    },
  }),
  command({
    name: "deletegrp",
    summary: "Delete a group, with its members and owners",
    parameters: { group },
    run: (input) => callDirectory("deletegrp", input).then(changed),
  }),
  command({
    name: "renamegrp",
    summary: "Give a group another name",
    parameters: { group, to: option(word("NAME"), "the new name") },
    run: (input) => callDirectory("renamegrp", input).then(changed),
  }),
  command({
    name: "setgrp",
    summary: "Change a group's scope, make it mandatory, or limit its memberships",
    parameters: {
      group,
      scope: optional(option(SCOPE, "where it shows; global is everywhere")),
      mandatory: optional(option(YES_OR_NO, "whether members are kept from leaving or dropping it")),
      longest: optional(option(LENGTH, "the time within which every new membership ends: 90m, 2h, 30d")),
    },
    async run(input) {
      if (input.scope === undefined && input.mandatory === undefined && input.longest === undefined) {
        throw new UsageError("setgrp needs -scope, -mandatory or -longest");
      }
      return changed(await callDirectory("setgrp", input));
    },
  }),
];

export const CREATORS: readonly Command[] = [
  command({
    name: "addcreator",
    summary: "Let users create groups of their own",
    parameters: {
      who,
      prefix: option(word("PREFIX"), "how the groups' names must start"),
      quota: option(wholeNumber("N", 0), "how many groups each user may have created"),
    },
    run: (input) => callDirectory("addcreator", input).then(changed),
  }),
  command({
    name: "delcreator",
    summary: "Stop users from creating groups",
    parameters: { who },
    run: (input) => callDirectory("delcreator", input).then(changed),
  }),
];
