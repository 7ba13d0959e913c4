package dev.auditgateway.evidence;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Keys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BundleVerifierTest {

  /** Never change these files: users have such bundles. The demo made them. */
  private static final Path VERSION_1 = Path.of("src/test/resources/evidence/bundle-1");

  private static final String KEY = "--public-key=src/test/resources/evidence/public-key.pem";

  @TempDir private Path folder;
  @TempDir private Path elsewhere;

  @BeforeEach
  void unzipTheSample() throws IOException {
    Folders.copy(VERSION_1, folder);
  }

  private Path zip() throws IOException {
    Path zip = elsewhere.resolve("bundle.zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      for (Path file : Folders.files(folder)) {
        out.putNextEntry(new ZipEntry(file.getFileName().toString()));
        Files.copy(file, out);
      }
    }
    return zip;
  }

  private static void replace(Path file, String text, String other) throws IOException {
    Files.writeString(file, Files.readString(file, ISO_8859_1).replace(text, other), ISO_8859_1);
  }

  private void assertFailsZippedOrNot(String fault) throws IOException {
    for (Path bundle : List.of(folder, zip())) {
      Verification.of(bundle, KEY).assertFailed(fault);
    }
  }

  @Test
  void aManifestOfVersion1IsVerifiedZippedOrNot() throws IOException {
    for (Path bundle : List.of(folder, zip())) {
      Verification.of(bundle, Keys.generate().flag(), KEY)
          .assertPassed(
              "2 event(s), exported by \"local\" at 2027-01-02T",
              "The filter was {\"findings\":[\"CHANGED\",\"REMOVED\"],\"timestamp\":{",
              "The signed file is \"audit-events.csv\".",
              "1 of the events have the finding REMOVED",
              "had not compared a whole index");
    }
  }

  @Test
  void aChangedFile() throws IOException {
    replace(folder.resolve("audit-events.csv"), "Contractor A", "Contractor B");
    assertFailsZippedOrNot("audit-events.csv has been changed");
  }

  @Test
  void aMissingFile() throws IOException {
    Files.delete(folder.resolve("audit-events.csv"));
    assertFailsZippedOrNot("The bundle lacks the file that its manifest names");
  }

  @Test
  void aChangedManifest() throws IOException {
    replace(folder.resolve("manifest.json"), "\"events\" : 2", "\"events\" : 1");
    assertFailsZippedOrNot("manifest.json has been changed");
  }

  @Test
  void aSignatureThatIsCutOrRemoved() throws IOException {
    Files.write(folder.resolve("manifest.sig"), new byte[10]);
    assertFailsZippedOrNot("manifest.json has been changed");

    Files.delete(folder.resolve("manifest.sig"));
    assertFailsZippedOrNot("The bundle has no manifest.sig");
  }

  @Test
  void anotherKey() throws IOException {
    Verification.of(zip(), Keys.generate().flag()).assertFailed("a key other than those given");
  }

  @Test
  void aFurtherFileInTheZipEvenUnderTheSameName() throws IOException {
    Files.writeString(folder.resolve("audit-events.css"), "Forged");
    Verification.of(folder, KEY).assertPassed();
    Path zip = zip();
    Verification.of(zip, KEY).assertFailed("a further file, \"audit-events.css\"");

    replace(zip, "audit-events.css", "audit-events.csv");
    Verification.of(zip, KEY).assertFailed("a further file, \"audit-events.csv\"");
  }

  @Test
  void aZipThatIsCutOffOrAFileOfAnotherKind() throws IOException {
    byte[] whole = Files.readAllBytes(zip());
    Path cut = Files.write(elsewhere.resolve("cut.zip"), Arrays.copyOf(whole, whole.length - 1));

    Verification.of(cut, KEY).assertFailed();
    Verification.of(folder.resolve("audit-events.csv"), KEY).assertFailed("not a whole zip file");
  }

  @Test
  void aSealCannotBeDemandedOfABundle() throws IOException {
    Verification.of(zip(), KEY, "--seal=" + "0".repeat(64)).assertRefused("a bundle has no seals");
  }
}
