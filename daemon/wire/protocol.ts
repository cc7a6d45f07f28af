export const PROTOCOL_VERSION = 1;
export const SOCKET_PATH = "/run/opd/opd.sock";

/** Clients honour OPD_SOCKET. The daemon does not, so that its environment cannot move it. */
export function socketPathForClients(): string {
  return process.env.OPD_SOCKET || SOCKET_PATH;
}

export type Reply =
  /** The end of a call that ran nothing: the client prints these and exits with the status. */
  | { readonly kind: "done"; readonly status: number; readonly stdout: Uint8Array; readonly stderr: Uint8Array }
  /** The end of a call that asked for data. */
  | { readonly kind: "result"; readonly value: unknown }
  /** The client sends the nonce back in an `answer`, from the process that connected. */
  | { readonly kind: "challenge"; readonly nonce: Uint8Array }
  /** The client asks the person, and sends a `reply` with their `text`, or with none. */
  | {
      readonly kind: "prompt";
      readonly text: string;
      readonly echo: boolean;
      readonly fromStdin: boolean;
      /** Only to opd-sudo, which then asks the program in SUDO_ASKPASS. */
      readonly fromAskpass?: boolean;
    }
  /** Only after a `reply` that said `holdsTerminal`. The client turns echo back on, and sends an empty `reply`. */
  | { readonly kind: "prompted"; readonly discard: boolean }
  /** The client runs this, and sends a `reply` with its output. */
  | { readonly kind: "ticket"; readonly argv: readonly string[] }
  /** For standard error. */
  | { readonly kind: "notice"; readonly text: string }
  /** The client sends the next `chunk` of its upload, of at most 1 MiB; an empty one at the end. */
  | { readonly kind: "more" }
  | ({ readonly kind: "progress" } & Progress)
  /** `count` replies of the kind `file` follow, and the connection ends. Each changed file comes back in a `save`. */
  | { readonly kind: "edit"; readonly args: readonly Uint8Array[]; readonly count: number; readonly largest: number }
  /** All but `label` and `text` go into the `save` as they are. */
  | ({ readonly kind: "file"; readonly label: string } & Readonly<
      Record<"text" | "path" | "checksum" | "pass" | "answers" | "user" | "group", Uint8Array | string>
    >)
  /** To the web page, which keeps the connection open. */
  | { readonly kind: "attending"; readonly userHeader: string | null }
  /** The client prints the notice on standard error. From here on a launcher has the connection. */
  | {
      readonly kind: "granted";
      readonly notice: string;
      readonly linkKeyring: boolean;
      readonly passDescriptors: boolean;
    };

export const LARGEST_CHUNK = 1024 * 1024;

export interface Progress {
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

/** Of a host whose directory is a site's PostgreSQL database. */
export interface DatabaseState {
  readonly place: string;
  /** How many revisions the cache was behind at the last contact. */
  readonly lag: number;
  readonly lastContact: string | null;
  /** So old that it grants nothing. */
  readonly isStale: boolean;
  readonly mayWrite: boolean;
  readonly error: string | null;
  /** The file with the directory that this host had before, if that has not been moved into the database. */
  readonly unmoved?: string;
}

export type DirectoryState =
  | {
      readonly revision: number;
      /** Null while it rests. */
      readonly pid: number | null;
      /** It is healthy, and has no process until it is next needed. */
      readonly isResting?: true;
      readonly database?: DatabaseState;
    }
  | { readonly error: string };

export interface Status {
  readonly version: string;
  readonly pid: number;
  readonly uptimeSeconds: number;
  /** Only root is told the rest. */
  readonly policy?: {
    readonly files: readonly string[];
    readonly rules: number;
    readonly errors: number;
    readonly warnings: number;
  };
  readonly directory?: DirectoryState;
  readonly log?: "syslog" | "stderr";
  readonly runningCommands?: number;
}
