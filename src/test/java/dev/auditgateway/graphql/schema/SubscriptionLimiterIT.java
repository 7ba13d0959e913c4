package dev.auditgateway.graphql.schema;

import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

class SubscriptionLimiterIT {
  @Test
  @ExtendWith(SmallHeapGateway.class)
  void oneCallersWebSocketsFitInTheHeapUpToTheirLimit() {
    Gateway gateway = SmallHeapGateway.get();
    Client client = gateway.as(FakeUpstream.tenant(Logs.steady(4000)));
    List<Subscriber> subscribers =
        Stream.generate(() -> client.subscribe(Transport.WEBSOCKET, Subscriber.FOLLOW))
            .limit(250)
            .toList();
    await().until(() -> gateway.metric("audit_subscriptions") == 250);

    try (Subscriber extra = client.subscribe(Transport.SSE, Subscriber.FOLLOW)) {
      extra.awaitLast().assertError("LIMIT_EXCEEDED", "subscriptions-per-caller");
    } finally {
      subscribers.forEach(Subscriber::close);
    }
  }

  @Test
  void subscriptionsInAllAreBoundedAndTheirPlacesComeBack() {
    Gateway gateway = Gateway.shared("audit.limits.subscriptions=2");
    Supplier<Subscriber> subscribe =
        () ->
            gateway
                .as(FakeUpstream.tenant(List.of()))
                .subscribe(Transport.WEBSOCKET, Subscriber.FOLLOW);
    for (int round = 0; round < 2; round++) {
      List<Subscriber> admitted = List.of(subscribe.get(), subscribe.get());
      await().until(() -> gateway.metric("audit_subscriptions") == 2);
      try (Subscriber third = subscribe.get()) {
        third.awaitLast().assertError("RATE_LIMITED", "audit.limits.subscriptions");
      }
      admitted.forEach(Subscriber::close);
      await().until(() -> gateway.metric("audit_subscriptions") == 0);
    }
  }
}
