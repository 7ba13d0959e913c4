/** Questions about the log and their answers: filters, text search, cursors and pages. */
@NullMarked
package dev.auditgateway.query;

import org.jspecify.annotations.NullMarked;
