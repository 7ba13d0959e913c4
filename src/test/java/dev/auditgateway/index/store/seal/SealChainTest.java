package dev.auditgateway.index.store.seal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.index.store.IndexDamagedException;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.settings.InvalidSettingsException;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.PlainSeals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SealChainTest {

  /** Never change these: users have such seals. They are of the sample index of format 3. */
  private static final String VERSION_1 =
      """
      {"version":1,"createdAt":"2026-04-01T12:00:00Z","previous":null,"firstArrival":0,"nextArrival":6,"totalEvents":6,"expiredBefore":null,"days":[{"day":"1970-01-01","events":1,"sha256":"649bb11e5bd2a4d5948ac5f7d3d3f37d8c7646e183bd8e00ec869cd92b078fac"},{"day":"2023-11-14","events":5,"sha256":"2f6df537be9147bcc191a551c6268783750329ede3ce89e6ea5a407ab666cbe0"}],"signature":"K07w1wf99VL961lZ1/2B60dePHs+uEUjzkXkf6gupgcc7Q+mmJJ36V6Kb0cdnXaUwNf26qtc6qj08TRxcqbWCA==","hash":"246ae9d065e3db7120df1c148fe6cd11af733ba0ded2fc40005fbb6e2a7f460b"}
      {"version":1,"createdAt":"2026-04-01T12:00:00Z","previous":"246ae9d065e3db7120df1c148fe6cd11af733ba0ded2fc40005fbb6e2a7f460b","firstArrival":6,"nextArrival":6,"totalEvents":6,"expiredBefore":"2023-11-03","days":[],"signature":"IA4Y0iMd83QJhMtALQTiXycrrAsFgb0ZI0JvkJ30XwchIb+yePJYwTrPwFg1AZS4VTkSQ8vfX7JclnP9fUDKDg==","hash":"5a4a6a47b2fcb94a38b0cc664a11ce4d87ee9235ffe1eaa962805ecc869f0b6a"}
      """;

  private static final String PUBLIC_KEY_OF_THE_SAMPLE =
      "-----BEGIN PUBLIC KEY-----MCowBQYDK2VwAyEA0Aum5BbAq7VmPO2Xlz1b+PZYggKwYjUx3e+L8ecGXvU=-----END PUBLIC KEY-----";

  private final Keys keys = Keys.generate();
  @TempDir private Path folder;
  private SealedIndex index;

  @BeforeEach
  void nameTheIndex() {
    index = new SealedIndex(folder, keys);
  }

  @Test
  void sealsOfVersion1AreVerifiedAndGoneOnFrom() throws IOException {
    Stores.copyOfSample(3, folder);
    Files.writeString(index.file(), VERSION_1);
    String sampleKey = "--public-key=" + PUBLIC_KEY_OF_THE_SAMPLE;

    Verification.of(folder, sampleKey).assertPassed("6 sealed, 0 not yet sealed", "Seals: 2");
    index.seal(0, 2).verify(sampleKey).assertPassed("Seals: 3");
  }

  @Test
  void eventsOfAnyDateInAnyOrderAreSealedAsTheManualSays() throws Exception {
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, Stores.events("many", 0, 17_000)); // That is more than a batch.
      Stores.commit(
          store,
          List.of(
              Stores.event("old", -86_400 * 400, ""),
              Stores.event("far", 253_402_300_799L, ""),
              Stores.event("text", Stores.START, ",'note':'\\u00e9\\n'"),
              Stores.event(
                  "long",
                  Stores.START + 86_400,
                  ",'user_ids':['%s']".formatted("u".repeat(2000)))));
      index.chainOf(store).sealNewEvents(() -> false);
    }

    assertThat(PlainSeals.check(folder, List.of(keys))).isEqualTo(17_004);
    index.verify().assertPassed("17004 sealed");
  }

  @Test
  void whatADamagedFileHoldsIsNotSealed() throws IOException {
    index.store(0, 6);
    try (IndexStore store = Stores.open(folder)) {
      SealChain chain = index.chainOf(store);
      Folders.flipABitOf(folder, "login");

      assertThatThrownBy(() -> chain.sealNewEvents(() -> false))
          .isInstanceOf(IndexDamagedException.class);
    }
    assertThat(index.file()).doesNotExist();
  }

  @Test
  void aCancelledSealLeavesNoTrace() throws IOException {
    index.store(0, 6);
    try (IndexStore store = Stores.open(folder)) {
      assertThatThrownBy(() -> index.chainOf(store).sealNewEvents(() -> true))
          .isInstanceOf(CancellationException.class);
    }
    assertThat(index.file()).doesNotExist();
  }

  @Test
  void halfAFileThatACrashLeftIsWrittenOver() throws IOException {
    index.seal(0, 6);
    Files.writeString(folder.resolve("seals.jsonl.tmp"), "x".repeat(5000));

    index.verify().assertPassed();
    index.seal(6, 7).verify().assertPassed("Seals: 2");
  }

  @Test
  void sealsThatAreRemovedWhileTheGatewayRunsAreNotBegunAnew() throws IOException {
    index.seal(0, 6).store(6, 8);
    try (IndexStore store = Stores.open(folder)) {
      SealChain chain = index.chainOf(store);
      Files.delete(index.file());

      assertThatThrownBy(() -> chain.sealNewEvents(() -> false))
          .hasMessageContaining("seals.jsonl has been changed or removed");
    }
    assertThat(index.file()).doesNotExist();
  }

  @Test
  void damagedSealsStopStartUp() throws IOException {
    index.seal(0, 6, 12).editSeals(lines -> lines.set(1, lines.get(1).replace("03-02", "03-01")));

    assertStopsOnlyAGatewayThatSeals("Line 2 of seals.jsonl has been changed");
  }

  @Test
  void sealsOfALaterReleaseStopStartUp() throws Exception {
    String line =
        Files.readString(index.seal(0, 6).file()).replace("\"version\":1", "\"version\":2");
    String hash = PlainSeals.sha256(line.strip().replaceFirst(",\"hash.*", "}"));
    Files.writeString(index.file(), line.replace(index.lastHash(), hash));

    assertStopsOnlyAGatewayThatSeals("newer format");
  }

  @Test
  void sealsThatAreAheadOfTheIndexStopStartUp(@TempDir Path later) throws IOException {
    index.store(0, 6);
    Files.copy(new SealedIndex(later, keys).seal(0, 7).file(), index.file());

    assertStopsOnlyAGatewayThatSeals("seals of events that it lacks");
  }

  private void assertStopsOnlyAGatewayThatSeals(String cause) throws IOException {
    Map<Path, String> before = Folders.contents(folder);
    try (IndexStore store = Stores.open(folder)) {
      assertThatThrownBy(() -> index.chainOf(store))
          .isInstanceOf(InvalidSettingsException.class)
          .hasMessageContainingAll(cause, "move seals.jsonl out of the folder");
      assertThat(new SealChain(store, null, Clock.systemUTC()).last()).isNull();
    }
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }
}
