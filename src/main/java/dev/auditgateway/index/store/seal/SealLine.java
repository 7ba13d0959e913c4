package dev.auditgateway.index.store.seal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.auditgateway.evidence.PublicKeys;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.text.SafeText;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One line of the {@link SealFile}: a seal as a JSON object, with two more members at the end.
 * {@code signature} signs the object without both. {@code hash} is the SHA-256 of the object with
 * the signature, so that damage anywhere in a line shows even to a reader who has no key.
 *
 * @param signedText the object without those two members
 * @param signature in Base64
 */
public record SealLine(Seal seal, String signedText, String signature, String hash) {

  private static final Pattern LINE =
      Pattern.compile(
          "(\\{.*),\"signature\":\"([A-Za-z0-9+/]{86}==)\",\"hash\":\"([0-9a-f]{64})\"}");

  static SealLine sign(Seal seal, SigningKey key) {
    String text = JsonMapper.shared().writeValueAsString(seal);
    String signature = Base64.getEncoder().encodeToString(key.sign(text.getBytes(US_ASCII)));
    return new SealLine(seal, text, signature, hashOf(text, signature));
  }

  /** The line's number, from 1, is only for the exception's message. */
  static SealLine parse(String line, int number) throws BrokenSealException {
    Matcher parts = LINE.matcher(line);
    if (!parts.matches()) {
      throw new BrokenSealException(number, "is cut off, or is not a seal");
    }
    String text = parts.group(1) + "}";
    if (!hashOf(text, parts.group(2)).equals(parts.group(3))) {
      throw new BrokenSealException(number, "has been changed, since it does not match its hash");
    }
    try {
      JsonNode json = JsonMapper.shared().readTree(text);
      if (json.path("version").asInt() > Seal.VERSION) {
        throw new BrokenSealException(number, "has a newer format than this release can read");
      }
      Seal seal = JsonMapper.shared().treeToValue(json, Seal.class);
      return new SealLine(seal, text, parts.group(2), parts.group(3));
    } catch (JacksonException malformed) {
      throw new BrokenSealException(number, "is not a seal");
    }
  }

  /** The line, without its line feed. */
  String text() {
    return withMember(withMember(signedText, "signature", signature), "hash", hash);
  }

  boolean isSignedByOneOf(PublicKeys keys) {
    return keys.verify(signedText.getBytes(US_ASCII), Base64.getDecoder().decode(signature));
  }

  private static String hashOf(String signedText, String signature) {
    return SafeText.sha256(withMember(signedText, "signature", signature));
  }

  private static String withMember(String object, String key, String value) {
    return object.substring(0, object.length() - 1) + ",\"" + key + "\":\"" + value + "\"}";
  }
}
