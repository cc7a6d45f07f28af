/** Where the page is served. */
export interface Place {
  /** As people's browsers know it. */
  readonly url: URL;
  /** In which a proxy names the user, if the daemon's settings trust one. */
  userHeader: string | null;
}

export interface WebOptions {
  readonly listen: string;
  readonly url?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

export function isLoopback({ hostname }: URL): boolean {
  return /^(127\.[\d.]+|\[::1\])$/.test(hostname);
}

/** The address that people open. Throws if the options are unsound. */
export function publicUrl({ listen, url, tlsCert, tlsKey }: WebOptions, isSocket: boolean): URL {
  if (!tlsCert !== !tlsKey) throw new Error("give both --tls-cert and --tls-key");
  if (isSocket && !url) throw new Error("with a Unix socket, give the proxy's address with --url");
  const own = `${tlsCert ? "https" : "http"}://${listen}`;
  if (!isSocket && !(/^[^/@?#]+:[1-9]\d*$/.test(listen) && URL.canParse(own)))
    throw new Error("write --listen as ADDRESS:PORT, or as the path of a socket");
  const isLocal = !isSocket && isLoopback(new URL(own));
  // With a name such as localhost, someone else could hold the same port at its other address.
  if (!isSocket && !tlsCert && !isLocal)
    throw new Error("without TLS, listen only at 127.0.0.1 or [::1]; give --tls-cert and --tls-key");
  const parsed = URL.canParse(url ?? own) ? new URL(url ?? own) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.href !== `${parsed.origin}/`)
    throw new Error("write --url as https://HOST or https://HOST:PORT");
  if (/^(0\.0\.0\.0|\[::\])$/.test(parsed.hostname))
    throw new Error("give the address that people will open with --url");
  if (tlsCert && parsed.protocol !== "https:") throw new Error("with TLS, --url begins with https://");
  // While the page is down, any local user could take the port, and the proxy would bring them passwords.
  if (!tlsCert && !isSocket && parsed.origin !== new URL(own).origin)
    throw new Error("without TLS, leave out --url; behind a proxy, give --listen the path of a socket");
  return parsed;
}
