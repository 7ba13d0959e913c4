package dev.auditgateway.export;

import java.util.function.IntFunction;

/**
 * Keeps a spreadsheet from running text in a CSV file as a formula.
 *
 * <p>In many European locales, Excel splits a file at semicolons and ignores the file's quotes. So
 * a cell may begin after any semicolon, tab or line break within a value: {@code sales;=1+2} is
 * written as {@code sales;'=1+2}.
 */
final class CsvFormulas {
  private static final String FORMULA_SIGNS = "=+-@＝＋－＠";
  private static final int IN_A_CELL = -1;

  private CsvFormulas() {}

  static String defuse(String text) {
    String defused = replaceFormulaStarts(text, first -> "'" + Character.toString(first));
    return text.startsWith("\t") || text.startsWith("\r") ? "'" + defused : defused;
  }

  /**
   * Defuses JSON with Unicode escapes. A cell can begin only inside a JSON string, where an escape
   * does not change the value.
   */
  static String defuseJson(String json) {
    return replaceFormulaStarts(json, first -> "\\u%04x".formatted(first));
  }

  /** Replaces the first character of each cell that would be a formula. */
  private static String replaceFormulaStarts(String text, IntFunction<String> replacement) {
    StringBuilder safe = new StringBuilder(0);
    int copied = 0;
    int cellStart = 0;
    for (int i = 0; i < text.length(); i++) {
      char character = text.charAt(i);
      if (mayEndACell(character)) {
        cellStart = i + 1;
      } else if (cellStart != IN_A_CELL && !mayBeSkipped(character)) {
        if (FORMULA_SIGNS.indexOf(character) >= 0) {
          safe.append(text, copied, cellStart).append(replacement.apply(text.charAt(cellStart)));
          copied = cellStart + 1;
        }
        cellStart = IN_A_CELL;
      }
    }
    return copied == 0 ? text : safe.append(text, copied, text.length()).toString();
  }

  private static boolean mayEndACell(char character) {
    return switch (character) {
      case ';', '\t', '\n', '\u000B', '\f', '\r', '\u0085', '\u2028', '\u2029' -> true;
      default -> false;
    };
  }

  /** Whether a spreadsheet may trim the character from the start of a cell. */
  private static boolean mayBeSkipped(char character) {
    return character == '"'
        || Character.isSpaceChar(character)
        || Character.isISOControl(character)
        || Character.getType(character) == Character.FORMAT;
  }
}
