#!/usr/bin/env node
import { runProgram } from "../cli/run-program.ts";
import { GRPADMIN } from "./program.ts";

// All output is written by now, and a co-process's open input must not keep us waiting.
process.exit(await runProgram(GRPADMIN, process.argv.slice(2)));
