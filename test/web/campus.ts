// A small college, and one example of each kind of page in it.
import { addUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { smallSite } from "../host/gash.ts";
import { newGroup, secondsFromNow } from "../host/groups.ts";
import { type Session, signIn, WEB_URL } from "../host/web.ts";
import { read, submit } from "./forms.ts";

export const POLICY = `rewind /usr/bin/true; users=alice,sam help="Rewind the <b>tape</b>"\nreboot /usr/bin/true; users=olive\n`;
export const SAMS_PASSWORD = "old and tried";

const PEOPLE = {
  sam: "Sam Rivera",
  zoe: "Zoë Lindqvist",
  wei: "Wei Chen",
  wchen: "Wei Chen",
  tara: "Tara O'Neill",
  gone: "Gil Gone",
};

/** Those who sign in need an account on the host as well. */
export function addLogins(): void {
  addUser("olga", 20000);
  addUser("sam", 20001);
}

export async function buildCampus(): Promise<void> {
  await smallSite();
  for (const [at, [name, fullName]] of Object.entries(PEOPLE).entries()) {
    const password = name === "sam" ? SAMS_PASSWORD : undefined;
    await asRoot("user.create", { name, fullName, group: "omgall", uid: 20001 + at, password });
  }
  await asRoot("user.inactivate", { name: "gone" });
  await newGroup({ name: "tutors", members: ["tara"] });
  await newGroup({ name: "ph201", owners: ["olive"], members: ["zoe", "wei", "gone", "%tutors"] });
  await asRoot("group.modify", { name: "ph201", description: "Quantum mechanics, spring term" });
  await asRoot("exclude", { group: "ph201", who: ["mallory"] });
  await newGroup({ name: "physics", members: ["%ph201"] });
  await newGroup({ name: "oncall", owners: ["olive"] });
  await asRoot("setgrp", { group: "oncall", longest: 12 * 3600 });
  await asRoot("addeligible", { group: "oncall", who: ["tara"] });
  await newGroup({ name: "telescope", owners: ["olive"] });
  await asRoot("addmember", { group: "telescope", who: ["sam"], until: secondsFromNow(3 * 86_400) });
  await asRoot("group.create", { name: "omgold", gid: 20050, description: "Last year's project" });
  await asRoot("group.inactivate", { name: "omgold" });
}

/** By name, as HTML. `as` gives a user's session. */
export async function everyKindOfPage(as: (user: string) => Promise<Session> = signIn) {
  const [sam, olive, olga, root] = await Promise.all(["sam", "olive", "olga", "root"].map(as));
  const post = async (session: Session, path: string, fields: Record<string, string>) =>
    (await session.post(path, fields)).text();
  await sam.post("/groups/oncall/ask", { reason: "The disk on files is full", span: "+3600s" });
  await olive.post("/groups/ph201/end", { who: "wei", until: "2090-06-30" });
  const [request] = await asRoot("requests", { group: "oncall" });
  const details = await read(olga, "/groups/omgall/details");
  const list = "Lindqvist, Zoe\nSam Rivera\nWei Chen\nNo Body";
  return {
    "sign-in": await (await fetch(`${WEB_URL}/go/groups/ph201`)).text(),
    "student-home": await read(sam, "/"),
    "student-groups": await read(sam, "/groups"),
    "student-group": await read(sam, "/groups/ph201"),
    "student-ask": await read(sam, "/groups/ph201/ask"),
    "student-leave": await read(sam, "/groups/telescope/leave"),
    "student-password": await read(sam, "/password"),
    "student-problem": await read(sam, "/groups/ph20"),
    "owner-members": await read(olive, "/groups/ph201"),
    "owner-home": await read(olive, "/"),
    "owner-answer": await read(olive, `/groups/oncall/answer?id=${request?.id}`),
    "owner-find": await read(olive, "/groups/ph201/find?q=chen"),
    "owner-paste": await post(olive, "/groups/ph201/paste", { list, exact: "yes" }),
    "owner-remove-selected": await post(olive, "/groups/ph201/selected", { all: "yes", to: "remove" }),
    "owner-end-selected": await post(olive, "/groups/ph201/selected", { who: "zoe,wei", to: "end" }),
    "owner-everyone": await read(olive, "/groups/ph201/everyone"),
    "owner-owners": await read(olive, "/groups/ph201/owners"),
    "owner-last": await post(olive, "/groups/ph201/owners/remove", { who: "olive" }),
    "owner-nesting": await read(olive, "/groups/ph201/nesting"),
    "owner-history": await read(olive, "/groups/ph201/history"),
    "delegate-details": details,
    "delegate-preview": await submit(olga, details, "Preview", { Description: "Everyone in the department" }),
    "delegate-records": await read(olga, "/site"),
    "delegate-users": await read(olga, "/site/user"),
    "delegate-user": await read(olga, "/site/user/modify?name=zoe"),
    "delegate-pending": await read(olga, "/pending"),
    "full-settings": await read(root, "/groups/oncall/settings"),
    "full-access": await read(root, "/access?object=printer"),
  };
}
