package dev.auditgateway.index.store.seal;

import static java.util.stream.Collectors.toSet;

import dev.auditgateway.evidence.PublicKeys;
import dev.auditgateway.evidence.Verdict;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.OwnFilesDirectory;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexNotFoundException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.NoLockFactory;
import org.jspecify.annotations.Nullable;

/**
 * Checks an index or a backup against its seals. It takes no lock, and writes nothing.
 *
 * <p>The seals are read once, in order. For each seal, its days are computed again from the stored
 * events, and compared. A day that has lost all its events is set aside, until that seal or a later
 * seal says that the day has expired. Whatever is still set aside at the end has been removed.
 *
 * <p>Nothing is believed after the first seal that is not sound. The events that are left then
 * count as not sealed.
 */
public final class IndexVerifier {

  private final DirectoryReader index;
  private final PublicKeys keys;
  private final EventDigests digests;
  private final Set<String> demandedSeals;
  private final List<String> faults = new ArrayList<>();

  /** The first fault of each day. */
  private final SortedMap<LocalDate, String> faultsByDay = new TreeMap<>();

  private final SortedMap<LocalDate, Long> missingByDay = new TreeMap<>();
  private final Map<LocalDate, Long> readByDay = new HashMap<>();
  private final List<String> foundSeals = new ArrayList<>();
  private long sealed;
  private long expired;
  private int soundSeals;
  private @Nullable Instant firstSealedAt;
  private @Nullable SealLine last;

  private IndexVerifier(DirectoryReader index, PublicKeys keys, Set<String> demandedSeals) {
    this.index = index;
    this.keys = keys;
    this.digests = new EventDigests(index, () -> false);
    this.demandedSeals = new TreeSet<>(demandedSeals);
  }

  /**
   * Verifies the folder, which must exist.
   *
   * @param demandedSeals hashes in lower case, each of which must be a sound seal's
   * @throws IOException if a file of the index is damaged, or cannot be read
   */
  public static Verdict verify(Path folder, PublicKeys keys, Set<String> demandedSeals)
      throws IOException {
    try (Directory files =
        new OwnFilesDirectory(FSDirectory.open(folder, NoLockFactory.INSTANCE))) {
      SealFile.Opened<DirectoryReader> opened =
          SealFile.openWith(folder, () -> DirectoryReader.open(files));
      try (DirectoryReader index = opened.commit()) {
        return new IndexVerifier(index, keys, demandedSeals).verify(opened.seals());
      }
    } catch (IndexNotFoundException none) {
      return Verdict.failed("The folder holds no index, no backup and no unzipped bundle.");
    }
  }

  private Verdict verify(SealFile seals) throws IOException {
    Map<String, String> commit = index.getIndexCommit().getUserData();
    if (!CommitData.isReadable(commit)) {
      return Verdict.failed("The folder holds an index of another program, or of a later release.");
    }
    for (LeafReaderContext segment : index.leaves()) {
      segment.reader().checkIntegrity();
    }
    checkSeals(seals);
    long sealedBefore = last == null ? 0 : last.seal().nextArrival();
    long nextArrival = CommitData.from(commit).nextArrival();
    if (sealedBefore > nextArrival) {
      faults.add(
          "The seals are ahead of the index, so the index has been put back to an earlier state.");
    }
    List<Seal.Day> unsealed = read(sealedBefore, nextArrival);
    missingByDay.forEach(
        (day, events) ->
            faultsByDay.putIfAbsent(
                day,
                events
                    + " sealed event(s) are gone, and no valid seal says that they have expired."));
    for (LocalDate day : StrayEvents.daysIn(index, readByDay)) {
      faultsByDay.putIfAbsent(day, "An event has been inserted, or hidden from queries.");
    }
    faultsByDay.forEach((day, fault) -> faults.add(day + ": " + fault));
    return new Verdict(faults, summary(unsealed));
  }

  private void checkSeals(SealFile seals) throws IOException {
    if (seals.isEmpty()) {
      faults.add(
          "The index has no seals. Either the gateway had no signing key, or %s has been removed."
              .formatted(SealFile.NAME));
    }
    try {
      seals.read(this::check);
    } catch (BrokenSealException broken) {
      faults.add(broken.getMessage() + " From that line on, no seal counts.");
    }
    for (String hash : demandedSeals) {
      faults.add(
          "No valid seal has the hash %s. Either the hash is mistyped, or the folder is older than that seal, or its events have been sealed again."
              .formatted(hash));
    }
  }

  private void check(SealLine line, int number) throws IOException {
    if (!line.isSignedByOneOf(keys)) {
      throw new BrokenSealException(
          number, "has been changed, or was signed with a key other than those given");
    }
    Seal seal = line.seal();
    Map<LocalDate, Seal.Day> held = new HashMap<>();
    read(seal.firstArrival(), seal.nextArrival()).forEach(day -> held.put(day.day(), day));
    for (Seal.Day day : seal.days()) {
      Seal.Day found = held.remove(day.day());
      if (found == null) {
        missingByDay.merge(day.day(), day.events(), Long::sum);
      } else if (found.equals(day)) {
        sealed += day.events();
      } else {
        addFault(number, day.events(), found);
      }
    }
    held.values().forEach(inserted -> addFault(number, 0, inserted));
    if (seal.expiredBefore() != null) {
      Map<LocalDate, Long> excused = missingByDay.headMap(seal.expiredBefore());
      excused.values().forEach(events -> expired += events);
      excused.clear();
    }
    if (demandedSeals.remove(line.hash())) {
      foundSeals.add(line.hash());
    }
    firstSealedAt = last == null ? seal.createdAt() : firstSealedAt;
    soundSeals = number;
    last = line;
  }

  private List<Seal.Day> read(long firstArrival, long nextArrival) throws IOException {
    List<Seal.Day> days = digests.of(firstArrival, nextArrival);
    days.forEach(day -> readByDay.merge(day.day(), day.events(), Long::sum));
    return days;
  }

  private void addFault(int number, long sealedEvents, Seal.Day found) {
    faultsByDay.putIfAbsent(
        found.day(),
        found.events() == sealedEvents
            ? "An event has been changed since seal %d covered it.".formatted(number)
            : "Seal %d covers %d event(s), where the index has %d."
                .formatted(number, sealedEvents, found.events()));
  }

  private List<String> summary(List<Seal.Day> unsealed) {
    List<String> summary = new ArrayList<>();
    summary.add(
        "Events: %d sealed, %d not yet sealed, %d expired."
            .formatted(sealed, unsealed.stream().mapToLong(Seal.Day::events).sum(), expired));
    if (!unsealed.isEmpty()) {
      summary.add(
          "Nothing is proved of the unsealed events, which are dated " + inWords(unsealed) + ".");
    }
    if (last != null) {
      summary.add(
          "Seals: %d, made from %s to %s. The last is %s."
              .formatted(soundSeals, firstSealedAt, last.seal().createdAt(), last.hash()));
    }
    foundSeals.forEach(
        hash -> summary.add("The folder has the seal given by --seal, " + hash + "."));
    return summary;
  }

  /** Lists the days, with a run of days as its first and its last. */
  private static String inWords(List<Seal.Day> days) {
    Set<LocalDate> all = days.stream().map(Seal.Day::day).collect(toSet());
    StringBuilder text = new StringBuilder();
    for (LocalDate day : new TreeSet<>(all)) {
      if (!all.contains(day.minusDays(1))) {
        text.append(text.isEmpty() ? "" : ", ").append(day);
      } else if (!all.contains(day.plusDays(1))) {
        text.append(" to ").append(day);
      }
    }
    return text.toString();
  }
}
