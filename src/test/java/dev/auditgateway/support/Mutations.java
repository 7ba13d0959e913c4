package dev.auditgateway.support;

import java.util.Random;

/** Small seeded damage to a text. */
public final class Mutations {

  private Mutations() {}

  public static String of(String text, String alphabet, Random random) {
    int at = random.nextInt(text.length());
    int end = Math.min(text.length(), at + 1 + random.nextInt(12));
    char other = alphabet.charAt(random.nextInt(alphabet.length()));
    String head = text.substring(0, at);
    return switch (random.nextInt(5)) {
      case 0 -> head;
      case 1 -> head + text.substring(end);
      case 2 -> text.substring(0, end) + text.substring(at);
      case 3 -> head + other + text.substring(at);
      default -> head + other + text.substring(at + 1);
    };
  }
}
