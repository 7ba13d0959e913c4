package dev.auditgateway.graphql.execution;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import java.net.URLEncoder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class PersistedQueriesIT {
  private final Gateway gateway = Gateway.shared();

  @Test
  void automaticPersistedQueriesWork() throws NoSuchAlgorithmException {
    String query = "{ persisted: __typename }";
    String hash =
        HexFormat.of()
            .formatHex(MessageDigest.getInstance("SHA-256").digest(query.getBytes(UTF_8)));
    String extensions = "{\"persistedQuery\": {\"version\": 1, \"sha256Hash\": \"" + hash + "\"}}";
    Function<String, Result> register =
        text ->
            Result.parse(
                gateway
                    .post("{\"query\": \"" + text + "\", \"extensions\": " + extensions + "}")
                    .body());
    Supplier<Result> byHash =
        () ->
            Result.parse(
                gateway.get("/graphql?extensions=" + URLEncoder.encode(extensions, UTF_8)).body());

    byHash.get().assertError("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound");
    register.apply(query).assertData("{'persisted': 'Query'}");
    register.apply("{ forged: __typename }").assertError("BAD_USER_INPUT", "hash");
    byHash.get().assertData("{'persisted': 'Query'}");
  }
}
