#!/usr/bin/env node
import { runProgram } from "../cli/run-program.ts";
import { GASH } from "./program.ts";

// All output is written by now, and a co-process's open input must not keep us waiting.
process.exit(await runProgram(GASH, process.argv.slice(2)));
