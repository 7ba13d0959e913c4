/** The local copy of the log: its settings, and keeping it up to date. Only it uses Lucene. */
@NullMarked
package dev.auditgateway.index;

import org.jspecify.annotations.NullMarked;
