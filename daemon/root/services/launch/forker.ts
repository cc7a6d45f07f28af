import { spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { native, socketPair } from "../../../../native/addon.ts";
import { encodeFrame } from "../../../wire/frames.ts";
import { Channel } from "../../connection/channel.ts";

const FORK = encodeFrame({ kind: "fork" });

/**
 * A small program that forks a child for each socket that it is sent, which costs far less than starting a program
 * from Node. It is started again if it dies.
 */
export class Forker {
  readonly #program: string;
  readonly #name: string;
  #parent: number | undefined;

  constructor(program: string, name: string) {
    this.#program = program;
    this.#name = name;
  }

  /** The connection to a new child. One that did not start shows as a child that does not answer. */
  fork(): Channel {
    const [ours, theirs] = socketPair();
    try {
      if (this.#parent === undefined || native.send(this.#parent, FORK, [theirs]) < 0) {
        native.send(this.#start(), FORK, [theirs]);
      }
      return new Channel(ours);
    } catch (error) {
      closeSync(ours);
      throw error;
    } finally {
      closeSync(theirs);
    }
  }

  /** The parent ends by itself when our end of its socket closes. Its children go on. */
  stop(): void {
    if (this.#parent !== undefined) closeSync(this.#parent);
    this.#parent = undefined;
  }

  #start(): number {
    const [ours, theirs] = socketPair();
    this.stop();
    this.#parent = ours;
    try {
      const child = spawn(this.#program, [], {
        argv0: this.#name,
        cwd: "/",
        env: {},
        detached: true,
        stdio: ["ignore", "ignore", "inherit", theirs],
      });
      child.on("error", () => {}).unref();
    } finally {
      closeSync(theirs);
    }
    return ours;
  }
}
