#!/usr/bin/env node
import { callDirectory } from "../../daemon/wire/call.ts";

console.log(await callDirectory("showgrps", {}));
