package dev.auditgateway.support;

import java.nio.file.Files;
import java.nio.file.Path;

/** The programs that {@code .ci/install} installs or unpacks. */
public final class DebianPrograms {

  /** For {@code @EnabledIf}. */
  public static final String ARE_REQUIRED = "dev.auditgateway.support.DebianPrograms#areRequired";

  /** Has the files of the packages that are only unpacked. */
  public static final Path UNPACKED = Path.of("target/debian").toAbsolutePath();

  private DebianPrograms() {}

  /** CI must not pass without them. */
  static boolean areRequired() {
    return Files.isDirectory(UNPACKED) || System.getenv("CI") != null;
  }
}
