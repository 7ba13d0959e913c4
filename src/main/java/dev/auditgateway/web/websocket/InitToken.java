package dev.auditgateway.web.websocket;

import dev.auditgateway.text.BearerTokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * Finds a connection's token. A browser cannot put a header on a WebSocket, so clients send the
 * token in their first message, each under its own key.
 */
final class InitToken {

  private static final List<String> TOKEN_KEYS = List.of("token", "authToken", "accessToken");

  private InitToken() {}

  /** Returns the first token present, in the documented order. */
  static @Nullable String find(Map<?, ?> payload, HttpHeaders handshake) {
    List<@Nullable Object> candidates = new ArrayList<>();
    candidates.add(member(payload, HttpHeaders.AUTHORIZATION));
    candidates.add(BearerTokens.inHeader(handshake.getFirst(HttpHeaders.AUTHORIZATION)));
    candidates.add(member(member(payload, "headers"), HttpHeaders.AUTHORIZATION));
    TOKEN_KEYS.forEach(key -> candidates.add(member(payload, key)));
    for (Object candidate : candidates) {
      if (candidate instanceof String text && !text.isBlank()) {
        return BearerTokens.withoutScheme(text);
      }
    }
    return null;
  }

  private static @Nullable Object member(@Nullable Object json, String name) {
    if (json instanceof Map<?, ?> members) {
      for (Map.Entry<?, ?> member : members.entrySet()) {
        if (name.equalsIgnoreCase(String.valueOf(member.getKey()))) {
          return member.getValue();
        }
      }
    }
    return null;
  }
}
