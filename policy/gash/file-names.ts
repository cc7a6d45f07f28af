// Which files of a folder are read. The client sends only the names of the others.
import { DEFAULT_MAP } from "./model.ts";

const FIXED = new Set(
  `user_info group_info aliases_info hosts_info admin_info internet_assignment networks_by_room
  passwd shadow group netgroup aliases signatures hosts ethers`.split(/\s+/),
);
const BACKUP = /[~#-]$|\.(bak|old|orig|new|tmp|swp|db|dir|pag|rpm\w+|dpkg-\w+|ucf-\w+)$/;

export function homeMapIn(file: string): string | undefined {
  return /^auto[._]home$/.test(file) ? DEFAULT_MAP : /^auto[._]home[._](.+)$/.exec(file)?.[1];
}

export function isAutomountMap(file: string): boolean {
  return /^auto[._]./.test(file);
}

export function whyNotRead(file: string): string | undefined {
  if (FIXED.has(file)) return undefined;
  if (/^(pending_actions|mail_control|shell_paths)$/.test(file))
    return "the syntax of this file of GASH's is not known";
  if (/^(db\..*|people|dialin)$/.test(file)) return "gash makes it from the other files";
  if (/^auto[._]master/.test(file)) return "the master map is each host's own";
  if (/^auto\.(net|smb)$/.test(file)) return "it is a program";
  if (!isAutomountMap(file)) return "gash reads no file of this name";
  // A delegate's code can be any three letters, so auto.home.old is a map.
  return BACKUP.test(file.replace(/^auto\.home\./, "")) ? "it looks like a copy or a compiled map" : undefined;
}
