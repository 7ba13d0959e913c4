package dev.auditgateway.cli;

import dev.auditgateway.evidence.BundleVerifier;
import dev.auditgateway.evidence.PublicKeys;
import dev.auditgateway.evidence.Verdict;
import dev.auditgateway.index.store.seal.IndexVerifier;
import dev.auditgateway.text.PastedText;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.InvalidKeyException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The {@code verify FILE-OR-FOLDER} command. An auditor runs it on their own machine, so it reads
 * no settings and starts no application.
 */
record VerifyCommand(PrintStream out, PrintStream err) {

  private static final String PUBLIC_KEY = "--public-key=";
  private static final String SEAL = "--seal=";

  /** Returns the exit status. */
  int run(String target, String... arguments) {
    // A mistyped --seal must not pass for a check that was made.
    if (Stream.of(arguments)
        .anyMatch(
            word ->
                word.startsWith("-") && !word.startsWith(PUBLIC_KEY) && !word.startsWith(SEAL))) {
      return refuse("verify takes only the flags --public-key=FILE and --seal=HASH.");
    }
    List<String> keyFiles = valuesOf(PUBLIC_KEY, arguments);
    if (keyFiles.isEmpty()) {
      return refuse("verify needs the gateway's public key, as --public-key=FILE.");
    }
    Set<String> seals =
        valuesOf(SEAL, arguments).stream()
            .map(hash -> hash.toLowerCase(Locale.ROOT))
            .collect(Collectors.toSet());
    if (!seals.stream().allMatch(hash -> hash.matches("\\p{XDigit}{64}"))) {
      return refuse("--seal must be the whole hash of a seal, which has 64 hex digits.");
    }
    Path path = PastedText.toPath(target);
    if (!seals.isEmpty() && isBundle(path)) {
      return refuse("--seal is for an index or a backup, and a bundle has no seals.");
    }
    try {
      return report(path, verify(path, PublicKeys.read(keyFiles), seals));
    } catch (InvalidKeyException unusable) {
      return refuse(
          "--public-key "
              + unusable.getMessage()
              + ". It must be an Ed25519 public key in PEM. To get it from the signing key, run: openssl pkey -in signing-key.pem -pubout -out public-key.pem");
    }
  }

  private static List<String> valuesOf(String flag, String... arguments) {
    return Stream.of(arguments)
        .filter(word -> word.startsWith(flag))
        .map(word -> PastedText.clean(word.substring(flag.length())))
        .toList();
  }

  private static boolean isBundle(Path path) {
    return Files.isRegularFile(path) || BundleVerifier.isUnzippedBundle(path);
  }

  private static Verdict verify(Path path, PublicKeys keys, Set<String> seals) {
    try {
      if (!Files.exists(path)) {
        return Verdict.failed("The file or folder does not exist.");
      }
      if (!isBundle(path)) {
        return IndexVerifier.verify(path, keys, seals);
      }
      BundleVerifier bundles = new BundleVerifier(keys);
      return Files.isDirectory(path) ? bundles.verifyFolder(path) : bundles.verifyZip(path);
    } catch (IOException | RuntimeException unreadable) { // A forged file can fail in any way.
      return Verdict.failed("The file or folder is damaged, or cannot be read: " + unreadable);
    }
  }

  private int report(Path path, Verdict verdict) {
    boolean isSound = verdict.faults().isEmpty();
    out.println((isSound ? "OK: " : "FAILED: ") + path);
    verdict.faults().forEach(out::println);
    verdict.summary().forEach(out::println);
    return isSound ? 0 : 1;
  }

  private int refuse(String message) {
    err.println(message);
    return Launcher.USAGE_ERROR;
  }
}
