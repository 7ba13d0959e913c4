package dev.auditgateway.support;

import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One process with the default limits and a 256 MiB heap, which exits if that runs out. Tests share
 * it, and after each of them it must still answer.
 */
public final class SmallHeapGateway implements AfterEachCallback {
  private static Gateway gateway;

  public static synchronized Gateway get() {
    if (gateway == null) {
      try {
        gateway = GatewayProcess.launch().whenReady();
      } catch (IOException failure) {
        throw new UncheckedIOException(failure);
      }
      Runtime.getRuntime().addShutdownHook(new Thread(gateway::close));
    }
    return gateway;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    assertAnswers();
  }

  /** A flood also closes idle connections, and the client may just have taken one from its pool. */
  public static void assertAnswers() {
    Client client = get().as(FakeUpstream.tenant(Logs.steady(3)));
    await()
        .pollDelay(Duration.ZERO)
        .ignoreExceptionsMatching(failure -> failure.getCause() instanceof IOException)
        .until(() -> client.page().ids().size() == 3);
  }
}
