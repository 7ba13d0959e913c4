package dev.auditgateway.index.store.seal;

import static dev.auditgateway.index.store.seal.SealedIndex.event;
import static dev.auditgateway.index.store.seal.SealedIndex.secondOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.PlainSeals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.document.SortedNumericDocValuesField;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Three seals of six events each. Four events make a day, so the first two seals share 2 March. */
class IndexVerifierTest {

  private final Keys keys = Keys.generate();
  @TempDir private Path folder;
  @TempDir private Path other;
  private SealedIndex index;

  @BeforeEach
  void sealThreeTimes() throws IOException {
    index = new SealedIndex(folder, keys).seal(0, 6, 12, 18);
  }

  @Test
  void aSoundIndexPassesAndIsLeftAsItWas() throws Exception {
    assertThat(PlainSeals.check(folder, List.of(keys))).isEqualTo(18);
    index.store(18, 21);
    index.store(40, 41);
    Map<Path, String> before = Folders.contents(folder);

    index
        .verify("--seal=" + index.lastHash().toUpperCase(Locale.ROOT))
        .assertPassed(
            "Events: 18 sealed, 4 not yet sealed, 0 expired.",
            "dated 2026-03-05 to 2026-03-06, 2026-03-11.",
            "Seals: 3, made from 2026-04-01T12:00:00Z",
            index.lastHash());
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  @Test
  void aChangedEvent() throws IOException {
    Document forged = IndexFormat.toDocument(Stores.event("e9", secondOf(9), ",'x':1"), 9, 0);
    index.forge(writer -> writer.updateDocument(IndexFormat.termOfEvent("e9"), forged));

    assertThat(index.verify().assertFailed("changed since seal 2").days())
        .containsExactly("2026-03-03");
  }

  @Test
  void anEventThatWasMovedToAnotherDay() throws IOException {
    Document forged = IndexFormat.toDocument(Stores.event("e9", secondOf(0), ""), 9, 0);
    index.forge(writer -> writer.updateDocument(IndexFormat.termOfEvent("e9"), forged));

    assertThat(index.verify().assertFailed().days()).containsExactly("2026-03-01", "2026-03-03");
  }

  @Test
  void removedEvents() throws IOException {
    index.forge(
        writer ->
            writer.deleteDocuments(
                IndexFormat.termOfEvent("e1"),
                IndexFormat.termOfEvent("e16"),
                IndexFormat.termOfEvent("e17")));

    assertThat(
            index
                .verify()
                .assertFailed(
                    "covers 4 event(s), where the index has 3", "2 sealed event(s) are gone")
                .days())
        .containsExactly("2026-03-01", "2026-03-05");
  }

  /** The numbers are a sealed event's, an unsealed event's, and two that were never given out. */
  @ParameterizedTest
  @ValueSource(longs = {9, 18, -1, 99})
  void anInsertedEvent(long arrival) throws IOException {
    index.store(18, 19);
    long second = secondOf(arrival == 18 ? 18 : 9);
    Document forged = IndexFormat.toDocument(Stores.event("new", second, ""), arrival, 0);
    index.forge(writer -> writer.addDocument(forged));

    Verification result = index.verify().assertFailed();
    assertThat(result.days()).containsExactly(arrival == 18 ? "2026-03-05" : "2026-03-03");
  }

  @Test
  void anInsertedEventThatHidesBehindTheSealedEventWhoseNumberItHas() throws IOException {
    index.forge(
        writer -> {
          writer.addDocument(IndexFormat.toDocument(Stores.event("new", secondOf(9), ""), 9, 0));
          writer.updateDocument(
              IndexFormat.termOfEvent("e9"), IndexFormat.toDocument(event(9), 9, 0));
        });

    assertThat(index.verify().assertFailed("inserted").days()).containsExactly("2026-03-03");
  }

  @Test
  void anInsertedEventWithNoNumber() throws IOException {
    Document forged = IndexFormat.toDocument(Stores.event("new", secondOf(9), ""), 0, 0);
    forged.removeFields(IndexFormat.NUMBER);
    index.forge(writer -> writer.addDocument(forged));

    assertThat(index.verify().assertFailed("inserted").days()).containsExactly("2026-03-03");
  }

  @Test
  void anEventThatNoQueryWouldFind() throws IOException {
    Document forged = IndexFormat.toDocument(event(9), 9, 0);
    forged.removeFields(IndexFormat.SECOND);
    forged.add(new SortedNumericDocValuesField(IndexFormat.SECOND, secondOf(9)));
    forged.add(new LongPoint(IndexFormat.SECOND, -5));
    index.forge(writer -> writer.updateDocument(IndexFormat.termOfEvent("e9"), forged));

    assertThat(index.verify().assertFailed("hidden").days()).containsExactly("2026-03-03");
  }

  @Test
  void aDamagedFile() throws IOException {
    Folders.flipABitOf(folder, "login");

    index.verify().assertFailed("damaged");
  }

  @Test
  void aChangedSealEvenWithItsHashMended() throws Exception {
    index.editSeals(lines -> lines.set(2, lines.get(2).replace("12:00:00Z", "11:00:00Z")));
    index
        .verify()
        .assertFailed("Line 3 of seals.jsonl has been changed", "2026-03-04 to 2026-03-05");

    String line = Files.readAllLines(index.file()).get(2);
    String hash = PlainSeals.sha256(line.replaceFirst(",\"hash.*", "}"));
    String stale = index.lastHash();
    index.editSeals(lines -> lines.set(2, line.replace(stale, hash)));
    index.verify().assertFailed("Line 3 of seals.jsonl has been changed, or was signed with");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aDroppedSeal(int line) throws IOException {
    index.editSeals(lines -> lines.remove(line));

    index.verify().assertFailed("Line " + (line + 1) + " of seals.jsonl is out of place");
  }

  @Test
  void reorderedSeals() throws IOException {
    index.editSeals(lines -> Collections.swap(lines, 1, 2));

    index.verify().assertFailed("Line 2 of seals.jsonl is out of place", "6 sealed, 12 not");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 100})
  void aSealThatIsCutOff(int characters) throws IOException {
    String whole = Files.readString(index.file());
    Files.writeString(index.file(), whole.substring(0, whole.length() - characters));

    index.verify().assertFailed("Line 3 of seals.jsonl is cut off");
  }

  @Test
  void noSealsAtAll() throws IOException {
    Files.delete(index.file());

    index.verify().assertFailed("The index has no seals", "0 sealed, 18 not yet sealed");
  }

  @Test
  void onlyTheHashOfALostSealShowsThatTheLastLinesAreGone() throws IOException {
    String kept = index.lastHash();
    index.editSeals(lines -> lines.remove(2));

    index.verify().assertPassed("12 sealed, 6 not yet sealed");
    index.verify("--seal=" + kept).assertFailed("No valid seal has the hash " + kept);
  }

  @Test
  void aRollbackOfTheWholeFolderOrOfTheIndexAlone() throws IOException {
    String earlier = index.lastHash();
    Folders.copy(folder, other);
    SealedIndex rolledBack = new SealedIndex(other, keys);
    String later = index.seal(18, 20).lastHash();

    index
        .verify("--seal=" + earlier, "--seal=" + later)
        .assertPassed("given by --seal, " + earlier, "given by --seal, " + later);
    assertThat(index.verify().output()).doesNotContain("--seal");
    rolledBack.verify("--seal=" + earlier, "--seal=" + later).assertFailed("the hash " + later);

    Files.writeString(rolledBack.file(), Files.readString(index.file()));
    assertThat(rolledBack.verify().assertFailed("seals are ahead of the index").days())
        .containsExactly("2026-03-05");
  }

  @Test
  void everySealNeedsOneOfTheKeys() throws IOException {
    Keys newer = Keys.generate();
    SealedIndex rekeyed = new SealedIndex(folder, newer).seal(18, 20);

    index.verify().assertFailed("Line 4", "a key other than those given");
    rekeyed.verify().assertFailed("Line 1", "a key other than those given");
    index.verify(newer.flag()).assertPassed("20 sealed");
    Path both = Files.writeString(other.resolve("keys.pem"), keys.publicPem() + newer.publicPem());
    Verification.of(folder, "--public-key=" + both).assertPassed("20 sealed");
  }

  @Test
  void aRetentionEndsWholeDaysAndASealRecordsThat() throws Exception {
    index.expireBefore(10);

    index.verify().assertPassed("10 sealed, 0 not yet sealed, 8 expired", "Seals: 4");
    assertThat(PlainSeals.check(folder, List.of(keys))).isEqualTo(10);

    index.expireBefore(11);
    index.verify().assertPassed("Seals: 4");
    index.forge(writer -> writer.deleteDocuments(IndexFormat.termOfEvent("e8")));
    assertThat(index.verify().assertFailed().days()).containsExactly("2026-03-03");
  }

  @Test
  void aRetentionThatNoSealRecordsIsARemoval() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      new Purge(store, new IndexUpdater(store)).run(30, secondOf(8), Set.of());
    }

    assertThat(index.verify().assertFailed("no valid seal says that they have expired").days())
        .containsExactly("2026-03-01", "2026-03-02");
  }

  @Test
  void anEarlierExpiryDoesNotExcuseEventsThatWereFetchedAgain() throws IOException {
    index.expireBefore(8);
    try (IndexStore store = Stores.open(folder)) {
      new Purge(store, new IndexUpdater(store)).run(0, 0, Set.of());
    }
    index.seal(0, 4).verify().assertPassed("14 sealed, 0 not yet sealed, 8 expired");

    index.forge(
        writer ->
            writer.deleteDocuments(LongField.newRangeQuery(IndexFormat.SECOND, 0, secondOf(3))));
    assertThat(index.verify().assertFailed().days()).containsExactly("2026-03-01");
  }

  @Test
  void whatIsNoIndexFailsAndGetsNoFile() throws IOException {
    Verification.of(other, keys.flag()).assertFailed("The folder holds no index");
    Verification.of(other.resolve("absent"), keys.flag()).assertFailed("does not exist");
    assertThat(other).isEmptyDirectory();
  }

  @Test
  void aMistypedCommandChecksNothing() throws IOException {
    Verification.of(folder).assertRefused("--public-key=FILE");
    index.verify("--seals=" + index.lastHash()).assertRefused("only the flags");
    index.verify("--seal=" + index.lastHash().substring(1)).assertRefused("64 hex digits");
    index.verify("--seal=").assertRefused("64 hex digits");
    Path secret = Files.writeString(other.resolve("key.pem"), keys.privatePem());
    Verification.of(folder, "--public-key=" + secret).assertRefused("openssl pkey", "-pubout");
  }
}
