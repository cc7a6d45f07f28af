// This file is in the folder of the directory's bundle, so these paths hold there too.
import { fileURLToPath } from "node:url";

export const CRYPT = fileURLToPath(new URL("../../native/crypt", import.meta.url));
export const OP = fileURLToPath(new URL("../../bin/op", import.meta.url));
