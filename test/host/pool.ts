import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { PoolRunnerInitializer } from "vitest/node";

const name = "throwaway-host";

/** A vitest pool that starts each test file's worker on a throwaway host of its own. */
export const hostPerFile: PoolRunnerInitializer = {
  name,
  createPoolWorker({ distPath, env, execArgv, project }) {
    let worker: ChildProcess;
    return {
      name,
      async start() {
        worker = fork(join(distPath, "workers/forks.js"), {
          execPath: join(project.config.root, "test/host/enter"),
          execArgv: ["node", ...execArgv],
          env,
          stdio: ["ignore", "inherit", "inherit", "ipc"],
          serialization: "advanced",
        });
      },
      async stop() {
        if (worker.kill()) await once(worker, "exit");
      },
      on: (event, listener) => worker.on(event, listener),
      off: (event, listener) => worker.off(event, listener),
      send: (message) => worker.send(message),
      deserialize: (data) => data,
    };
  },
};
