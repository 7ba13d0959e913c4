package dev.auditgateway.evidence;

/**
 * The names in a bundle, which is a zip file of an export, a manifest and perhaps a signature.
 *
 * <p>Users keep bundles, so a manifest's layout never changes: a new layout takes a new version,
 * and the old versions stay readable. docs/evidence-formats.md describes version 1, for readers who
 * have none of this code.
 */
public final class BundleFormat {

  public static final int VERSION = 1;

  public static final String MANIFEST = "manifest.json";

  /** The raw Ed25519 signature of the manifest's bytes. */
  public static final String SIGNATURE = "manifest.sig";

  private BundleFormat() {}
}
