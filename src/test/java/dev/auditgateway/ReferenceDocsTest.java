package dev.auditgateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.destination.sink.ReceiverSettings;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.support.SettingsTypes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.core.ResolvableType;

class ReferenceDocsTest {

  @Test
  void listsEverySetting() throws IOException {
    List<String> settings =
        SettingsTypes.ALL.stream()
            .flatMap(
                type ->
                    settingsOf(
                        ResolvableType.forClass(type),
                        type.getAnnotation(ConfigurationProperties.class).value()))
            .toList();

    assertThat(firstColumnOf("docs/settings.md").filter(name -> name.startsWith("audit.")))
        .containsExactlyInAnyOrderElementsOf(settings);
  }

  @Test
  void listsEveryErrorCode() throws IOException {
    assertThat(firstColumnOf("docs/errors.md").map(ErrorCode::valueOf))
        .containsExactly(ErrorCode.values());
  }

  private static Stream<String> settingsOf(ResolvableType type, String name) {
    if (type.toClass() == Map.class) {
      return settingsOf(type.getGeneric(1), name + ".NAME");
    }
    if (name.endsWith(".filter")) {
      return Stream.of(name + ".*"); // They are a query's.
    }
    return type.toClass().isRecord()
        ? Arrays.stream(type.toClass().getRecordComponents())
            .flatMap(
                part ->
                    settingsOf(
                        ResolvableType.forType(part.getGenericType()),
                        part.getType() == ReceiverSettings.class
                            ? name
                            : name + "." + DataObjectPropertyName.toDashedForm(part.getName())))
        : Stream.of(name);
  }

  private static Stream<String> firstColumnOf(String page) throws IOException {
    return Pattern.compile("^\\| `([^`]+)`", Pattern.MULTILINE)
        .matcher(Files.readString(Path.of(page)))
        .results()
        .map(row -> row.group(1));
  }

  @Test
  void listsEveryAnomaly() throws IOException {
    assertThat(
            firstColumnOf("docs/upstream.md")
                .map(kind -> Anomaly.valueOf(kind.toUpperCase(Locale.ROOT))))
        .containsExactly(Anomaly.values());
  }
}
