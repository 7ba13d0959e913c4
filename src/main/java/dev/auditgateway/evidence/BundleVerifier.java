package dev.auditgateway.evidence;

import static dev.auditgateway.evidence.BundleFormat.MANIFEST;
import static dev.auditgateway.evidence.BundleFormat.SIGNATURE;

import dev.auditgateway.text.SafeText;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Checks that a bundle's manifest is signed, and that the bundle has exactly the manifest's file.
 */
public record BundleVerifier(PublicKeys keys) {

  /** Far more than any manifest has, so that a forged manifest cannot use up the heap. */
  private static final int MAX_MANIFEST_BYTES = 16 * 1024 * 1024;

  /** Whether the folder holds a bundle that has been unzipped. */
  public static boolean isUnzippedBundle(Path folder) {
    return Files.exists(folder.resolve(MANIFEST));
  }

  /** The folder may have other files too, such as the zip file and the public key. */
  public Verdict verifyFolder(Path folder) throws IOException {
    return verify(folder, List.of());
  }

  public Verdict verifyZip(Path file) throws IOException {
    // Only ZipFile lists a name twice if the archive has it twice.
    try (ZipFile entries = new ZipFile(file.toFile());
        FileSystem files = FileSystems.newFileSystem(file)) {
      return verify(files.getPath("/"), entries.stream().map(ZipEntry::getName).toList());
    } catch (ZipException damaged) {
      return Verdict.failed("The file is not a whole zip file: " + damaged.getMessage() + ".");
    }
  }

  private Verdict verify(Path root, List<String> zipEntries) throws IOException {
    if (Files.notExists(root.resolve(MANIFEST))) {
      return Verdict.failed(
          "The zip file or folder has no " + MANIFEST + ", so it is not a bundle.");
    }
    if (Files.notExists(root.resolve(SIGNATURE))) {
      return Verdict.failed(
          "The bundle has no %s. Either the gateway had no signing key, or the signature has been removed."
              .formatted(SIGNATURE));
    }
    byte[] signed = read(root.resolve(MANIFEST));
    if (!keys.verify(signed, read(root.resolve(SIGNATURE)))) {
      return Verdict.failed(
          MANIFEST + " has been changed, or was signed with a key other than those given.");
    }
    JsonNode manifest = JsonMapper.shared().readTree(signed);
    if (manifest.path("version").asInt() > BundleFormat.VERSION) {
      return Verdict.failed("The manifest has a newer format than this release can read.");
    }
    return new Verdict(faultsOf(manifest, root, zipEntries), summaryOf(manifest));
  }

  private static List<String> faultsOf(JsonNode manifest, Path root, List<String> zipEntries)
      throws IOException {
    List<String> faults = new ArrayList<>();
    String name = manifest.path("file").asString();
    if (!Files.isRegularFile(root.resolve(name))) {
      faults.add(
          "The bundle lacks the file that its manifest names, " + SafeText.quote(name) + ".");
    } else if (!sha256Of(root.resolve(name)).equals(manifest.path("sha256").asString())) {
      faults.add(name + " has been changed. Its SHA-256 is not the one in the manifest.");
    }
    List<String> others = new ArrayList<>(zipEntries);
    List.of(name, MANIFEST, SIGNATURE).forEach(others::remove);
    for (String other : others) {
      faults.add(
          "The bundle has a further file, " + SafeText.quote(other) + ", which is not signed.");
    }
    return faults;
  }

  private static List<String> summaryOf(JsonNode manifest) {
    List<String> summary = new ArrayList<>();
    summary.add(
        "The manifest lists %d event(s), exported by %s at %s."
            .formatted(
                manifest.path("events").asLong(),
                SafeText.quote(manifest.path("caller").asString()),
                manifest.path("createdAt").asString()));
    summary.add("The signed file is " + SafeText.quote(manifest.path("file").asString()) + ".");
    summary.add(
        "The filter was "
            + JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsString(manifest.path("filter")));
    if (manifest.path("after").isString()) {
      summary.add("The export began after a cursor, so it lacks the events before that place.");
    }
    if (manifest.path("projectIds").isArray() || !manifest.path("personalData").asBoolean()) {
      summary.add("The caller's grants showed only a part of the log.");
    }
    for (JsonNode finding : manifest.path("findings")) {
      summary.add(
          "%d of the events have the finding %s."
              .formatted(finding.path("events").asLong(), finding.path("finding").asString()));
    }
    if (manifest.path("reconciledAt").isNull()) {
      summary.add(
          "The gateway had not compared a whole index with the platform, so events may have been changed or removed there with no finding.");
    }
    for (JsonNode warning : manifest.path("warnings")) {
      summary.add("Warning: " + warning.path("message").asString());
    }
    return summary;
  }

  private static byte[] read(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file)) {
      return bytes.readNBytes(MAX_MANIFEST_BYTES);
    }
  }

  private static String sha256Of(Path file) throws IOException {
    MessageDigest digest = SafeText.newSha256();
    try (InputStream bytes = new DigestInputStream(Files.newInputStream(file), digest)) {
      bytes.transferTo(OutputStream.nullOutputStream());
    }
    return HexFormat.of().formatHex(digest.digest());
  }
}
