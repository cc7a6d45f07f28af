// Debian's PgBouncer, which test/prepare unpacks without installing it.
import { existsSync, readdirSync } from "node:fs";
import { writeFile } from "./files.ts";
import type { Postgres } from "./postgres.ts";
import { type Running, start } from "./run.ts";
import { until } from "./until.ts";

const UNPACKED = "/opt/opd-test-pooler";
const SECRETS = `select format('"%s" "%s"', rolname, rolpassword) from pg_authid where rolname like 'opd\\_%'`;

/** In transaction mode on the throwaway host's loopback, set up as the manual says. */
export class Pooler {
  readonly port = 6432;
  #running: Running | undefined;

  get pid(): number {
    if (!this.#running) throw new Error("the pooler is not running");
    return this.#running.pid;
  }

  /** Starts it, after stopping it if need be. */
  async start(server: Postgres, poolSize = 20, mode = "transaction"): Promise<void> {
    if (!existsSync(`${UNPACKED}/contents`)) throw new Error(`${UNPACKED} is missing; run test/prepare test`);
    await this.stop();
    const settings = this.#configure(server, poolSize, mode);
    const libraries = readdirSync(`${UNPACKED}/usr/lib`).map((folder) => `${UNPACKED}/usr/lib/${folder}`);
    const program = ["env", `LD_LIBRARY_PATH=${libraries.join(":")}`, `${UNPACKED}/usr/sbin/pgbouncer`];
    const running = start("postgres", [...program, settings], { cwd: "/" });
    this.#running = running;
    await until(
      () => `the pooler to listen: ${running.output.stderr}`,
      () => running.output.stderr.includes("process up"),
    );
  }

  /** Its clients keep their connections. */
  async pointAt(server: Postgres, poolSize = 20): Promise<void> {
    this.#configure(server, poolSize);
    this.#running?.process.kill("SIGHUP");
    await until("the pooler to move", () => this.#running?.output.stderr.includes("got SIGHUP"));
  }

  async stop(): Promise<void> {
    this.#running?.process.kill("SIGKILL");
    await this.#running?.done;
    this.#running = undefined;
  }

  #configure(server: Postgres, poolSize: number, mode = "transaction"): string {
    const settings = [
      "[databases]",
      `opd = host=127.0.0.1 port=${server.port}`,
      "[pgbouncer]",
      "listen_addr = 127.0.0.1",
      `listen_port = ${this.port}`,
      "listen_backlog = 4096",
      "unix_socket_dir =",
      `pool_mode = ${mode}`,
      "auth_type = scram-sha-256",
      `auth_file = ${writeFile("/tmp/pooler-users.txt", `${server.sql(SECRETS)}\n`)}`,
      "max_client_conn = 4000",
      `default_pool_size = ${poolSize}`,
      "log_connections = 0",
    ];
    return writeFile("/tmp/pooler.ini", `${settings.join("\n")}\n`);
  }
}
