import { expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { run } from "../host/run.ts";

test("includes are read as sudo reads them, and one that cannot be read stops the conversion", async () => {
  resetAccounts();
  const grant = (program: string) => `olive ALL = NOPASSWD: /bin/${program}\n`;
  writeFile("/srv/s/main", `${grant("gone")}#includedir d\n@include "for %h"\n@includedir /srv/none\n`);
  writeFile("/srv/s/for throwaway", grant("here"));
  writeFile("/srv/s/d/10", `${grant("ten")}olive ALL = !/bin/gone\n`, 0o600);
  writeFile("/srv/s/d/9", grant("nine"));
  for (const name of ["old.bak", "old~"]) writeFile(`/srv/s/d/${name}`, grant("old"));
  writeFile("/srv/s/d/open", grant("open"), 0o666);

  const [root, olive] = await Promise.all(
    ["root", "olive"].map((user) => run(user, ["opd", "import-sudoers", "/srv/s/main"])),
  );
  expect(root.status).toBe(0);
  expect(root.stdout.match(/^[a-z]+/gm)).toEqual(["ten", "nine", "here"]);
  expect(root.stderr).toContain("/srv/s/main:1: left out: /bin/gone: /srv/s/d/10:2 refuses it");
  expect(root.stderr).toContain("/srv/s/main:2: note: /srv/s/d/open is not read");
  expect(olive).toMatchObject({ status: 1, stdout: "" });
  expect(olive.stderr).toContain("/srv/s/main:2:1: error: cannot read /srv/s/d/10");
});
