/** Answers from the index, on threads of its own: pages, counts, single events and entities. */
@NullMarked
package dev.auditgateway.index.search;

import org.jspecify.annotations.NullMarked;
