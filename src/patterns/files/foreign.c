#include "patterns/files/foreign.h"

#include "base/allocation.h"

#include <ctype.h>
#include <fnmatch.h>

/* A file must match every field that its row sets. It must also be binary unless the row allows
 * text, so that a table whose first column is BMI or PAR1 stays a table. */
typedef struct {
  km_format format;
  size_t offset;
  const char *bytes;
  size_t size;
  const char *extensions;
  bool may_be_text;
} clue;

#define AT(where, literal) .offset = (where), .bytes = (literal), .size = sizeof(literal) - 1
#define IMAGE(name) .format = {name, KM_FORMAT_IMAGE, .advice = to_png}
#define OTHER(name, how) .format = {name, .advice = (how)}

static const char
    to_png[] = "Convert it to PNG, for example with ImageMagick's mogrify -format png, and move "
               "the original away",
    to_frames[] = "Save its frames as a folder of PNG images, for example with ffmpeg",
    to_dense[] = "Save its .toarray() with numpy.save", to_csv[] = "Save the sheet as CSV",
    to_npy[] = "Load it in Python, and save the array with numpy.save",
    from_matlab[] = "Save it again in MATLAB with save -v7.3, or load it with scipy.io.loadmat and "
                    "save the array with numpy.save",
    from_netcdf[] = "Convert it to netCDF-4 with nccopy -k nc4",
    from_pandas[] = "Load it with pandas, and save it with to_csv(index=False)",
    from_r[] = "Load it in R, and save the array with write.csv",
    from_torch[] = "Load it with torch.load, and save the tensor's .numpy() with numpy.save";

/* Whether the head has a control character, which the reader of text would refuse. */
static bool is_binary(const km_stream *stream) {
  enum { END_OF_DOS_FILE = 0x1A };
  if (km_stream_shows(stream, 0, "\xFF\xFE", 2) || km_stream_shows(stream, 0, "\xFE\xFF", 2))
    return false; /* UTF-16 */
  for (size_t i = 0; i < stream->end; i++)
    if (stream->buffer[i] < ' ' && !isspace(stream->buffer[i]) &&
        stream->buffer[i] != END_OF_DOS_FILE)
      return true;
  return false;
}

/* Whether the head, without its white space, fits a pattern of the shell. */
static bool opens_like(const km_stream *stream, const char *pattern) {
  char head[256] = "";
  size_t length = 0;
  for (size_t i = km_stream_shows(stream, 0, "\xEF\xBB\xBF", 3) ? 3 : 0;
       i < stream->end && length + 1 < sizeof head; i++)
    if (!isspace(stream->buffer[i])) head[length++] = (char)stream->buffer[i];
  return fnmatch(pattern, head, 0) == 0;
}

/* A header such as [nm],[mV] is no JSON. */
static bool is_json(const km_stream *stream) {
  return opens_like(stream, "{\"*\":*") || opens_like(stream, "\\[{\"*\":*") ||
         opens_like(stream, "\\[\\[[-0-9[]*,*") ||
         (km_stream_is_named(stream, "json jsonl ndjson") && opens_like(stream, "[[{]*"));
}

static bool is_svg(const km_stream *stream) {
  return opens_like(stream, "<svgxmlns*") ||
         (km_stream_is_named(stream, "svg svgz") && opens_like(stream, "<*"));
}

/* The first row that fits is taken. */
static const clue clues[] = {
    {IMAGE("a BMP image"), AT(0, "BM")},
    {IMAGE("a GIF image"), AT(0, "GIF8")},
    {IMAGE("a TIFF image"), AT(0, "II*\0")},
    {IMAGE("a TIFF image"), AT(0, "MM\0*")},
    {IMAGE("a TIFF image"), AT(0, "II+\0")},
    {IMAGE("a TIFF image"), AT(0, "MM\0+")},
    {IMAGE("a WebP image"), AT(8, "WEBP")},
    {IMAGE("an AVIF image"), AT(4, "ftypavi")},
    {IMAGE("a HEIF image"), AT(4, "ftyphei")},
    {IMAGE("a HEIF image"), AT(4, "ftypmif1")},
    {IMAGE("a JPEG 2000 image"), AT(4, "jP  \r\n")},
    {IMAGE("a JPEG 2000 image"), AT(0, "\xFF\x4F\xFF\x51")},
    {IMAGE("a JPEG XL image"), AT(4, "JXL \r\n")},
    {IMAGE("a JPEG XL image"), AT(0, "\xFF\x0A")},
    {IMAGE("a Photoshop image"), AT(0, "8BPS")},
    {IMAGE("a GIMP image"), AT(0, "gimp xcf")},
    {IMAGE("an OpenEXR image"), AT(0, "v/1\1")},
    {IMAGE("a Radiance image"), AT(0, "#?RADIANCE\n"), .may_be_text = true},
    {IMAGE("a QOI image"), AT(0, "qoif")},
    {IMAGE("a DDS image"), AT(0, "DDS |")},
    {IMAGE("an SGI image"), AT(0, "\1\xDA")},
    {IMAGE("a DICOM image"), AT(128, "DICM")},
    {IMAGE("a FITS image"), AT(0, "SIMPLE  =                    T"), .may_be_text = true},
    {IMAGE("a PAM image"), AT(0, "P7\nWIDTH "), .may_be_text = true},
    {IMAGE("a PFM image"), AT(0, "Pf\n")},
    {IMAGE("a PFM image"), AT(0, "PF\n")},
    {IMAGE("an XPM image"), AT(0, "/* XPM */"), .may_be_text = true},
    {IMAGE("an XBM image"), AT(0, "#define "), .extensions = "xbm", .may_be_text = true},
    {IMAGE("a TGA image"), .extensions = "tga"},
    {IMAGE("a PCX image"), AT(0, "\n"), .extensions = "pcx"},
    {{"an SVG image", KM_FORMAT_IMAGE, .test = is_svg, .advice = to_png}, .may_be_text = true},

    /* These may lie in a folder of images without being among them. */
    {OTHER("an icon", to_png), AT(0, "\0\0\1\0"), .extensions = "ico"},
    {OTHER("a PDF document", to_png), AT(0, "%PDF-"), .may_be_text = true},
    {OTHER("a PostScript document", to_png), AT(0, "%!PS-"), .may_be_text = true},
    {OTHER("a video", to_frames), AT(4, "ftyp")},
    {OTHER("a video", to_frames), AT(8, "AVI ")},
    {OTHER("a video", to_frames), AT(0, "\x1A\x45\xDF\xA3")},
    {OTHER("a WAV recording", to_npy), AT(8, "WAVE")},

    {OTHER("a MATLAB file older than v7.3", from_matlab), AT(0, "MATLAB 5.0 MAT")},
    {OTHER("a classic netCDF file", from_netcdf), AT(0, "CDF\1")},
    {OTHER("a classic netCDF file", from_netcdf), AT(0, "CDF\2")},
    {OTHER("a classic netCDF file", from_netcdf), AT(0, "CDF\5")},
    {OTHER("an HDF4 file", "Convert it with h4toh5"), AT(0, "\x0E\3\x13\1")},
    {OTHER("a NIfTI volume", to_npy), AT(344, "n+1\0")},
    {OTHER("a PyTorch file", from_torch), AT(0, "\x80\2\x8A\nl\xFC")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\2")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\3")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\4")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\5")},
    {OTHER("a Python pickle", to_npy), AT(0, "cnumpy."), .may_be_text = true},
    {OTHER("a Python pickle", to_npy), AT(0, "(lp0\n"), .may_be_text = true},
    {OTHER("a Python pickle", to_npy), AT(0, "(dp0\n"), .may_be_text = true},
    {OTHER("a safetensors file", to_npy), AT(7, "\0{\"")},
    {OTHER("a Parquet table", from_pandas), AT(0, "PAR1")},
    {OTHER("an Arrow or Feather table", from_pandas), AT(0, "ARROW1")},
    {OTHER("an SQLite database", from_pandas), AT(0, "SQLite format 3")},
    {OTHER("an R data file", from_r), AT(0, "RDX")},
    {OTHER("an R data file", from_r), AT(0, "X\n\0\0\0")},
    {OTHER("an OLE document, such as .xls", to_csv), AT(0, "\xD0\xCF\x11\xE0")},
    {OTHER("an XML document", to_npy), AT(0, "<?xml "), .may_be_text = true},
    {{"a JSON file", .test = is_json, .advice = to_npy}, .may_be_text = true},

    {OTHER("compressed with bzip2", "Unpack it with bunzip2"), AT(4, "1AY&SY"),
     .may_be_text = true},
    {OTHER("compressed with xz", "Unpack it with unxz"), AT(0, "\xFD\x37zXZ\0")},
    {OTHER("compressed with LZMA", "Unpack it with unlzma"), AT(0, "]\0\0")},
    {OTHER("compressed with Zstandard", "Unpack it with unzstd"), AT(0, "\x28\xB5\x2F\xFD")},
    {OTHER("compressed with LZ4", "Unpack it with unlz4"), AT(0, "\4\"M\x18")},
    {OTHER("packed by compress", "Unpack it with gunzip"), AT(0, "\x1F\x9D")},
    {OTHER("gzipped twice", "Unpack it with gunzip"), AT(0, "\x1F\x8B")},
    {OTHER("a 7-Zip archive", "Unpack it with 7z x"), AT(0, "7z\xBC\xAF")},
    {OTHER("a RAR archive", "Unpack it with unrar x"), AT(0, "Rar!\x1A")},
    {OTHER("a tar archive", "Unpack it with tar -xf"), AT(257, "ustar")},

    /* These have no signature. */
    {OTHER("a MATLAB file older than v7.3", from_matlab), .extensions = "mat"},
    {OTHER("a Python pickle", to_npy), .extensions = "pkl pickle joblib"},
};

static bool fits(const clue *c, const km_stream *stream) {
  return (!c->bytes || km_stream_shows(stream, c->offset, c->bytes, c->size)) &&
         (!c->extensions || km_stream_is_named(stream, c->extensions)) &&
         (!c->format.test || c->format.test(stream)) && (c->may_be_text || is_binary(stream));
}

const km_format *km_foreign_format_of(const km_stream *stream) {
  for (size_t i = 0; i < KM_COUNT(clues); i++)
    if (fits(&clues[i], stream)) return &clues[i].format;
  return NULL;
}

const km_format *km_foreign_archive_with(const char *member) {
  static const struct {
    const char *pattern;
    km_format format;
  } archives[] = {
      {"*/data.pkl", OTHER("a PyTorch file", from_torch)},
      {"xl/workbook.*", OTHER("an Excel workbook", to_csv)},
      {"content.xml", OTHER("an OpenDocument file, such as .ods", to_csv)},
      {"indptr.npy", OTHER("a SciPy sparse matrix", to_dense)},
      {"format.npy", OTHER("a SciPy sparse matrix", to_dense)},
      {"*.zarray", OTHER("a Zarr archive", to_npy)},
  };
  for (size_t i = 0; i < KM_COUNT(archives); i++)
    if (fnmatch(archives[i].pattern, member, 0) == 0) return &archives[i].format;
  return NULL;
}
