export const STATE_FOLDER = "/var/lib/opd";
export const STORE_FILE = `${STATE_FOLDER}/groups.db`;
export const DIRECTORY_SOCKET = "/run/opd/directory.sock";
export const NAMES_SOCKET = "/run/opd/names.sock";
export const DIRECTORY_ACCOUNT = "opd";
export const USERDB_FOLDER = "/run/systemd/userdb";
export const USERDB_SERVICE = "opd";
