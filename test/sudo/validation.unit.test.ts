import { expect, test, vi } from "vitest";
import { judgeSudo } from "../../daemon/root/requests/sudo/pipeline.ts";
import { policyOf } from "../policy/access-sample.ts";

vi.mock("../../native/addon.ts", () => ({}));

test("-v starts the time again, once it is logged, for each open entry for which it still runs", async () => {
  const policy = policyOf(`DEFAULT users=olive password gid=
short  /p; remember=1m
lapsed /p; remember=2m
long   /p; remember=3m
closed /p; remember=4m users=bob
`);
  const renewed = [];
  const services = {
    policy: { current: async () => policy },
    accounts: { host: () => "here", users: async () => [], groups: async () => [], netgroupsOf: async () => [] },
    remembered: { toRenew: async (_, seconds) => (seconds === 120 ? undefined : () => renewed.push(seconds)) },
  };
  const caller = { uid: 7000, user: { name: "olive", uid: 7000 } };
  const verdict = await judgeSudo(services, caller, { name: "sudo", args: ["-v"], env: [] });
  expect([verdict.kind, renewed]).toEqual(["print", []]);
  verdict.onceLogged();
  expect(renewed).toEqual([60, 180]);
});
