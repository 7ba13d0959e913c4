package dev.auditgateway.export;

import dev.auditgateway.evidence.BundleFormat;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.text.SafeText;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Streams an exported file into a bundle. The manifest and the zip's directory come last, from
 * {@link #finish}, so a bundle that was cut short has no manifest, and does not open. Calls must
 * not overlap.
 */
final class BundleWriter {

  private final String fileName;
  private final Manifest manifest;
  private final @Nullable SigningKey key;
  private final MessageDigest sha256 = SafeText.newSha256();
  private final ByteArrayOutputStream unsent = new ByteArrayOutputStream();
  private final ZipOutputStream zip = new ZipOutputStream(unsent);
  private boolean hasBegun;

  BundleWriter(String fileName, Manifest manifest, @Nullable SigningKey key) {
    this.fileName = fileName;
    this.manifest = manifest;
    this.key = key;
    zip.setLevel(Deflater.BEST_SPEED);
  }

  /** Takes the file's next chunk, and returns the bundle's. Either may be empty. */
  byte[] add(byte[] chunk) {
    sha256.update(chunk);
    try {
      if (!hasBegun) {
        zip.putNextEntry(new ZipEntry(fileName));
        hasBegun = true;
      }
      zip.write(chunk);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return takeUnsent();
  }

  /** Call this only once the whole file has been added, which takes at least one chunk. */
  byte[] finish() {
    byte[] json = manifest.toJson(fileName, HexFormat.of().formatHex(sha256.digest()), key != null);
    try (zip) {
      zip.putNextEntry(new ZipEntry(BundleFormat.MANIFEST));
      zip.write(json);
      if (key != null) {
        zip.putNextEntry(new ZipEntry(BundleFormat.SIGNATURE));
        zip.write(key.sign(json));
      }
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return takeUnsent();
  }

  private byte[] takeUnsent() {
    byte[] bytes = unsent.toByteArray();
    unsent.reset();
    return bytes;
  }
}
