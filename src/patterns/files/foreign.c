/* Recognises 15 common formats that have no reader, so that a refusal can say how to convert them.
 * Other binary files reach the text reader, which refuses them at the first control character. */
#include "base/allocation.h"
#include "patterns/files/format.h"

#include <ctype.h>
#include <fnmatch.h>

/* A rule that recognises a format. A file must match every field that the rule sets. It must also
 * be binary unless `may_be_text`, so that a table whose first column is named BMI or PAR1 stays a
 * table. */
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
    to_dense[] = "Save its .toarray() with numpy.save", to_csv[] = "Save the sheet as CSV",
    to_npy[] = "Load it in Python, and save the array with numpy.save",
    from_matlab[] = "Save it again in MATLAB with save -v7.3, or load it with scipy.io.loadmat and "
                    "save the array with numpy.save",
    from_netcdf[] = "Convert it to netCDF-4 with nccopy -k nc4",
    from_torch[] = "Load it with torch.load, and save the tensor's .numpy() with numpy.save";

/* Returns whether the start of the file has a control character, which the text reader would
 * refuse. */
static bool is_binary(const km_stream *stream) {
  enum { END_OF_DOS_FILE = 0x1A };
  if (km_stream_shows(stream, 0, "\xFF\xFE", 2) || km_stream_shows(stream, 0, "\xFE\xFF", 2))
    return false; /* A byte order mark shows that it is UTF-16 text. */
  for (size_t i = 0; i < stream->end; i++)
    if (stream->buffer[i] < ' ' && !isspace(stream->buffer[i]) &&
        stream->buffer[i] != END_OF_DOS_FILE)
      return true;
  return false;
}

/* Returns whether the start of the file, without its white space, matches a glob pattern. */
static bool opens_like(const km_stream *stream, const char *pattern) {
  char head[256] = "";
  size_t length = 0;
  for (size_t i = km_stream_shows(stream, 0, "\xEF\xBB\xBF", 3) ? 3 : 0;
       i < stream->end && length + 1 < sizeof head; i++)
    if (!isspace(stream->buffer[i])) head[length++] = (char)stream->buffer[i];
  return fnmatch(pattern, head, 0) == 0;
}

/* The patterns are strict enough that a CSV header such as [nm],[mV] does not match. */
static bool is_json(const km_stream *stream) {
  return opens_like(stream, "{\"*\":*") || opens_like(stream, "\\[{\"*\":*") ||
         opens_like(stream, "\\[\\[[-0-9[]*,*") ||
         (km_stream_is_named(stream, "json jsonl ndjson") && opens_like(stream, "[[{]*"));
}

/* XML, SVG, PostScript and PDF may be all text, with lines that look like rows of numbers. */
static bool is_document(const km_stream *stream) {
  return opens_like(stream, "<\\?xml*") || opens_like(stream, "<svg*") ||
         km_stream_shows(stream, 0, "%!PS-", 5) || km_stream_shows(stream, 0, "%PDF-", 5);
}

/* The first row that fits is taken. */
static const clue clues[] = {
    {IMAGE("a BMP image"), AT(0, "BM")},
    {IMAGE("a GIF image"), AT(0, "GIF8")},
    {IMAGE("a TIFF image"), AT(0, "II*\0")},
    {IMAGE("a TIFF image"), AT(0, "MM\0*")},
    {IMAGE("a TIFF image"), AT(0, "II+\0")},
    {IMAGE("a TIFF image"), AT(0, "MM\0+")},
    {IMAGE("a FITS image"), AT(0, "SIMPLE  =                    T"), .may_be_text = true},
    {OTHER("a MATLAB file older than v7.3", from_matlab), AT(0, "MATLAB 5.0 MAT")},
    {OTHER("a classic netCDF file", from_netcdf), AT(0, "CDF")},
    {OTHER("a PyTorch file", from_torch), AT(0, "\x80\2\x8A\nl\xFC")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\2")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\3")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\4")},
    {OTHER("a Python pickle", to_npy), AT(0, "\x80\5")},
    {OTHER("a Python pickle", to_npy), AT(0, "cnumpy."), .may_be_text = true},
    {OTHER("a Python pickle", to_npy), AT(0, "(lp0\n"), .may_be_text = true},
    {OTHER("a Python pickle", to_npy), AT(0, "(dp0\n"), .may_be_text = true},
    {OTHER("a Parquet table", "Load it with pandas, and save it with to_csv(index=False)"),
     AT(0, "PAR1")},
    {OTHER("an OLE document, such as .xls", to_csv), AT(0, "\xD0\xCF\x11\xE0")},
    {{"a JSON file", .test = is_json, .advice = to_npy}, .may_be_text = true},
    {OTHER("compressed with bzip2", "Unpack it with bunzip2"), AT(4, "1AY&SY"),
     .may_be_text = true},
    {OTHER("compressed with xz", "Unpack it with unxz"), AT(0, "\xFD\x37zXZ\0")},
    {OTHER("a tar archive", "Unpack it with tar -xf"), AT(257, "ustar")},
    {{"a document, and not a table of numbers", .test = is_document,
      .advice = "Save its numbers as CSV, or its picture as PNG"},
     .may_be_text = true},

    /* MATLAB v4 and some pickle protocols have no signature, so only the file's name tells. */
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
      {"indptr.npy", OTHER("a SciPy sparse matrix", to_dense)},
      {"format.npy", OTHER("a SciPy sparse matrix", to_dense)},
  };
  for (size_t i = 0; i < KM_COUNT(archives); i++)
    if (fnmatch(archives[i].pattern, member, 0) == 0) return &archives[i].format;
  return NULL;
}
