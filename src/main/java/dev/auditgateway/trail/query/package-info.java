/** Questions about the log and their answers, as values: filters, cursors, pages and counts. */
@NullMarked
package dev.auditgateway.trail.query;

import org.jspecify.annotations.NullMarked;
