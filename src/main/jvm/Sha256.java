import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;

/** Prints a file's line as sha256sum does, for the Dockerfile. POSIX has no such utility. */
class Sha256 {
  public static void main(String[] args) throws Exception {
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(Path.of(args[0])));
    System.out.println(HexFormat.of().formatHex(hash) + "  " + args[0]);
  }
}
