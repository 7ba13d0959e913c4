package dev.auditgateway.support;

/** What a test can do with either a whole {@link Gateway} or an {@link Engine}. */
public interface GatewayUnderTest extends Metrics, AutoCloseable {

  /** A caller with no token, who uses the service credential if there is one. */
  QueryClient anonymously();

  @Override
  void close();
}
