import { expect, test } from "vitest";
import { publicUrl } from "../../client/web/place.ts";

const TLS = { tlsCert: "cert.pem", tlsKey: "key.pem" };
const [LOOPBACK, SOCKET] = ["127.0.0.1:8640", "/run/web.sock"];

test.each([
  [{ listen: "8640" }, "ADDRESS:PORT"],
  [{ listen: "127.0.0.1:0" }, "ADDRESS:PORT"],
  [{ listen: "0.0.0.0:8640" }, "without TLS, listen only at"],
  [{ listen: "localhost:8640" }, "without TLS, listen only at"],
  [{ listen: SOCKET }, "--url"],
  [{ listen: LOOPBACK, url: "https://groups.example" }, "the path of a socket"],
  [{ listen: SOCKET, url: "https://groups.example/opd" }, "write --url as"],
  [{ listen: LOOPBACK, tlsKey: "key.pem" }, "give both"],
  [{ listen: "0.0.0.0:8640", ...TLS }, "that people will open"],
  [{ listen: LOOPBACK, url: `http://${LOOPBACK}`, ...TLS }, "begins with https://"],
])("opd web explains what is wrong with %j", (options, words) => {
  expect(() => publicUrl(options, options.listen === SOCKET)).toThrow(words);
});
