package dev.auditgateway.auditlog;

import dev.auditgateway.query.EntityDirectory;
import java.util.List;

/** The next rows of an export, and the entities needed to show them. A batch is often empty. */
public record ExportBatch<T>(List<T> rows, EntityDirectory entities) {}
