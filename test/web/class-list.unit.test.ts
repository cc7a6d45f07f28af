import { expect, test } from "vitest";
import { namesInDoubt, readClassList } from "../../client/class-list.ts";

test.for(
  Object.entries({
    lines: "ann\nbob\n",
    "commas, semicolons and blanks": " ann ,; bob,\r\n\r\n",
    "a row of cells": "ann\tbob",
    words: "ann bob",
    "a column with its heading": "Username\r\nann\r\nbob\r\n",
    "cells from Excel": "Last name\tFirst name\tNetID\r\nLee\tAnn\tann\r\nRay\tBob\tbob\r\n\t\t\r\n",
    "a Canvas export": 'Student,ID,SIS Login ID,Section\n"Lee, Ann",101,ann,A\n"Ray; Bob",102,bob,A\n',
    "a Moodle export": '\ufeff"First name",Surname,"Email address"\nAnn,Lee,Ann@example.edu\nBob,Ray,bob@example.edu',
    "a European CSV file": "sep=;\nName;Login;Mark\nLee, Ann;ann;1,3\nRay, Bob;bob;2,0",
    "a title above the headings": "CS 101, autumn\n\nName\tuser_name\nAnn Lee\tann\nBob Ray\tbob",
    "a cell of two lines": 'Note\tLogin\n"late,\nsaid ""sorry"""\tann\n\tbob',
    "a stray quote": 'Note\tLogin\n5\'2"\tann\n"Bobby\tbob',
    "headings on each page": "Name,Login\nAnn,ann\nName,Login\nBob,bob",
    "a login beside a numeric uid": "uid,login\n7001,ann\n7002,bob",
    "invisible characters": "\u200bann\u00a0\n\u202abob\u202c",
    "rows with addresses and no headings": "Carol\tLee\tann@example.edu\nDave\tRay\tbob@example.edu",
    "a To line": 'To: "Lee, Ann" <ann@example.edu>, Bob Ray <BOB@example.edu>',
    "a folded header": "To: Ann\n Lee <ann@example.edu>\nCc: bob@example.edu (Bob Ray)",
    "Outlook's recipients": "Lee, Ann <ann@example.edu>; 'bob@example.edu' <bob@example.edu<mailto:bob@example.edu>>",
    "addresses between blanks": "ann@example.edu bob@example.edu",
  }),
)("reads %s", ([, pasted]) => {
  expect(readClassList(pasted).names).toEqual(["ann", "bob"]);
});

test("says what it did: the column, the repeats, the blanks and the addresses", () => {
  expect(readClassList("Name,E-mail\nAnn,Ann@example.edu\nBob,\nAnn,ann@example.org")).toEqual({
    names: ["ann"],
    column: "E-mail",
    duplicates: 1,
    blanks: 1,
    addresses: new Map([["ann", "ann@example.org"]]),
  });
});

test("keeps what is no user name, so that the preview can mark it", () => {
  expect(readClassList("ann\nBob Ray\n<b>").names).toEqual(["ann", "Bob Ray", "<b>"]);
});

test("does not take a user called student for a heading", () => {
  expect(readClassList("ann\nstudent\nbob").names).toEqual(["ann", "student", "bob"]);
  expect(readClassList("student").names).toEqual(["student"]);
  expect(readClassList("ann,student,bob").names).toEqual(["ann", "student", "bob"]);
  expect(readClassList("ann\nname,login").names).toEqual(["ann", "name", "login"]);
});

test.each(["Username\n", "Student,ID,SIS Login ID,Section\r\n", "name;login;mark", "CS 101\nName\tE-mail"])(
  "finds nobody under the headings %j",
  (pasted) => expect(readClassList(pasted)).toMatchObject({ names: [], column: expect.any(String) }),
);

test("finds nobody in nothing", () => {
  expect(readClassList(" \n,;\t\n").names).toEqual([]);
});

test("an address with only a quote before its @ gives no empty name", () => {
  expect(readClassList("<'@example.org>").names).toEqual(["'"]);
});

const isAccount = (name: string) => ["bob", "eve", "bobby", "tara"].includes(name.toLowerCase());

test.each([
  ["Bob, Ray, bobby", ["bobby"]],
  ["Bob &amp; <i>co</i>,Ray,bobby\nEve,Stone,tara", ["bobby", "tara"]],
  ["Bob\tRay\tbobby\nEve\tStone\ttara", ["bobby", "tara"]],
  ["Vorname;Kennung\nBob;bobby\nEve;tara", ["Kennung", "bobby", "tara"]],
  ["Name,ID,Campus\nBob,7,bobby\nEve,8,tara\nAl,9,typo", ["bobby", "tara", "typo"]],
  ["first name,campus id\nbob,bobby\neve,tara", ["bobby", "tara"]],
  ["bob\tbobby\nann\ttara\nzed\teve", ["bobby", "tara", "eve"]],
])("takes the column of accounts in %j", (pasted, names) => {
  expect(readClassList(pasted, { isAccount }).names).toEqual(names);
});

test("asks when two columns fit, or none", () => {
  const pasted = "bob\tray\tbobby\neve\tstone\ttara";
  expect(namesInDoubt(pasted)).toEqual(["bob", "eve", "ray", "stone", "bobby", "tara"]);
  expect(readClassList(pasted, { isAccount })).toMatchObject({ names: [], choices: { length: 4 } });
  expect(readClassList(pasted, { isAccount, chosen: 2 }).names).toEqual(["bobby", "tara"]);
  expect(readClassList(pasted, { isAccount, chosen: 3 }).names).toHaveLength(6);
  for (const names of ["Bob\tRay\nEve\tStone", "First name\nBob\nEve", "Bob, Ray"])
    expect(readClassList(names, { isAccount })).toMatchObject({ names: [], choices: expect.any(Array) });
});
