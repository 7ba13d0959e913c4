package dev.auditgateway.support;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.poi.openxml4j.exceptions.InvalidFormatException;
import org.apache.poi.openxml4j.opc.OPCPackage;
import org.apache.poi.openxml4j.util.ZipFileZipEntrySource;
import org.apache.poi.ss.usermodel.Sheet;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;

/** Excel files as Apache POI reads them. It shares no code with the library that writes them. */
public final class Workbooks {
  private Workbooks() {}

  /** Goes by the zip's directory, as a spreadsheet does. */
  public static XSSFWorkbook read(byte[] file) throws IOException {
    ZipFile zip =
        ZipFile.builder().setSeekableByteChannel(new SeekableInMemoryByteChannel(file)).get();
    try {
      return new XSSFWorkbook(OPCPackage.open(new ZipFileZipEntrySource(zip)));
    } catch (InvalidFormatException malformed) {
      throw new IOException(malformed);
    }
  }

  /** The first column, below its header. */
  public static List<String> ids(Sheet sheet) {
    return IntStream.rangeClosed(1, sheet.getLastRowNum())
        .mapToObj(row -> sheet.getRow(row).getCell(0).getStringCellValue())
        .toList();
  }
}
