package dev.auditgateway.access;

/** The safe ways to run. Any other combination of settings stops start-up. */
public enum AccessMode {

  /** No service credential: each caller's token goes upstream, and the upstream decides. */
  FORWARDING,

  /** A service credential, for callers with an access token or a JWT. */
  GUARDED,

  /** A service credential with no check on callers, who can therefore only be on this machine. */
  LOCAL,

  /** The demo beyond loopback, as in a container. Its data is made up, so anyone may read it. */
  OPEN_DEMO
}
