package dev.auditgateway.platform;

/**
 * Estimates how many seconds of the log fill a slice of a given number of pages. The estimate is an
 * exponential moving average over the slices that have been read.
 */
public final class SliceWidthEstimate {

  private final int pagesPerSlice;
  private final double smoothingFactor;
  private double seconds;
  private double pages;

  /**
   * Starts from a first guess at the seconds per page.
   *
   * @param smoothingFactor the weight that earlier slices keep each time another slice is recorded
   */
  public SliceWidthEstimate(int pagesPerSlice, double smoothingFactor, double secondsPerPage) {
    this.pagesPerSlice = pagesPerSlice;
    this.smoothingFactor = smoothingFactor;
    this.seconds = pagesPerSlice * secondsPerPage;
    this.pages = pagesPerSlice;
  }

  /** Records a slice that was read to its end. Its last page is taken to be half full. */
  public void record(long sliceSeconds, int slicePages) {
    seconds = seconds * smoothingFactor + sliceSeconds;
    pages = pages * smoothingFactor + slicePages - 0.5;
  }

  public long seconds() {
    return Math.round(pagesPerSlice * seconds / pages);
  }
}
