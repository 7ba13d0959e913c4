package dev.auditgateway.export;

import dev.auditgateway.evidence.BundleFormat;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.text.SafeText;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.Optional;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Streams another writer's file into a bundle. The manifest and the zip's directory come last, from
 * {@link #finish}, so a bundle that was cut short has no manifest, and does not open.
 */
final class BundleWriter implements ExportWriter<EventEdge> {

  private final String fileName;
  private final ExportWriter<EventEdge> file;
  private final Manifest manifest;
  private final @Nullable SigningKey key;
  private final MessageDigest sha256 = SafeText.newSha256();
  private final ByteArrayOutputStream unsent = new ByteArrayOutputStream();
  private final ZipOutputStream zip = new ZipOutputStream(unsent);

  /** The manifest must be given each event before this writer is. */
  BundleWriter(
      String fileName, ExportWriter<EventEdge> file, Manifest manifest, @Nullable SigningKey key) {
    this.fileName = fileName;
    this.file = file;
    this.manifest = manifest;
    this.key = key;
    zip.setLevel(Deflater.BEST_SPEED);
    startEntry(fileName);
    file.header().ifPresent(this::addToFile);
  }

  @Override
  public byte[] nextChunk(Iterator<EventEdge> rows, EntityDirectory entities, int enoughText) {
    addToFile(file.nextChunk(rows, entities, enoughText));
    return takeUnsent();
  }

  @Override
  public Optional<byte[]> finish() {
    file.finish().ifPresent(this::addToFile);
    byte[] json = manifest.toJson(fileName, HexFormat.of().formatHex(sha256.digest()), key != null);
    try (zip) {
      startEntry(BundleFormat.MANIFEST);
      zip.write(json);
      if (key != null) {
        startEntry(BundleFormat.SIGNATURE);
        zip.write(key.sign(json));
      }
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return Optional.of(takeUnsent());
  }

  private void startEntry(String name) {
    try {
      zip.putNextEntry(new ZipEntry(name));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  private void addToFile(byte[] bytes) {
    sha256.update(bytes);
    try {
      zip.write(bytes);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  private byte[] takeUnsent() {
    byte[] bytes = unsent.toByteArray();
    unsent.reset();
    return bytes;
  }
}
