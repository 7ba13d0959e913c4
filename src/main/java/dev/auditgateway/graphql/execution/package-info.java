/** The life of one operation: its scheduler, its results, its errors and its log line. */
@NullMarked
package dev.auditgateway.graphql.execution;

import org.jspecify.annotations.NullMarked;
