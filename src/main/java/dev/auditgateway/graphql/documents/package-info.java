/** Parsed documents: their cache, persisted queries, and what is refused before execution. */
@NullMarked
package dev.auditgateway.graphql.documents;

import org.jspecify.annotations.NullMarked;
