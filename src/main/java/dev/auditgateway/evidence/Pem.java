package dev.auditgateway.evidence;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.auditgateway.text.PastedText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.security.InvalidKeyException;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Reads the blocks of a PEM text. Spring Boot's own reader takes no public keys. No message quotes
 * the text or the path, since a private key that has lost its first line looks like a path.
 */
final class Pem {

  private Pem() {}

  /**
   * Returns the content of each block that has the label, of which there is at least one.
   *
   * @param source a PEM text, or the path of a file that has one
   * @throws InvalidKeyException with words that can follow the name of the setting or the flag
   */
  static List<byte[]> blocks(String source, String label) throws InvalidKeyException {
    String text = source.contains("-----BEGIN") ? source : contentOf(source);
    Pattern block =
        Pattern.compile("-----BEGIN %1$s-----([^-]*)-----END %1$s-----".formatted(label));
    try {
      // An environment file may have \n in place of each line break.
      List<byte[]> blocks =
          block
              .matcher(text.replace("\\n", "\n"))
              .results()
              .map(match -> Base64.getMimeDecoder().decode(match.group(1)))
              .toList();
      if (blocks.isEmpty()) {
        throw new InvalidKeyException("has no block from BEGIN " + label + " to END " + label);
      }
      return blocks;
    } catch (IllegalArgumentException notBase64) {
      throw new InvalidKeyException("has a block that is not Base64");
    }
  }

  private static String contentOf(String path) throws InvalidKeyException {
    try {
      return Files.readString(PastedText.toPath(path.replaceFirst("^file:", "")), ISO_8859_1);
    } catch (NoSuchFileException | InvalidPathException absent) {
      throw new InvalidKeyException("names a file that does not exist");
    } catch (IOException unreadable) {
      throw new InvalidKeyException(
          "names a file that cannot be read (" + unreadable.getClass().getSimpleName() + ")");
    }
  }
}
