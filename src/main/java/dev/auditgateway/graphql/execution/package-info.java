/** Runs one operation: parsing, limits, DataLoaders, results and errors. */
@NullMarked
package dev.auditgateway.graphql.execution;

import org.jspecify.annotations.NullMarked;
