package dev.auditgateway.evidence;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.settings.InvalidSettingsException;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.SettingsTypes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.InvalidKeyException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SigningKeyTest {

  private final Keys keys = Keys.generate();
  private final String pem = keys.privatePem();
  private final String body = pem.lines().toList().get(1);
  @TempDir private Path folder;

  private static SigningKey keyOf(String setting) {
    return new EvidenceConfiguration()
        .signingKey(new EvidenceProperties(setting, Duration.ofHours(1)));
  }

  private String saved(String text) throws IOException {
    return Files.writeString(Files.createTempFile(folder, "key", ".pem"), text).toString();
  }

  @Test
  void aKeyIsTakenHoweverItWasSavedOrPasted() throws IOException, InvalidKeyException {
    PublicKeys trusted = PublicKeys.read(List.of(keys.publicPem()));
    byte[] message = "message".getBytes(UTF_8);

    assertThat(
            List.of(
                saved(pem),
                "file:" + saved(pem),
                saved("\uFEFF" + pem.replace("\n", "\r\n")),
                saved("A comment\n" + pem + keys.publicPem()),
                pem,
                pem.replace('\n', ' '),
                pem.replace("\n", "\\n")))
        .map(setting -> keyOf(setting).sign(message))
        .allMatch(signature -> trusted.verify(message, signature))
        .noneMatch(signature -> trusted.verify("massage".getBytes(UTF_8), signature));
    assertThat(keyOf("")).isNull();
  }

  @Test
  void aBadKeyIsRefusedWithTheCommandThatMakesOneAndIsNeverQuoted() throws IOException {
    Map<String, String> causes =
        Map.of(
            folder.resolve("absent").toString(),
            "does not exist",
            folder.toString(),
            "cannot be read",
            body,
            "does not exist",
            saved(""),
            "no block",
            saved(keys.publicPem()),
            "no block",
            saved(pem.replace("PRIVATE", "ENCRYPTED PRIVATE")),
            "no passphrase",
            saved(pem + Keys.generate().privatePem()),
            "several keys",
            pem.replace(body, body.substring(0, 40)),
            "damaged",
            saved(Keys.generate("EC").privatePem()),
            "another kind",
            saved(Keys.generate("Ed448").privatePem()),
            "another kind");

    causes.forEach(
        (setting, cause) ->
            assertThatThrownBy(() -> keyOf(setting))
                .isInstanceOf(InvalidSettingsException.class)
                .hasMessageContainingAll(
                    "audit.evidence.signing-key", cause, "openssl genpkey -algorithm ed25519")
                .hasMessageNotContaining(body.substring(20, 40))
                .hasNoCause());
    assertThat(new EvidenceProperties(pem, Duration.ofHours(1)).toString()).doesNotContain(body);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0s", "60", "-1h"})
  void anIntervalNeedsItsUnitAndMustBeASecondOrMore(String interval) {
    assertThatThrownBy(
            () ->
                SettingsTypes.bind(
                    EvidenceProperties.class, "audit.evidence.seal-interval: " + interval))
        .rootCause()
        .hasMessageContaining("audit.evidence.seal-interval must be");
  }
}
