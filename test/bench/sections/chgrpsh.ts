import { newGroup } from "../../host/groups.ts";
import { chgrpshCall, SG } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeCommands } from "../timing.ts";

/** A whole chgrpsh call beside sg. sg always hands the command to /bin/sh, so the goal is for the calls that do too. */
export const chgrpsh: Section = async () => {
  const { name } = await newGroup({ members: ["alice"] });
  const calls = {
    "chgrpsh, a host group": chgrpshCall("lab"),
    "chgrpsh, a directory group": chgrpshCall(name),
    "chgrpsh, a host group, no shell": [...chgrpshCall("lab"), "x"],
  };
  const times = await timeCommands(
    "alice",
    { "the shell alone": ["/bin/sh", "-c", "/usr/bin/true"], ...calls, sg: SG },
    500,
  );
  const sg = median(times.sg);
  const slower = Math.max(median(times["chgrpsh, a host group"]), median(times["chgrpsh, a directory group"]));
  return {
    table: [
      ["Running `true` through", "Median ms", "95th percentile ms", "Of sg's time"],
      ...Object.entries(times).map(([name, ms]) => [
        name,
        ...[median(ms), percentile95(ms), median(ms) / sg].map((figure) => figure.toFixed(2)),
      ]),
    ],
    goals: [{ text: "chgrpsh is faster than sg", met: slower < sg }],
  };
};
