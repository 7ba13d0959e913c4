package dev.auditgateway.text;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.text.FilteredNormalizer2;
import com.ibm.icu.text.Normalizer2;
import com.ibm.icu.text.UnicodeSet;
import com.ibm.icu.text.UnicodeSetSpanner;
import java.util.Locale;
import org.apache.lucene.analysis.icu.ICUFoldingFilter;

/**
 * Removes what people leave out when they type a name, and keeps what makes another word.
 *
 * <p>Lucene's folding tables would also drop Indic and Thai signs and Japanese voicing. So they are
 * applied only to the scripts in which marks are optional. The result is composed, so that ゴ does
 * not contain コ, nor 진 contain 지. All tables come from ICU and Lucene, so every JDK folds alike.
 */
public final class UnicodeFolding {
  private static final String SCRIPTS_WITH_OPTIONAL_MARKS =
      "[[:sc=Latin:][:sc=Greek:][:sc=Cyrillic:][:scx=Hebrew:][:scx=Arabic:]]";

  /**
   * The marks to remove. Accents are listed by block, since they belong to no single script. Lone
   * surrogates are removed too, since the index cannot store them.
   */
  private static final UnicodeSetSpanner OPTIONAL_MARKS =
      new UnicodeSetSpanner(
          setOf(
              "[[:Mark:]&" + SCRIPTS_WITH_OPTIONAL_MARKS + "]",
              "[:block=Combining_Diacritical_Marks:]",
              "[:block=Combining_Diacritical_Marks_Extended:]",
              "[:block=Combining_Diacritical_Marks_Supplement:]",
              "[:block=Combining_Half_Marks:]",
              "[:Surrogate:]"));

  /**
   * Folds letters such as ł to l and æ to ae, and the dashes and apostrophes that a keyboard lacks
   * to plain ones.
   */
  private static final Normalizer2 PLAIN_LETTERS =
      new FilteredNormalizer2(
          ICUFoldingFilter.NORMALIZER,
          setOf(
              SCRIPTS_WITH_OPTIONAL_MARKS,
              "[:Dash_Punctuation:]",
              "[:Initial_Punctuation:]",
              "[:Final_Punctuation:]"));

  private UnicodeFolding() {}

  /** Also folds case and width, and removes invisible characters. */
  public static String fold(String text) {
    // Marks go before case is folded, which would turn a Greek iota subscript into a letter.
    String unmarked = OPTIONAL_MARKS.deleteFrom(Normalizer2.getNFKDInstance().normalize(text));
    String folded =
        PLAIN_LETTERS.normalize(Normalizer2.getNFKCCasefoldInstance().normalize(unmarked));
    // Case folding leaves some capitals, such as Cherokee's. The JDK's own tables are not used for
    // those, because a newer JDK knows more letters, and would not match what an older one stored.
    return UCharacter.toLowerCase(Locale.ROOT, folded);
  }

  private static UnicodeSet setOf(String... patterns) {
    return new UnicodeSet("[" + String.join("", patterns) + "]").freeze();
  }
}
