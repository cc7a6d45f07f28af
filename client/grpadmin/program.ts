import type { Program } from "../cli/command.ts";
import { CREATORS, PEOPLE, WHOLE_GROUPS } from "./commands/changes.ts";
import { FILES } from "./commands/files.ts";
import { ACCESS_LISTS, NESTING } from "./commands/protection.ts";
import { QUERIES } from "./commands/queries.ts";
import { REPORTS } from "./commands/reports.ts";
import { REQUESTS } from "./commands/requests.ts";
import { REVIEW } from "./commands/review.ts";

import { WEB } from "./commands/web.ts";

/** The words that people try first. */
const GUESSES = {
  addmember: ["add", "adduser"],
  creategrp: ["create", "new", "addgroup"],
  delmember: ["remove", "rm"],
  deletegrp: ["delete", "delgroup"],
  showgrps: ["list", "ls", "show"],
  showmembers: ["members"],
};

export const GRPADMIN: Program = {
  name: "grpadmin",
  summary: "Manages Unix groups, their members and their owners",
  sections: [
    { title: "Looking", commands: QUERIES },
    { title: "Members and owners", commands: PEOPLE },
    { title: "Asking to join", commands: REQUESTS },
    { title: "Groups", commands: WHOLE_GROUPS },
    { title: "Nesting", commands: NESTING },
    { title: "Access lists and foreign ids", commands: ACCESS_LISTS },
    { title: "The right to create groups", commands: CREATORS },
    { title: "The names that a site's op policies trust", commands: REPORTS },
    { title: "Who has what, for full administrators", commands: REVIEW },
    { title: "Group files", commands: FILES },
    { title: "In a browser", commands: WEB },
  ],
  commandMeant: ([first = ""]) => Object.entries(GUESSES).find(([, words]) => words.includes(first))?.[0],
};
