/** What a text search means: its terms, and the spelling in which text is compared. */
@NullMarked
package dev.auditgateway.trail.text;

import org.jspecify.annotations.NullMarked;
