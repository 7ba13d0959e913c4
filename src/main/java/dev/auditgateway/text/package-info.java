/** Functions on plain strings: quoting, hashing, timestamps, tokens and pasted settings. */
@NullMarked
package dev.auditgateway.text;

import org.jspecify.annotations.NullMarked;
