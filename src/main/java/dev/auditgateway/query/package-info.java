/** Questions about the log and their answers: filters, text search, cursors, pages and counts. */
@NullMarked
package dev.auditgateway.query;

import org.jspecify.annotations.NullMarked;
