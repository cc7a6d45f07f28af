// Run as the recipient: adds the X cookies on standard input to the file that it names.
import { existsSync, readFileSync } from "node:fs";
import { replaceFile } from "../../../system/files/replace.ts";
import { mergeCookies } from "./xauthority.ts";

const [, , path = ""] = process.argv;
replaceFile(path, mergeCookies(readFileSync(0), existsSync(path) ? readFileSync(path) : Buffer.alloc(0)), 0o600);
